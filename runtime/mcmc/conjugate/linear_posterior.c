// Sums the weighted statistics to Q, b and c, so that the log density is -(d'Q d + 2 b'd + c) / 2.
// With Q^-1 = M M' and t = M'b, the integral over d is exp(-(c - t't) / 2) / sqrt(det Q), and a
// draw is M (z - t) for a standard normal z.
//
// The integral loses digits if the origin of d is far from the posterior: as 0 is for data of
// 1e9 +- 1, or for effects near 300 whose sd is 1e-6. So the origin moves to the posterior's mean
// whenever that happens.
#include "runtime/mcmc/conjugate/linear_posterior.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"

// Terms of this size that cancel leave an error of about 0.001 in a log density.
static const double MOST_CANCELLATION = 1e13;
static const double FARTHEST_ORIGIN = 1e6; // as a distance

typedef struct Conditioned {
  Cholesky *factor;
  double *precision;
  double *pull;    // t, and then c
  double distance; // of the origin from the mean, as the terms that cancel
} Conditioned;

struct LinearPosterior {
  const LinearDesign *design;
  State *state;
  size_t size;
  double work; // of conditioning
  double *origin;
  Arena *statistics; // holds the next
  Sparse about_origin;
  Conditioned current, spare;
  double *weights;
  double *deviation, *pairs; // once x is read: 2 d and then 1; d_i d_j for each entry of Q
};

static Conditioned conditioned_new(Arena *arena, const LinearDesign *design) {
  const Pattern *pattern = &design->products.pattern;
  return (Conditioned){cholesky_new(arena, design->plan),
                       NEW(arena, double, pattern_entries(pattern)),
                       .pull = NEW(arena, double, pattern->rows + 1)};
}

static bool factorise(const LinearDesign *design, const double *weights, Conditioned *out) {
  vector_fill(pattern_entries(&design->products.pattern), 0, out->precision);
  sparse_add_transposed(&design->products.by_weight, weights, out->precision);
  return cholesky_factor(out->factor, out->precision);
}

// The size of the terms of d'Q d, which may cancel. For a draw about the mean they are large if the
// data leave a direction to a very vague prior, or if effects have a tiny sd.
static double cancellation(const LinearDesign *design, const Conditioned *at, const double *d) {
  double sum = 0;
  for (size_t i = 0; i < design->products.pattern.rows; i++)
    sum += at->precision[design->diagonal[i]] * d[i] * d[i];
  return sum;
}

// The variance of the data whose precision is unknown, or 1.
static double data_variance(const LinearModel *linear) {
  const Pattern *members = &linear->members;
  double count = 0, mean = 0, squares = 0;
  for (Index e = members->start[1]; e < pattern_entries(members); e++) {
    const double y = linear->offset[members->column[e]], gap = y - mean;
    if (y == 0) continue;
    mean += gap / ++count;
    squares += gap * (y - mean);
  }
  return squares > 0 ? squares / count : 1;
}

// Tries unknown sds that are a hundredth of the data's, and leaves a wide margin beyond that.
static bool is_well_conditioned(Arena *arena, const LinearDesign *design) {
  const LinearModel *linear = design->linear;
  const size_t n = design->products.pattern.rows;
  double *weights = NEW(arena, double, linear->weight_count), *d = NEW(arena, double, n);
  const double high = 1e4 / data_variance(linear);
  for (size_t p = 0; p < linear->precisions.count; p++) {
    const SharedPrecision *precision = &linear->precisions.items[p];
    for (size_t i = 0; i < precision->order; i++)
      weights[precision->first_weight + i * (precision->order + 1)] = p == 0 ? 1 : high;
  }
  Conditioned trial = conditioned_new(arena, design);
  if (!factorise(design, weights, &trial)) return false;
  cholesky_draw(trial.factor, random_new(arena, 1, 0), d);
  return cancellation(design, &trial, d) < MOST_CANCELLATION / 100;
}

const LinearDesign *linear_design_new(Arena *arena, const LinearModel *linear) {
  LinearDesign design = {.linear = linear};
  if (!cross_products_of(arena, linear, &design.products)) return NULL;
  const Pattern *pattern = &design.products.pattern;
  Index *diagonal = NEW(arena, Index, pattern->rows);
  for (size_t i = 0; i < pattern->rows; i++)
    diagonal[i] = pattern_find(pattern, i, i);
  design.diagonal = diagonal;
  design.plan = cholesky_analyse(arena, pattern, NULL, NULL);
  Arena *scratch = arena_child(arena);
  const bool usable = is_well_conditioned(scratch, &design);
  arena_free(scratch);
  return usable ? COPY(arena, LinearDesign, &design, 1) : NULL;
}

