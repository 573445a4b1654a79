// Draws all the elements of a discrete variable from their exact conditionals at once, where no
// term reads two of them: the labels of a mixture, say. Each value then costs one pass over arrays.
#include "runtime/base/random.h"
#include "runtime/dag/dependence.h"
#include "runtime/math/vector.h"
#include "runtime/sample/sampler.h"

enum { FEWEST_ELEMENTS = 4, MOST_VALUES = 64 };

typedef struct Design {
  const Program *program;
  const Pattern *owners; // by node: the one element, if any, that each of a term's reads
  NodeId unknown;
  size_t count, most_values;
  double *lower, *upper;
} Design;

typedef struct Enumerator {
  const Design *design;
  double *start;   // each element's value before the update
  double *weights; // by shift from that, then by element
} Enumerator;

static double bound_at(const Model *model, NodeId bound, size_t i) {
  return node_constant(model, bound)[node_length(model, bound) > 1 ? i : 0];
}

static const char *obstacle(const Survey *survey, const Variable *variable) {
  const Model *model = survey->model;
  if (!variable->discrete || variable->law.kind == LAW_MULTIVARIATE)
    return "it is not a set of separate whole numbers";
  if (variable->upper == NO_NODE || !node_constant(model, variable->lower) ||
      !node_constant(model, variable->upper))
    return "its values cannot be listed in advance";
  for (size_t i = 0; i < node_length(model, variable->unknown); i++)
    if (!(bound_at(model, variable->upper, i) - bound_at(model, variable->lower, i) < MOST_VALUES))
      return "its values are too many to list";
  return NULL;
}

static const char *advantage(Arena *arena, const Survey *survey, const IndexList *variables) {
  (void)arena;
  const NodeId unknown = survey_variable(survey, variables->items[0])->unknown;
  return node_length(survey->model, unknown) < FEWEST_ELEMENTS
             ? NULL
             : "its elements have few values and are independent given the rest, so all are drawn "
               "exactly, at once";
}

static const void *design(Arena *arena, const Survey *survey, const IndexList *variables) {
  const Variable *variable = survey_variable(survey, variables->items[0]);
  const IndexList unknowns = survey_unknowns(arena, survey, variables);
  const Program *program = program_new(arena, survey->target, &unknowns);
  const Pattern *owners = program_dependence(arena, program, NULL);
  if (!owners) return NULL;
  for (size_t t = 0; t < program->terms.count; t++) {
    const Pattern *reads = &owners[program->terms.items[t]];
    for (size_t e = 0; e < reads->rows; e++)
      if (reads->start[e + 1] - reads->start[e] > 1) return NULL;
  }
  const size_t count = program->dimension;
  Design result = {program,
                   owners,
                   variable->unknown,
                   count,
                   1,
                   NEW(arena, double, count),
                   NEW(arena, double, count)};
  for (size_t i = 0; i < count; i++) {
    result.lower[i] = ceil(bound_at(survey->model, variable->lower, i));
    result.upper[i] = floor(bound_at(survey->model, variable->upper, i));
    result.most_values =
        (size_t)fmax((double)result.most_values, result.upper[i] - result.lower[i] + 1);
  }
  return COPY(arena, Design, &result, 1);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Design *plan = shared;
  const Enumerator self = {plan, NEW(arena, double, plan->count),
                           NEW(arena, double, plan->count * plan->most_values)};
  return COPY(arena, Enumerator, &self, 1);
}

static size_t value_count(const Design *plan, size_t i) {
  return (size_t)(plan->upper[i] - plan->lower[i]) + 1;
}

// The value so many after the element's own, going round from its last to its first.
static double shifted(const Enumerator *self, size_t i, size_t shift) {
  const Design *plan = self->design;
  if (shift >= value_count(plan, i)) return self->start[i];
  const double value = self->start[i] + (double)shift;
  return value > plan->upper[i] ? value - (double)value_count(plan, i) : value;
}

static void weigh(const Design *plan, State *state, double *log_weights) {
  vector_fill(plan->count, 0, log_weights);
  for (size_t t = 0; t < plan->program->terms.count; t++) {
    const NodeId term = plan->program->terms.items[t];
    const double *values = state_value(state, term), times = plan->program->target->weight[term];
    const Pattern *reads = &plan->owners[term];
    for (size_t e = 0; e < reads->rows; e++)
      if (reads->start[e + 1] > reads->start[e])
        log_weights[reads->column[reads->start[e]]] += times * values[e];
  }
}

static size_t choose_shift(const Enumerator *self, size_t i, gsl_rng *rng) {
  const size_t count = value_count(self->design, i);
  const double *own = self->weights + i;
  double weights[MOST_VALUES + 1], peak = -INFINITY, total = 0;
  for (size_t k = 0; k < count; k++) {
    const double log_weight = own[k * self->design->count];
    weights[k] = isfinite(log_weight) ? log_weight : -INFINITY;
    if (weights[k] > peak) peak = weights[k];
  }
  for (size_t k = 0; k < count; k++)
    total += weights[k] = weights[k] == -INFINITY ? 0
                          : weights[k] == peak    ? 1
                                                  : exp(weights[k] - peak);
  double left = total * random_uniform(rng);
  for (size_t k = 0; k < count; k++)
    if ((left -= weights[k]) < 0) return k;
  return 0;
}

static void update(void *sampler, const Sweep *sweep) {
  const Enumerator *self = sampler;
  const Design *plan = self->design;
  vector_copy(plan->count, state_value(sweep->state, plan->unknown), self->start);
  for (size_t shift = 0; shift < plan->most_values; shift++) {
    double *values = shift > 0 ? state_edit(sweep->state, plan->unknown) : NULL;
    for (size_t i = 0; values && i < plan->count; i++)
      values[i] = shifted(self, i, shift);
    weigh(plan, sweep->state, self->weights + shift * plan->count);
  }
  double *values = state_edit(sweep->state, plan->unknown);
  for (size_t i = 0; i < plan->count; i++)
    values[i] = shifted(self, i, choose_shift(self, i, sweep->rng));
  sweep->tally->evaluations += plan->most_values;
  sweep->tally->proposals++;
  sweep->tally->accepted++;
}

const Sampler joint_enumeration_sampler = {.name = "joint enumeration",
                                           .obstacle = obstacle,
                                           .advantage = advantage,
                                           .design = design,
                                           .start = start,
                                           .update = update};
