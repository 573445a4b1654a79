// Stacks the observed variables' predictors, and evaluates their densities.
#include "runtime/laplace/likelihood.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/laplace/parts.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// Whether a variable's terms read any effect but its own missing values.
static bool reads_effects(Arena *arena, const Standardised *copy, Index v) {
  const Variable *variables = copy->original->variables.items;
  const Model *model = state_model(copy->state);
  const IndexList *sources = &copy->affine->subgraph->sources;
  bool *marked = NEW(arena, bool, model->nodes.count), reads = false;
  for (size_t s = 0; s < sources->count; s++)
    marked[sources->items[s]] = true;
  if (variable_has_gap(&variables[v])) marked[copy->image[variables[v - 1].unknown]] = false;
  mark_descendants(model, marked);
  for (size_t k = 0; k < variables[v].term_count; k++)
    reads |= marked[copy->image[variables[v].terms[k]]];
  return reads;
}

static void add_joint(Arena *arena, Likelihood *likelihood, const Variable *variable) {
  for (size_t k = 0; k < variable->term_count; k++) {
    const NodeId term = likelihood->copy->image[variable->terms[k]];
    PUSH(arena, likelihood->joint_terms, term);
    if (variable->law.kind != LAW_COPULA || variable->terms[k] == margins_term(variable))
      PUSH(arena, likelihood->independent_terms, term);
  }
}

// Whether a step in one predictor changes the slope in another, at any of a wide spread of points.
static bool is_coupled(Arena *arena, const Response *response) {
  const double levels[] = {0.3, -3, 3, -10, 10, -30, 30};
  const size_t n = response->count, rows = response_rows(response);
  double *eta = NEW(arena, double, rows), *step = NEW(arena, double, rows);
  double *value = NEW(arena, double, n), *slope = NEW(arena, double, 2 * rows);
  size_t alike = 0;
  row_tape_move(response->tape);
  for (size_t trial = 0; trial < COUNT_OF(levels) * response->predictors; trial++) {
    const size_t stepped = trial % response->predictors;
    for (size_t r = 0; r < rows; r++) {
      step[r] = r / n == stepped ? 0.125 : 0;
      eta[r] = r / n == stepped ? levels[trial / response->predictors] : 0.2;
    }
    row_tape_evaluate(response->tape, eta, 0, step, value, slope);
    row_tape_evaluate(response->tape, eta, 1, step, value, slope + rows);
    for (size_t r = 0; r < rows; r++) {
      if (r / n == stepped || !isfinite(slope[r] + slope[rows + r] + value[r % n])) continue;
      if (fabs(slope[r] - slope[rows + r]) > 1e-12 * fabs(slope[r])) return true;
      alike++;
    }
  }
  return alike == 0;
}

// Whether every predictor involves a random effect, for some observation.
static bool are_all_random(const Standardised *copy, const Response *response) {
  const Pattern *jacobian = &copy->affine->pattern;
  const Index *rows = row_tape_predictors(response->tape);
  for (size_t k = 0; k < response->predictors; k++, rows += response->count) {
    bool random = false;
    for (size_t i = 0; i < response->count; i++)
      random |= rows[i] != NO_INDEX && jacobian->start[rows[i] + 1] > jacobian->start[rows[i]] &&
                jacobian->column[jacobian->start[rows[i] + 1] - 1] >= copy->fixed_size;
    if (!random) return false;
  }
  return true;
}

// Fixed effects get no coupled predictor to themselves. The likelihood need not be concave in it,
// nor have a maximum, so they are better searched as parameters.
static bool add_observed(Arena *arena, Likelihood *likelihood, Index v) {
  const Standardised *copy = likelihood->copy;
  const Variable *variable = &copy->original->variables.items[v];
  likelihood->observation_count += node_length(copy->original, variable->value);
  likelihood->gaussian &= law_is(&variable->law, "normal") || law_is(&variable->law, "lognormal");
  if (variable->law.kind != LAW_UNIVARIATE) {
    add_joint(arena, likelihood, variable);
    return !reads_effects(arena, copy, v);
  }
  if (variable->law.distribution->kinked && reads_effects(arena, copy, v)) return false;
  Response response = {v, likelihood->count, node_length(copy->original, variable->pointwise),
                       .tape = row_tape_new(arena, copy, copy->image[variable->pointwise])};
  if (!response.tape) return false;
  response.predictors = row_tape_predictor_count(response.tape);
  response.coupled = response.predictors > 1 && is_coupled(arena, &response);
  likelihood->count += response_rows(&response);
  PUSH(arena, likelihood->responses, response);
  return !response.coupled || are_all_random(copy, &response);
}

static void add_rows(Arena *arena, Likelihood *likelihood, const Response *response,
                     PatternBuilder *builder) {
  const Index *rows = row_tape_predictors(response->tape);
  for (size_t own = 0; own < response_rows(response); own++) {
    for (size_t j = own % response->count; j < response_rows(response); j += response->count) {
      if (j != own && !response->coupled) continue;
      if (rows[j] != NO_INDEX)
        builder_add_row(builder, &likelihood->copy->affine->pattern, rows[j]);
      if (j > own)
        PUSH(arena, likelihood->pairs,
             {(Index)(response->first + own), (Index)(response->first + j)});
    }
    builder_end_row(builder);
  }
}

