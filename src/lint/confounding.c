// Finds coefficients that the data cannot tell apart: a column of the predictors' weights that is a
// combination of earlier ones. A Cholesky factorisation of their cross products shows which.
#include "src/lint/checks.h"
#include "src/text/listing.h"

#include <math.h>

enum { MOST_COLUMNS = 500, MOST_WARNINGS = 3, MOST_PRODUCTS = 500000000 };
// Of a column's squared length: the residual that counts as none, as in R's `lm`, and the part that
// makes an earlier column a partner.
static const double residual_share = 1e-14, partner_share = 1e-10;
// Group effects with a narrower prior than this are taken for random effects of known sd.
static const double vague_sd = 5;
// A field's level is as good as free if 1' Q 1 is less than this share of Q's trace.
static const double free_level_share = 2e-3;

// An element of a variable, or the level of a field.
typedef struct Coefficient {
  Index variable, element; // NO_INDEX for a level
} Coefficient;

typedef struct Design {
  const Lint *lint;
  LIST(Coefficient) coefficients;
  TripletList entries;
  long double *gram, *factor; // lower triangles, by rows
} Design;

static bool has_vague_prior(const Model *model, const Variable *variable) {
  if (variable->law.distribution->improper) return true;
  double parameters[MAX_PARAMETERS];
  const Truncated prior = law_constant_margin_at(model, &variable->law, 0, parameters);
  return truncated_from_score(&prior, 1) - truncated_from_score(&prior, -1) > 1.99 * vague_sd;
}

static bool is_fixed_effect(const Lint *lint, const Variable *variable,
                            const Influence *influence) {
  if (variable->discrete || variable_quantity(lint->compiled, variable)->per_row) return false;
  if (variable->law.kind == LAW_MULTIVARIATE) return !variable->law.multivariate->transform;
  if (variable->law.kind != LAW_UNIVARIATE) return false;
  return influence->by_matrix || node_length(lint->model, variable->value) == 1 ||
         has_vague_prior(lint->model, variable);
}

static bool has_free_level(const Lint *lint, const Law *law) {
  const Field *field = law->field;
  if (law->kind != LAW_FIELD || !field->structure || field_is_intrinsic(field) ||
      law->theta == NO_NODE || !node_constant(lint->model, law->theta))
    return false;
  double *coefficients = NEW(lint->arena, double, field->coefficient_count);
  double *q = NEW(lint->arena, double, pattern_entries(&field->pattern));
  field_coefficients(field_work_new(lint->arena, field), node_constant(lint->model, law->theta),
                     coefficients);
  field_precision(field, coefficients, q);
  double total = 0, trace = 0;
  for (Index i = 0; i < field->size; i++)
    for (Index e = field->pattern.start[i]; e < field->pattern.start[i + 1]; e++) {
      total += q[e];
      trace += field->pattern.column[e] == i ? q[e] : 0;
    }
  return total < free_level_share * trace;
}

static void add_columns(Design *design, Index v, bool as_level) {
  const Lint *lint = design->lint;
  const TripletList *weights = &lint->influences->by_variable[v].weights;
  const Index first = (Index)design->coefficients.count;
  const size_t count =
      as_level ? 1 : node_length(lint->model, lint->model->variables.items[v].value);
  if (first + count > MOST_COLUMNS) return;
  for (Index i = 0; i < count; i++)
    PUSH(lint->arena, design->coefficients, {v, as_level ? NO_INDEX : i});
  bool *held = NEW(lint->arena, bool, count); // such a column is left empty
  for (size_t k = 0; lint->held && !as_level && k < lint->held->count; k++)
    if (lint->held->items[k].variable == v) held[lint->held->items[k].element] = true;
  for (size_t k = 0; k < weights->count; k++) {
    const Triplet weight = weights->items[k];
    const Index column = as_level ? 0 : weight.column;
    if (!held[column])
      PUSH(lint->arena, design->entries, {weight.row, first + column, weight.value});
  }
}

static bool is_level(const Design *design, size_t j) {
  const Coefficient coefficient = design->coefficients.items[j];
  return coefficient.element == NO_INDEX ||
         design->lint->influences->by_variable[coefficient.variable].by_effect;
}

// Intercepts first, so that it is the others that are found to repeat them.
static void choose_columns(Design *design) {
  const Lint *lint = design->lint;
  for (int round = 0; round < 2; round++)
    for (Index v = 0; v < lint->model->variables.count; v++) {
      const Variable *variable = &lint->model->variables.items[v];
      const Influence *influence = &lint->influences->by_variable[v];
      if (influence->opaque || influence->weights.count == 0) continue;
      const bool first = !influence->by_effect &&
                         (influence->by_matrix || node_length(lint->model, variable->value) == 1);
      if (first != (round == 0)) continue;
      if (has_free_level(lint, &variable->law))
        add_columns(design, v, true);
      else if (variable_has_fixed_prior(lint->model, variable) &&
               is_fixed_effect(lint, variable, influence))
        add_columns(design, v, false);
    }
}

static bool find_gram(Design *design, const Sparse *x) {
  const Pattern *p = &x->pattern;
  size_t products = 0;
  for (size_t i = 0; i < p->rows; i++)
    products += (size_t)(p->start[i + 1] - p->start[i]) * (p->start[i + 1] - p->start[i]) / 2;
  if (products > MOST_PRODUCTS) return false;
  design->gram = NEW(design->lint->arena, long double, p->columns * p->columns);
  for (size_t i = 0; i < p->rows; i++)
    for (Index e = p->start[i]; e < p->start[i + 1]; e++)
      for (Index f = p->start[i]; f <= e; f++)
        design->gram[p->column[e] * p->columns + p->column[f]] +=
            (long double)x->value[e] * x->value[f];
  return true;
}

