// Turns a `~` statement into variables: one for what is observed, and one for what is not.
#include "runtime/dag/random_variable.h"

#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/dag/law_nodes.h"
#include "runtime/math/vector.h"

// A statement's elements, split by whether the data hold them.
typedef struct Split {
  IndexList observed, missing;
  double *data;  // of the observed
  Index *placed; // each element's position among the observed and then the missing
} Split;

static size_t missing_count(const RandomStatement *statement) {
  size_t count = 0;
  for (size_t i = 0; i < statement->length; i++)
    count += !statement->data || isnan(statement->data[i]);
  return count;
}

static Split split_elements(Arena *arena, const RandomStatement *statement) {
  const size_t n = statement->length, observed = n - missing_count(statement);
  Split split = {.data = NEW(arena, double, observed), .placed = NEW(arena, Index, n)};
  for (Index i = 0; i < n; i++) {
    if (!statement->data || isnan(statement->data[i])) {
      split.placed[i] = (Index)(observed + split.missing.count);
      PUSH(arena, split.missing, i);
    } else {
      split.placed[i] = (Index)split.observed.count;
      split.data[split.observed.count] = statement->data[i];
      PUSH(arena, split.observed, i);
    }
  }
  return split;
}

static bool mixes_finite_and_infinite(const Model *model, NodeId bound) {
  const double *values = node_constant(model, bound);
  for (size_t i = 1; values && i < node_length(model, bound); i++)
    if (!isinf(values[i]) != !isinf(values[0])) return true;
  return false;
}

const char *random_statement_obstacle(const Model *model, const RandomStatement *statement) {
  const Law *law = &statement->law;
  const size_t missing = missing_count(statement);
  const bool partial = missing > 0 && missing < statement->length;
  switch (law->kind) {
  case LAW_UNIVARIATE:
    if (missing > 0 && (mixes_finite_and_infinite(model, law->lower) ||
                        mixes_finite_and_infinite(model, law->upper)))
      return "a bound is finite for some elements and infinite for others; give the two kinds a "
             "statement each";
    break;
  case LAW_CATEGORICAL:
    break;
  case LAW_MULTIVARIATE:
    if (partial && law->multivariate->transform)
      return "its elements constrain each other, so it cannot be partly observed; give all of "
             "them, or none";
    break;
  case LAW_FIELD:
    if (!field_is_intrinsic(law->field)) break;
    if (partial)
      return "an intrinsic field sums to zero, so it cannot be partly observed; observe it with "
             "noise, as in `y ~ normal(level + field, sd)`";
    if (law->sd != NO_NODE && node_length(model, law->sd) > 1)
      return "an intrinsic field takes one sd; multiply a field with sd 1 by the separate sds";
    break;
  case LAW_COPULA:
    if (field_is_intrinsic(law->field))
      return "an intrinsic structure has no marginal variances until it is constrained, so it "
             "gives no copula; use a proper one, such as `car` or `leroux`";
    if (domain_is_discrete(law->distribution->support) || law->distribution->atom_at_zero)
      return "a margin must be continuous; put the field on the distribution's mean instead";
    if (law->distribution->improper) return "a margin must be a proper distribution";
    if (law->distribution->lacks_cdf) return "a margin needs a `cdf` in its extern declaration";
    break;
  }
  return NULL;
}

static NodeId subset(Model *model, NodeId x, const IndexList *elements) {
  if (x == NO_NODE || node_length(model, x) == 1) return x;
  return build_gather(model, x, elements->items, elements->count);
}

Law law_for_elements(Model *model, const Law *law, const IndexList *elements) {
  Law result = *law;
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    result.arguments[k] = subset(model, law->arguments[k], elements);
  result.lower = subset(model, law->lower, elements);
  result.upper = subset(model, law->upper, elements);
  return result;
}

