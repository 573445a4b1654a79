// Moves a few discrete unknowns k together with the smooth ones x that they are tied to: a change
// point with its rates, an indicator with its coefficient, a number of trials with its probability.
//
// With N(m, (L L')^-1) approximating x given k, the step holds z = L'(x - m) while k changes, as in
// Green's (2003) automatic sampler. docs/internals/discrete.md derives its acceptance ratio.
#include "runtime/base/random.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/discrete/conditional_laplace.h"
#include "runtime/mcmc/sampler.h"

#include <float.h>
#include <string.h>

enum {
  MOST_ELEMENTS = 48, // of x: a new approximation costs a few gradients for each
  MOST_PROPOSALS = 20,
  // Where k has more values than can be remembered, an update may cost about this many gradients.
  GRADIENT_BUDGET = 200,
};

typedef struct ValueRange {
  double lower, upper; // as far as they are constant
} ValueRange;

typedef struct Setup {
  const Subgraph *discrete, *smooth, *joint; // the last has k and then x
  LIST(ValueRange) ranges;                   // by element of k
  size_t proposals;                          // in an update
} Setup;

// A point (k, x), its z, and its log density as a function of (k, z), less that of a standard z.
typedef struct WeightedPoint {
  double *values, *z, weight;
} WeightedPoint;

typedef struct Transport {
  const Setup *setup;
  Tape *tape;
  ConditionalLaplace *laplace;
  bool has_reference;
  double *reach; // by element of k: its longest step
  WeightedPoint current, proposed;
} Transport;

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  const size_t count = setup->joint->dimension;
  const Transport self = {setup,
                          tape_new(setup->joint, sweep->state),
                          conditional_laplace_new(arena, setup->discrete, setup->smooth),
                          false,
                          NEW(arena, double, setup->ranges.count),
                          {NEW(arena, double, count), NEW(arena, double, count), 0},
                          {NEW(arena, double, count), NEW(arena, double, count), 0}};
  return COPY(arena, Transport, &self, 1);
}

static void archive_reference(void *sampler, Archive *archive) {
  Transport *self = sampler;
  ARCHIVE(archive, self->has_reference);
  archive_doubles(archive, self->setup->ranges.count, self->reach);
  conditional_laplace_archive(self->laplace, archive);
}

static void take_reference(Transport *self, State *state) {
  conditional_laplace_refer(self->laplace, state);
  for (size_t j = 0; j < self->setup->ranges.count; j++) {
    const ValueRange range = self->setup->ranges.items[j];
    self->reach[j] = fmin(range.upper - range.lower, 2 * fabs(self->current.values[j]) + 10);
  }
  self->has_reference = true;
}

// Leaves the state at the point.
static void weigh(const Transport *self, const Sweep *sweep, const NormalApproximation *normal,
                  WeightedPoint *point) {
  tape_write(self->tape, point->values);
  sweep->tally->evaluations++;
  point->weight = tape_value(self->tape) - normal->log_determinant +
                  vector_dot(self->setup->smooth->dimension, point->z, point->z) / 2;
}

// Sets the current point's z and weight. False if its k has no approximation.
static bool whiten(Transport *self, const Sweep *sweep) {
  const NormalApproximation *normal = conditional_laplace_at(self->laplace, self->current.values);
  if (!normal) return false;
  const size_t d = self->setup->smooth->dimension;
  const double *x = self->current.values + self->setup->ranges.count;
  vector_fill(d, 0, self->current.z);
  for (size_t i = 0; i < d; i++)
    vector_add_scaled(i + 1, x[i] - normal->mean[i], normal->factor + i * d, self->current.z);
  weigh(self, sweep, normal, &self->current);
  return true;
}

// Finds x for the proposed k and z, and accepts them or not. An impossible k is no fault.
static void decide(Transport *self, const Sweep *sweep) {
  const NormalApproximation *normal = conditional_laplace_at(self->laplace, self->proposed.values);
  if (!normal) return;
  const size_t d = self->setup->smooth->dimension;
  double *x = self->proposed.values + self->setup->ranges.count;
  vector_copy(d, self->proposed.z, x);
  dense_solve_upper(d, normal->factor, x);
  vector_add_scaled(d, 1, normal->mean, x);
  weigh(self, sweep, normal, &self->proposed);
  const double log_ratio = self->proposed.weight - self->current.weight;
  if (!sweep_accepts(sweep, isfinite(log_ratio) ? log_ratio : -DBL_MAX)) return;
  const WeightedPoint left = self->current;
  self->current = self->proposed, self->proposed = left;
}

// A symmetric change to one element: to any other value, or by a step whose log is uniform. False
// if that leaves its range.
static bool perturb(const Transport *self, gsl_rng *rng, double *k) {
  const size_t j = gsl_rng_uniform_int(rng, self->setup->ranges.count);
  const ValueRange range = self->setup->ranges.items[j];
  const double others = range.upper - range.lower;
  if (isfinite(others) && (others == 1 || random_uniform(rng) < 0.5)) {
    const double value = range.lower + floor(others * random_uniform(rng));
    k[j] = value < k[j] ? value : value + 1;
  } else {
    const double step = floor(pow(self->reach[j] + 1, random_uniform(rng)));
    k[j] += random_uniform(rng) < 0.5 ? -step : step;
  }
  return k[j] >= range.lower && k[j] <= range.upper;
}