// Fills row j of the factor. False, leaving its diagonal at zero, if the column adds nothing.
static bool factor_row(Design *design, size_t j) {
  const size_t n = design->coefficients.count;
  long double *row = design->factor + j * n, left = design->gram[j * n + j];
  for (size_t k = 0; k < j; k++) {
    const long double *earlier = design->factor + k * n;
    if (earlier[k] == 0) continue;
    long double sum = design->gram[j * n + k];
    for (size_t m = 0; m < k; m++)
      sum -= row[m] * earlier[m];
    row[k] = sum / earlier[k];
    left -= row[k] * row[k];
  }
  if (left > residual_share * design->gram[j * n + j]) row[j] = sqrtl(left);
  return row[j] > 0;
}

// The earlier columns of which column j is a combination.
static IndexList find_partners(const Design *design, size_t j) {
  const size_t n = design->coefficients.count;
  long double *weight = COPY(design->lint->arena, long double, design->factor + j * n, n);
  IndexList partners = {0};
  for (size_t k = j; k-- > 0;) {
    if (design->factor[k * n + k] == 0) continue;
    weight[k] /= design->factor[k * n + k];
    for (size_t m = 0; m < k; m++)
      weight[m] -= weight[k] * design->factor[k * n + m];
  }
  for (Index k = 0; k < j; k++)
    if (weight[k] * weight[k] * design->gram[k * n + k] > partner_share * design->gram[j * n + j])
      PUSH(design->lint->arena, partners, k);
  return partners;
}

static const Variable *variable_of(const Design *design, size_t j) {
  return &design->lint->model->variables.items[design->coefficients.items[j].variable];
}

static const char *name_of(const Design *design, size_t j) {
  const Index element = design->coefficients.items[j].element;
  const Variable *variable = variable_of(design, j);
  return element == NO_INDEX
             ? arena_format(design->lint->arena, "the level of `%s`", variable->name)
             : arena_format(design->lint->arena, "`%s`",
                            variable_value_name(design->lint, variable, element));
}

static bool is_constant_column(const Sparse *x, size_t j) {
  double first = NAN;
  for (size_t i = 0; i < x->pattern.rows; i++) {
    const Index e = pattern_find(&x->pattern, i, j);
    if (e == NO_INDEX && x->pattern.start[i] == x->pattern.start[i + 1]) continue;
    if (e == NO_INDEX || (!isnan(first) && x->value[e] != first)) return false;
    first = x->value[e];
  }
  return true;
}

// BUGS models often subtract an effect's mean, and so leave its level to the prior on purpose.
static bool is_centred(const Design *design, size_t j) {
  const size_t n = design->coefficients.count;
  const Compiled *compiled = design->lint->compiled;
  const Quantity *quantity = variable_quantity(compiled, variable_of(design, j));
  long double squared_sum = 0; // of all the quantity's columns
  for (size_t k = 0; k < n; k++)
    for (size_t m = 0; variable_quantity(compiled, variable_of(design, k)) == quantity && m <= k;
         m++)
      if (variable_quantity(compiled, variable_of(design, m)) == quantity)
        squared_sum += (m < k ? 2 : 1) * design->gram[k * n + m];
  return squared_sum < partner_share * design->gram[j * n + j];
}

static void warn_of_column(const Design *design, const Sparse *x, size_t j) {
  const Lint *lint = design->lint;
  const IndexList partners = find_partners(design, j);
  Listing names = {0};
  for (size_t k = 0; k < partners.count; k++)
    listing_add(lint->arena, &names, "%s", name_of(design, partners.items[k]));
  const char *cause = "their columns are collinear", *remedy = "drop one of these terms";
  if (is_level(design, j)) {
    cause = "the random effect is unconstrained, and can take the place of an intercept";
    remedy = design->coefficients.items[j].element == NO_INDEX
                 ? "drop the intercept, or use a field that sums to zero, such as icar or rw1"
                 : "drop the intercept, or give the effect a mean of 0";
  } else if (partners.count == 1 && is_constant_column(x, j)) {
    cause = "its column is constant over the observed rows";
  }
  report_warning(lint->messages, variable_site(lint->compiled, variable_of(design, j))->span,
                 "%s is confounded with %s: %s, so %s them apart; %s", name_of(design, j),
                 listing_text(lint->arena, &names), cause,
                 lint->held ? "the data cannot tell" : "only the priors tell", remedy);
}

void warn_of_confounding(const Lint *lint) {
  if (!lint->influences->weighed) return;
  Design design = {.lint = lint};
  choose_columns(&design);
  const size_t n = design.coefficients.count;
  if (n < 2) return;
  const Sparse x = sparse_from_triplets(lint->arena, lint->influences->predictors, n,
                                        design.entries.items, design.entries.count);
  if (!find_gram(&design, &x)) return;
  for (size_t j = 0; j < n; j++)
    if (!isfinite(design.gram[j * n + j])) return;
  design.factor = NEW(lint->arena, long double, n *n);
  size_t found = 0;
  for (size_t j = 0; j < n; j++)
    if (!factor_row(&design, j) && design.gram[j * n + j] > 0 && !is_centred(&design, j) &&
        found++ < MOST_WARNINGS)
      warn_of_column(&design, &x, j);
  if (found > MOST_WARNINGS)
    report_note(lint->messages, (Span){0}, "the same holds for %s",
                counted(lint->arena, found - MOST_WARNINGS, "more coefficient"));
}