static NodeId categorical_rows(Model *model, const Law *law, const IndexList *rows) {
  if (node_length(model, law->arguments[0]) == law->order) return law->arguments[0];
  Index *index = NEW(model->arena, Index, rows->count * law->order);
  for (size_t i = 0; i < rows->count * law->order; i++)
    index[i] = (Index)(rows->items[i / law->order] * law->order + i % law->order);
  return build_gather(model, law->arguments[0], index, rows->count * law->order);
}

// A variable for some of the statement's elements, with those elements' arguments.
static Variable variable_for(Model *model, const RandomStatement *statement,
                             const IndexList *elements) {
  Variable variable = {.name = statement->name,
                       .statement = statement->statement,
                       .law = statement->law,
                       .element = elements->count < statement->length ? elements->items : NULL};
  Law *law = &variable.law;
  if (law->kind == LAW_CATEGORICAL) {
    variable.discrete = true;
    law->arguments[0] = categorical_rows(model, law, elements);
  } else if (law->kind == LAW_MULTIVARIATE) {
    variable.discrete = law->multivariate->discrete;
  } else if (law->kind != LAW_FIELD) {
    variable.discrete = domain_is_discrete(law->distribution->support);
    *law = law_for_elements(model, law, elements);
  }
  if (law->kind == LAW_COPULA)
    variable.log_sd = subset(model, build_log_sd(model, law->field, law->theta), elements);
  return variable;
}

static void add_term(Variable *variable, NodeId term) {
  variable->terms[variable->term_count++] = term;
}

static void add_field_terms(Model *model, Variable *variable, NodeId x) {
  const FieldTerms terms = law_field_terms(model, &variable->law, x);
  add_term(variable, terms.energy);
  add_term(variable, terms.normaliser);
}

// The value is the unknown u, a bound plus or minus exp(u), or inv_logit(u) between two bounds.
static void confine(Model *model, Variable *variable) {
  const NodeId u = variable->unknown, lower = variable->lower, upper = variable->upper;
  if (lower != NO_NODE && upper != NO_NODE) {
    const NodeId width = build_binary(model, FN_SUBTRACT, upper, lower);
    const NodeId share = build_unary(model, FN_INV_LOGIT, u);
    variable->value =
        build_binary(model, FN_ADD, lower, build_binary(model, FN_MULTIPLY, width, share));
    // The Jacobian is width * share * (1 - share), and log(1 - share) = log(share) - u.
    const NodeId twice_log_share =
        build_binary(model, FN_MULTIPLY, build_number(model, 2), build_unary(model, FN_LOG, share));
    add_term(variable, build_binary(model, FN_ADD, build_unary(model, FN_LOG, width),
                                    build_binary(model, FN_SUBTRACT, twice_log_share, u)));
  } else if (lower != NO_NODE || upper != NO_NODE) {
    const NodeId distance = build_unary(model, FN_EXP, u);
    variable->value = lower != NO_NODE ? build_binary(model, FN_ADD, lower, distance)
                                       : build_binary(model, FN_SUBTRACT, upper, distance);
    add_term(variable, u);
  }
}

static void add_univariate_unknown(Model *model, Variable *variable) {
  const Law *law = &variable->law;
  variable->lower = law_lower_bound(model, law);
  variable->upper = law_upper_bound(model, law);
  const bool confined = !variable->discrete && !law->distribution->atom_at_zero;
  if (confined) confine(model, variable);
  add_term(variable, law_log_density(model, law, variable->value, confined));
}

static NodeId field_at_scores(Model *model, const Variable *variable, NodeId z) {
  return build_binary(model, FN_MULTIPLY, z, build_unary(model, FN_EXP, variable->log_sd));
}

// From a copula's values y to its field w = s z, the Jacobian is s f(y) / phi(z).
static void add_copula_jacobian(Model *model, Variable *variable, NodeId z) {
  const NodeId spread = build_binary(model, FN_ADD, build_unary(model, FN_SQUARE, z),
                                     build_number(model, log(2 * M_PI)));
  add_term(variable, build_binary(model, FN_MULTIPLY, build_number(model, 0.5), spread));
  add_term(variable, variable->log_sd);
  add_term(variable, law_log_density(model, &variable->law, variable->value, false));
}