static void summarise_about_origin(LinearPosterior *self) {
  if (self->statistics) arena_free(self->statistics);
  self->statistics = arena_child(state_arena(self->state));
  self->about_origin = residual_products(self->statistics, self->design->linear, self->origin);
}

LinearPosterior *linear_posterior_new(const LinearDesign *design, State *state) {
  Arena *arena = state_arena(state);
  const size_t n = design->products.pattern.rows;
  const size_t entries = pattern_entries(&design->products.pattern);
  const size_t weights = design->linear->weight_count;
  const size_t assembled = pattern_entries(&design->products.by_weight.pattern);
  LinearPosterior *self = NEW(arena, LinearPosterior, 1);
  *self = (LinearPosterior){.design = design,
                            .state = state,
                            .size = n,
                            .work = cholesky_flops(design->plan) / 10 +
                                    (double)(200 + 30 * n + 20 * weights + assembled),
                            .origin = NEW(arena, double, n),
                            .current = conditioned_new(arena, design),
                            .spare = conditioned_new(arena, design),
                            .weights = NEW(arena, double, weights),
                            .deviation = NEW(arena, double, n + 1),
                            .pairs = NEW(arena, double, entries)};
  self->deviation[n] = 1;
  summarise_about_origin(self);
  return self;
}

// Returns c - t't, and leaves M t, the origin less the mean, in `deviation`. The result is kept for
// all its rounding if it is itself huge: the weights are then far from the posterior, and need only
// find the way there.
static double complete_square(LinearPosterior *self) {
  Conditioned *at = &self->current;
  vector_fill(self->size + 1, 0, at->pull);
  sparse_add_transposed(&self->about_origin, self->weights, at->pull);
  cholesky_transform_gradient(at->factor, at->pull, at->pull);
  cholesky_unwhiten(at->factor, at->pull, self->deviation);
  at->distance = cancellation(self->design, at, self->deviation);
  const double least = at->pull[self->size] - vector_dot(self->size, at->pull, at->pull);
  return at->distance < MOST_CANCELLATION || at->distance < 1e6 * least ? least : NAN;
}

double linear_posterior_condition(LinearPosterior *self) {
  state_add_work(self->state, self->work);
  self->current.distance = 0;
  const double normaliser = linear_model_weights(self->design->linear, self->state, self->weights);
  if (!isfinite(normaliser) || !factorise(self->design, self->weights, &self->current)) return NAN;
  return normaliser - (cholesky_log_det(self->current.factor) + complete_square(self)) / 2;
}

double linear_posterior_settle(LinearPosterior *self) {
  const double density = linear_posterior_condition(self);
  if (!(self->current.distance > FARTHEST_ORIGIN && self->current.distance < INFINITY))
    return density;
  vector_add_scaled(self->size, -1, self->deviation, self->origin);
  summarise_about_origin(self);
  return linear_posterior_condition(self);
}

void linear_posterior_swap(LinearPosterior *self) {
  const Conditioned current = self->current;
  self->current = self->spare, self->spare = current;
}

bool linear_posterior_draw(LinearPosterior *self, gsl_rng *rng) {
  const Conditioned *at = &self->current;
  const IndexList *latent = &self->design->linear->latent;
  double *d = self->deviation;
  state_add_work(self->state, self->work);
  for (size_t i = 0; i < self->size; i++)
    d[i] = random_normal(rng) - at->pull[i];
  cholesky_unwhiten(at->factor, d, d);
  if (!(cancellation(self->design, at, d) < MOST_CANCELLATION + 4 * at->distance)) return false;
  for (size_t u = 0, first = 0; u < latent->count; u++) {
    const size_t length = node_length(state_model(self->state), latent->items[u]);
    vector_combine(length, 1, self->origin + first, 1, d + first,
                   state_edit(self->state, latent->items[u]));
    first += length;
  }
  return true;
}

void linear_posterior_read(LinearPosterior *self) {
  const IndexList *latent = &self->design->linear->latent;
  const Pattern *pattern = &self->design->products.pattern;
  double *d = self->deviation;
  for (size_t u = 0, first = 0; u < latent->count; u++) {
    const size_t length = node_length(state_model(self->state), latent->items[u]);
    vector_combine(length, 1, state_value(self->state, latent->items[u]), -1, self->origin + first,
                   d + first);
    first += length;
  }
  for (size_t i = 0; i < self->size; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      self->pairs[e] = d[i] * d[pattern->column[e]];
  vector_combine(self->size, 2, d, 0, d, d);
}

double linear_posterior_squares(const LinearPosterior *self, size_t weight) {
  return sparse_row_product(&self->design->products.by_weight, weight, self->pairs) +
         sparse_row_product(&self->about_origin, weight, self->deviation);
}

void linear_posterior_archive(LinearPosterior *self, Archive *archive) {
  archive_doubles(archive, self->size, self->origin);
  if (archive->loading) summarise_about_origin(self);
}