static void update(void *sampler, const Sweep *sweep) {
  const double another = 0.25; // the chance of changing a further element, so that two can swap
  Transport *self = sampler;
  const size_t count = self->setup->ranges.count, d = self->setup->smooth->dimension;
  tape_read(self->tape, self->current.values);
  if (!self->has_reference || stage_closes_window(sweep->stage)) take_reference(self, sweep->state);
  if (!whiten(self, sweep)) return;
  for (size_t p = 0; p < self->setup->proposals; p++) {
    vector_copy(count, self->current.values, self->proposed.values);
    vector_copy(d, self->current.z, self->proposed.z);
    bool inside = perturb(self, sweep->rng, self->proposed.values);
    while (inside && count > 1 && random_uniform(sweep->rng) < another)
      inside = perturb(self, sweep->rng, self->proposed.values);
    if (inside) decide(self, sweep);
  }
  // A new z, since x's own sampler has one scale for every k.
  vector_copy(count, self->current.values, self->proposed.values);
  for (size_t i = 0; i < d; i++)
    self->proposed.z[i] = random_normal(sweep->rng);
  decide(self, sweep);
  tape_write(self->tape, self->current.values);
}

// The `smooth` variables that share a term with any of `discrete`, as far as there is room.
static IndexList tied_variables(Arena *arena, const ModelAnalysis *analysis, const bool *smooth,
                                const IndexList *discrete, size_t *dimension) {
  IndexList tied = analysis_tied_to(arena, analysis, discrete);
  size_t kept = *dimension = 0;
  for (size_t i = 0; i < tied.count; i++) {
    const size_t length =
        node_length(analysis->model, analysis_variable(analysis, tied.items[i])->unknown);
    if (!smooth[tied.items[i]] || *dimension + length > MOST_ELEMENTS) continue;
    tied.items[kept++] = tied.items[i];
    *dimension += length;
  }
  tied.count = kept;
  return tied;
}

// Indicators and change points are no more in number than the values that they govern. Labels and
// states are many more, and one of them has little say in any.
static bool governs(Arena *arena, const ModelAnalysis *analysis, const bool *smooth, Index v) {
  const Variable *variable = analysis_variable(analysis, v);
  size_t count = 0, dimension;
  for (Index w = 0; w < analysis->model->variables.count && count <= MOST_ELEMENTS; w++)
    if (!analysis->predictive[w] &&
        strcmp(analysis_variable(analysis, w)->name, variable->name) == 0)
      count += node_length(analysis->model, analysis_variable(analysis, w)->unknown);
  if (count > MOST_ELEMENTS) return false;
  (void)tied_variables(arena, analysis, smooth, &(IndexList){&v, 1, 1}, &dimension);
  return count <= dimension;
}

static const Setup *prepare(Arena *arena, const ModelAnalysis *analysis, const IndexList *discrete,
                            const IndexList *smooth, const IndexList *both) {
  const IndexList unknowns[] = {analysis_unknowns(arena, analysis, discrete),
                                analysis_unknowns(arena, analysis, smooth),
                                analysis_unknowns(arena, analysis, both)};
  Setup setup = {.discrete = subgraph_new(arena, analysis->target, &unknowns[0]),
                 .smooth = subgraph_new(arena, analysis->target, &unknowns[1]),
                 .joint = subgraph_new(arena, analysis->target, &unknowns[2])};
  double bits = 0; // that it takes to write k, if a count with no bound has about 1,000 values
  for (size_t v = 0; v < discrete->count; v++) {
    const Variable *variable = analysis_variable(analysis, discrete->items[v]);
    for (size_t i = 0; i < node_length(analysis->model, variable->unknown); i++) {
      const ValueRange range = {
          ceil(constant_element(analysis->model, variable->lower, i, -INFINITY)),
          floor(constant_element(analysis->model, variable->upper, i, INFINITY))};
      PUSH(arena, setup.ranges, range);
      bits += isfinite(range.upper - range.lower) ? log2(range.upper - range.lower + 1) : 10;
    }
  }
  const bool remembered = exp2(bits) <= (double)conditional_laplace_capacity(setup.smooth);
  const double affordable = GRADIENT_BUDGET / (3 * ((double)setup.smooth->dimension + 1));
  setup.proposals =
      (size_t)ceil(fmin(fmin(2 * bits, MOST_PROPOSALS), remembered ? INFINITY : affordable));
  return COPY(arena, Setup, &setup, 1);
}

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  const size_t count = analysis->model->variables.count;
  bool *smooth = analysis_cheap_to_move(arena, analysis, reserved),
       *chosen = NEW(arena, bool, count);
  for (Index v = 0; v < count; v++)
    smooth[v] = smooth[v] && !analysis_variable(analysis, v)->law.field;
  for (Index v = 0; v < count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    chosen[v] = smooth[v] || (variable->discrete && variable->unknown != NO_NODE && !reserved[v] &&
                              !analysis->predictive[v] && variable->law.kind != LAW_MULTIVARIATE &&
                              governs(arena, analysis, smooth, v));
  }
  const IndexList *groups = analysis_group_members(arena, analysis, chosen);
  for (size_t g = 0; g < count; g++) {
    IndexList both = {0};
    for (size_t i = 0; i < groups[g].count; i++)
      if (!smooth[groups[g].items[i]]) PUSH(arena, both, groups[g].items[i]);
    if (both.count == 0) continue;
    size_t dimension;
    const IndexList discrete = {COPY(arena, Index, both.items, both.count), both.count, both.count};
    const IndexList tied = tied_variables(arena, analysis, smooth, &discrete, &dimension);
    for (size_t i = 0; i < tied.count; i++)
      PUSH(arena, both, tied.items[i]);
    PUSH(arena, *steps,
         {.reason = "a whole number changes together with the smooth values that it governs",
          .variables = both,
          .setup = prepare(arena, analysis, &discrete, &tied, &both)});
  }
}

const Sampler transport_sampler = {.name = "transport",
                                   .occasional = true,
                                   .covers = true,
                                   .add_auxiliary = add_auxiliary,
                                   .start = start,
                                   .update = update,
                                   .archive = archive_reference};