// The terms that the copula would have if its values were observed.
static Centred centred_form(Model *model, Variable copula, NodeId z) {
  const NodeId linked = law_linked_value(model, &copula.law, z);
  if (linked == NO_NODE || copula.element) return (Centred){0};
  const NodeId score = law_score_of_linked(model, &copula.law, linked, z);
  Centred centred = {.held = {z, linked}, .field = field_at_scores(model, &copula, score)};
  add_field_terms(model, &copula, centred.field);
  add_copula_jacobian(model, &copula, score);
  for (; centred.term_count < copula.term_count; centred.term_count++)
    centred.terms[centred.term_count] = copula.terms[centred.term_count];
  return centred;
}

// Equal nodes are shared, so until it has a variable it is given a unique number in place of one.
NodeId build_early_unknown(Model *model, size_t length) {
  return intern_node(model, (Node){.kind = NODE_UNKNOWN,
                                   .length = length,
                                   .variable = NO_INDEX - (Index)model->nodes.count});
}

// Of counts with a total, the last is what the others leave, so that the total itself can move. A
// lone count adds its unknown to that, and the density holds the unknown at 0.
static NodeId counts_from(Model *model, const Law *law, const Split *split, NodeId u) {
  const NodeId total = law->arguments[multivariate_total(law->multivariate)];
  const NodeId left =
      build_binary(model, FN_SUBTRACT, total,
                   build_number(model, vector_sum(split->observed.count, split->data)));
  if (split->missing.count == 1) return build_binary(model, FN_ADD, left, u);
  const NodeId last = build_binary(model, FN_SUBTRACT, left, build_sums(model, u, NULL, 1));
  return build_concat(model, (NodeId[]){u, last}, 2);
}

// Gives `variable` its unknown and value. A joint law's terms go with its observed part, if any.
static void add_unknown(Model *model, Variable *variable, const Split *split, NodeId early) {
  const Law *law = &variable->law;
  const size_t length = split->missing.count;
  const bool counted = law->kind == LAW_MULTIVARIATE && variable->discrete;
  const Transform *transform = law->kind == LAW_MULTIVARIATE ? law->multivariate->transform : NULL;
  const size_t free_count =
      transform ? transform->free_count(law->order) : length - (counted && length > 1);
  const NodeId u = early != NO_NODE ? early : build_early_unknown(model, free_count);
  model->nodes.items[u].variable = (Index)model->variables.count;
  variable->implicit = early != NO_NODE || law->mean != NO_NODE;
  variable->value = variable->unknown = u;
  switch (law->kind) {
  case LAW_UNIVARIATE:
    add_univariate_unknown(model, variable);
    break;
  case LAW_CATEGORICAL:
    variable->lower = build_number(model, 1);
    variable->upper = build_number(model, (double)law->order);
    add_term(variable, law_categorical_log_density(model, law, u));
    break;
  case LAW_MULTIVARIATE:
    if (transform) {
      variable->value = build_block(model, &transform->constrain, law->order, &u, 1, length);
      add_term(variable, build_block(model, &transform->log_jacobian, law->order, &u, 1, 1));
    }
    if (counted) variable->value = counts_from(model, law, split, u);
    if (!variable->element)
      add_term(variable, law_multivariate_log_density(model, law, variable->value));
    break;
  case LAW_COPULA: {
    const NodeId shrink =
        build_unary(model, FN_EXP, build_unary(model, FN_NEGATE, variable->log_sd));
    const NodeId z = build_binary(model, FN_MULTIPLY, u, shrink);
    variable->scores = z;
    variable->value = law_from_score(model, law, z);
    variable->centred = centred_form(model, *variable, z);
  }
    // fall through
  case LAW_FIELD:
    if (!variable->element) add_field_terms(model, variable, u);
    break;
  }
}