static void lay_out(Arena *arena, Likelihood *likelihood) {
  PatternBuilder builder = builder_new(arena, likelihood->copy->size);
  for (size_t r = 0; r < likelihood->responses.count; r++)
    add_rows(arena, likelihood, &likelihood->responses.items[r], &builder);
  const size_t n = likelihood->count;
  const Pattern pattern = builder_pattern(&builder);
  likelihood->entries = NEW(arena, double, pattern_entries(&pattern));
  likelihood->design = (Sparse){pattern, likelihood->entries};
  likelihood->left_out = NEW(arena, bool, n);
  likelihood->value = NEW(arena, double, n);
  likelihood->slope = NEW(arena, double, n);
  likelihood->weight = NEW(arena, double, n);
  likelihood->cross_weight = NEW(arena, double, likelihood->pairs.count);
  likelihood->step = NEW(arena, double, n);
  likelihood->direction = NEW(arena, double, n);
  likelihood->scratch = NEW(arena, double, 6 * n);
}

// The pattern of the design's row holds that of the Jacobian's.
static void copy_row(Likelihood *likelihood, Index from, size_t to) {
  const Pattern *jacobian = &likelihood->copy->affine->pattern;
  const Pattern *design = &likelihood->design.pattern;
  for (Index e = jacobian->start[from], f = design->start[to]; e < jacobian->start[from + 1]; e++) {
    while (design->column[f] < jacobian->column[e])
      f++;
    likelihood->entries[f] = likelihood->copy->jacobian[e];
  }
}

void likelihood_move(Likelihood *likelihood, State *original) {
  Standardised *copy = likelihood->copy;
  standardised_move(copy, original);
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    const Index *rows = row_tape_predictors(response->tape);
    row_tape_move(response->tape);
    for (size_t j = 0; j < response_rows(response); j++)
      if (rows[j] != NO_INDEX) copy_row(likelihood, rows[j], response->first + j);
  }
  const IndexList *terms =
      likelihood->independent ? &likelihood->independent_terms : &likelihood->joint_terms;
  likelihood->joint = 0;
  for (size_t t = 0; t < terms->count; t++)
    likelihood->joint += vector_sum(node_length(state_model(copy->state), terms->items[t]),
                                    state_value(copy->state, terms->items[t]));
}

bool likelihood_omits(const Likelihood *likelihood, const Response *response, size_t i) {
  for (size_t j = i; j < response_rows(response); j += response->count)
    if (!likelihood->left_out[response->first + j]) return false;
  return true;
}

void likelihood_beside(Likelihood *likelihood, const double *eta, double multiple, double *value,
                       double *slope) {
  for (size_t i = 0; likelihood->pinned && i < likelihood->count; i++)
    if (!likelihood->left_out[i]) likelihood->pinned[i] = eta[i];
  if (likelihood->pinned) eta = likelihood->pinned;
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const size_t first = likelihood->responses.items[r].first;
    row_tape_evaluate(likelihood->responses.items[r].tape, eta + first, multiple,
                      likelihood->direction + first, value + first, slope + first);
  }
  for (size_t i = 0; likelihood->pinned && i < likelihood->count; i++)
    if (likelihood->left_out[i]) slope[i] = 0;
}

double likelihood_evaluate(Likelihood *likelihood, const double *eta) {
  likelihood_beside(likelihood, eta, 0, likelihood->value, likelihood->slope);
  for (size_t r = 0; likelihood->pinned && r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    for (size_t i = 0; i < response->count; i++)
      if (likelihood_omits(likelihood, response, i)) likelihood->value[response->first + i] = 0;
  }
  return likelihood->joint + vector_sum(likelihood->count, likelihood->value);
}

// The first variable whose densities differ from the DAG's at an arbitrary x, or NO_INDEX.
static Index misfit(Arena *arena, Likelihood *likelihood) {
  const Standardised *copy = likelihood->copy;
  const Sparse *design = &likelihood->design;
  double *x = NEW(arena, double, copy->size), *eta = NEW(arena, double, likelihood->count);
  for (size_t e = 0; e < pattern_entries(&design->pattern); e++)
    x[design->pattern.column[e]] = fmax(x[design->pattern.column[e]], fabs(design->value[e]));
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t j = 0; j < copy->size; j++)
    x[j] = 0.2 * random_uniform(rng) / (x[j] > 0 ? x[j] : 1);
  sparse_multiply(design, x, eta);
  (void)likelihood_evaluate(likelihood, eta);
  standardised_write(copy, x);
  Index found = NO_INDEX;
  for (size_t r = likelihood->responses.count; r-- > 0;) {
    const Response *response = &likelihood->responses.items[r];
    const NodeId density = copy->original->variables.items[response->variable].pointwise;
    const double *whole = state_value(copy->state, copy->image[density]);
    for (size_t i = 0; i < response->count; i++)
      if (fabs(whole[i] - likelihood->value[response->first + i]) > 1e-7 + 1e-11 * fabs(whole[i]))
        found = response->variable;
  }
  vector_fill(copy->size, 0, x);
  standardised_write(copy, x);
  return found;
}

Likelihood *likelihood_new(Arena *arena, State *original, const Part *parts, Fault *fault) {
  const Model *model = state_model(original);
  Likelihood *likelihood = NEW(arena, Likelihood, 1);
  *likelihood = (Likelihood){standardised_new(arena, model, parts), .gaussian = true};
  if (likelihood->copy) standardised_move(likelihood->copy, original);
  Index unfit = NO_INDEX;
  for (Index v = 0; v < model->variables.count && unfit == NO_INDEX; v++)
    if (parts[v] == PART_OBSERVED && !(likelihood->copy && add_observed(arena, likelihood, v)))
      unfit = v;
  if (likelihood->copy && unfit == NO_INDEX) {
    lay_out(arena, likelihood);
    likelihood_move(likelihood, original);
    unfit = misfit(arena, likelihood);
  }
  if (unfit == NO_INDEX) return likelihood;
  *fault = (Fault){FAULT_NO_PREDICTOR, .variable = unfit};
  return NULL;
}
