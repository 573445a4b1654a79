// Stacks the observed variables' predictors, and differences their exact slopes to fourth order.
#include "runtime/laplace/likelihood.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// A step of the stencil, which suits the usual links. It shrinks where the slope bends faster.
static const double usual_step = 1.0 / 256;
enum { MOST_SHRINKINGS = 6 };

static bool add_observed(Arena *arena, Likelihood *likelihood, Index v) {
  const Standardised *copy = likelihood->copy;
  const Variable *variable = &copy->original->variables.items[v];
  bool reads_effects = false;
  for (size_t k = 0; k < variable->term_count; k++)
    reads_effects |= copy->affine->subgraph->offset[copy->image[variable->terms[k]]] != NO_INDEX;
  likelihood->gaussian &= law_is(&variable->law, "normal") || law_is(&variable->law, "lognormal");
  if (variable->law.kind != LAW_UNIVARIATE) {
    for (size_t k = 0; k < variable->term_count; k++)
      PUSH(arena, likelihood->joint_terms, copy->image[variable->terms[k]]);
    return !reads_effects;
  }
  if (reads_effects && variable->law.distribution->kinked) return false;
  const Response response = {v, likelihood->count, node_length(copy->original, variable->pointwise),
                             row_tape_new(arena, copy, copy->image[variable->pointwise])};
  likelihood->count += response.count;
  PUSH(arena, likelihood->responses, response);
  return response.tape != NULL;
}

static void lay_out(Arena *arena, Likelihood *likelihood) {
  PatternBuilder builder = builder_new(arena, likelihood->copy->size);
  for (size_t r = 0; r < likelihood->responses.count; r++)
    for (size_t i = 0; i < likelihood->responses.items[r].count; i++) {
      const Index row = row_tape_predictor(likelihood->responses.items[r].tape, i);
      if (row != NO_INDEX) builder_add_row(&builder, &likelihood->copy->affine->pattern, row);
      builder_end_row(&builder);
    }
  const size_t n = likelihood->count;
  const Pattern pattern = builder_pattern(&builder);
  likelihood->entries = NEW(arena, double, pattern_entries(&pattern));
  likelihood->design = (Sparse){pattern, likelihood->entries};
  likelihood->left_out = NEW(arena, bool, n);
  likelihood->value = NEW(arena, double, n);
  likelihood->slope = NEW(arena, double, n);
  likelihood->weight = NEW(arena, double, n);
  likelihood->weight_slope = NEW(arena, double, n);
  likelihood->step = NEW(arena, double, n);
  likelihood->scratch = NEW(arena, double, 5 * n);
}

void likelihood_move(Likelihood *likelihood, State *original) {
  Standardised *copy = likelihood->copy;
  standardised_move(copy, original);
  const Index *start = likelihood->design.pattern.start;
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    row_tape_move(response->tape);
    for (size_t i = response->first; i < response->first + response->count; i++) {
      const Index row = row_tape_predictor(response->tape, i - response->first);
      if (row != NO_INDEX)
        vector_copy(start[i + 1] - start[i], copy->jacobian + copy->affine->pattern.start[row],
                    likelihood->entries + start[i]);
    }
  }
  likelihood->joint = 0;
  for (size_t t = 0; t < likelihood->joint_terms.count; t++) {
    const NodeId term = likelihood->joint_terms.items[t];
    likelihood->joint +=
        vector_sum(node_length(state_model(copy->state), term), state_value(copy->state, term));
  }
}

static void evaluate(const Likelihood *likelihood, const double *eta, double multiple,
                     double *value, double *slope) {
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const size_t first = likelihood->responses.items[r].first;
    row_tape_evaluate(likelihood->responses.items[r].tape, eta + first, multiple,
                      likelihood->step + first, value + first, slope + first);
  }
  for (size_t i = 0; i < likelihood->count; i++)
    if (likelihood->left_out[i]) value[i] = slope[i] = 0;
}

double likelihood_evaluate(Likelihood *likelihood, const double *eta) {
  evaluate(likelihood, eta, 0, likelihood->value, likelihood->slope);
  return likelihood->joint + vector_sum(likelihood->count, likelihood->value);
}

// False if some step was too long, and has been shortened.
static bool apply_stencil(Likelihood *likelihood, const double *eta) {
  const size_t n = likelihood->count;
  double *near = likelihood->scratch, *far = near + 2 * n, *unread = far + 2 * n;
  evaluate(likelihood, eta, -1, unread, near);
  evaluate(likelihood, eta, 1, unread, near + n);
  evaluate(likelihood, eta, -2, unread, far);
  evaluate(likelihood, eta, 2, unread, far + n);
  bool fine = true;
  for (size_t i = 0; i < n; i++) {
    const double h = likelihood->step[i], centre = 2 * likelihood->slope[i];
    const double narrow = near[i] - near[n + i], wide = (far[i] - far[n + i]) / 2;
    likelihood->weight[i] = (4 * narrow - wide) / (6 * h);
    likelihood->weight_slope[i] =
        ((far[i] + far[n + i] - centre) - 16 * (near[i] + near[n + i] - centre)) / (12 * h * h);
    const double rounding = 1e-9 * (1 + fabs(centre));
    if (fabs(narrow - wide) <= 2e-3 * (fabs(narrow) + h * fabs(centre)) + rounding) continue;
    likelihood->step[i] /= 16;
    fine = false;
  }
  return fine;
}

double likelihood_curvature(Likelihood *likelihood, const double *eta) {
  vector_fill(likelihood->count, usual_step, likelihood->step);
  const double total = likelihood_evaluate(likelihood, eta);
  for (size_t round = 0; round < MOST_SHRINKINGS; round++)
    if (apply_stencil(likelihood, eta)) break;
  return total;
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
  Index unfit = NO_INDEX;
  for (Index v = 0; v < model->variables.count && unfit == NO_INDEX; v++)
    if (parts[v] == PART_OBSERVED && !(likelihood->copy && add_observed(arena, likelihood, v)))
      unfit = v;
  if (unfit == NO_INDEX) {
    lay_out(arena, likelihood);
    likelihood_move(likelihood, original);
    unfit = misfit(arena, likelihood);
  }
  if (unfit == NO_INDEX) return likelihood;
  *fault = (Fault){FAULT_NO_PREDICTOR, .variable = unfit};
  return NULL;
}