// All the statement's elements in order, from its observed and its missing ones.
static NodeId reunited(Model *model, const Split *split, NodeId observed, NodeId missing) {
  if (missing == NO_NODE) return observed;
  const NodeId both = build_concat(model, (NodeId[]){observed, missing}, 2);
  return build_gather(model, both, split->placed, node_length(model, both));
}

// Where the margin can be inverted from its table, that is far faster than its CDF.
static void observe_copula(Model *model, Variable *variable, const Split *split, NodeId missing) {
  const Law *law = &variable->law;
  NodeId z = NO_NODE;
  if (law_linked_value(model, law, build_number(model, 0)) != NO_NODE) {
    const Link link = law->distribution->score_link;
    const NodeId linked =
        link == LINK_IDENTITY
            ? variable->value
            : build_unary(model, link == LINK_LOG ? FN_LOG : FN_LOGIT, variable->value);
    z = law_score_of_linked(model, law, linked, build_number(model, 0));
  } else {
    z = law_to_score(model, law, variable->value);
  }
  variable->scores = z;
  add_field_terms(model, variable,
                  reunited(model, split, field_at_scores(model, variable, z), missing));
  add_copula_jacobian(model, variable, z);
}

// `missing` has the statement's other elements, as a field if the law has one; or is NO_NODE.
static void observe(Model *model, Variable *variable, const Split *split, NodeId missing) {
  const Law *law = &variable->law;
  const NodeId x = variable->value = build_constant(model, split->data, split->observed.count);
  switch (law->kind) {
  case LAW_UNIVARIATE:
    add_term(variable, variable->pointwise = law_log_density(model, law, x, false));
    break;
  case LAW_CATEGORICAL:
    add_term(variable, variable->pointwise = law_categorical_log_density(model, law, x));
    break;
  case LAW_MULTIVARIATE:
    add_term(variable,
             law_multivariate_log_density(model, law, reunited(model, split, x, missing)));
    if (missing == NO_NODE) variable->pointwise = variable->terms[0];
    break;
  case LAW_FIELD:
    add_field_terms(model, variable, reunited(model, split, x, missing));
    break;
  case LAW_COPULA:
    observe_copula(model, variable, split, missing);
    break;
  }
}

NodeId build_random(Model *model, const RandomStatement *statement) {
  const Split split = split_elements(model->arena, statement);
  Variable missing = {0};
  if (split.missing.count > 0) {
    missing = variable_for(model, statement, &split.missing);
    add_unknown(model, &missing, &split, statement->unknown);
    PUSH(model->arena, model->variables, missing);
  }
  if (split.observed.count == 0) return missing.value;
  Variable observed = variable_for(model, statement, &split.observed);
  observe(model, &observed, &split, statement->law.field ? missing.unknown : missing.value);
  PUSH(model->arena, model->variables, observed);
  return reunited(model, &split, observed.value, missing.value);
}

void build_events(Model *model, const RandomStatement *statement, NodeId log_probability) {
  const Index *first = NEW(model->arena, Index, statement->length);
  if (node_length(model, log_probability) < statement->length)
    log_probability = build_gather(model, log_probability, first, statement->length);
  Variable events = {.name = statement->name,
                     .statement = statement->statement,
                     .law = {LAW_UNIVARIATE, distribution_named("bernoulli"),
                             .arguments = {build_unary(model, FN_EXP, log_probability)}},
                     .value = build_gather(model, build_number(model, 1), first, statement->length),
                     .pointwise = log_probability,
                     .discrete = true,
                     .implicit = true};
  add_term(&events, log_probability);
  PUSH(model->arena, model->variables, events);
}

void build_tilt(Model *model, NodeId log_factor) {
  Variable *latest = &model->variables.items[model->variables.count - 1];
  add_term(latest, log_factor);
  latest->implicit = true;
}
