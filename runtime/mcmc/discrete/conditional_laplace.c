// Finds each conditional's mode by Newton's method, with a Hessian from differences of the
// gradient, and keeps the results in a hash table where a newcomer replaces what it meets.
#include "runtime/mcmc/discrete/conditional_laplace.h"

#include "runtime/lgm/newton.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"

#include <string.h>

enum { MOST_ENTRIES = 8192, MOST_STORED = 1 << 20, MOST_ITERATIONS = 40, MOST_HALVINGS = 60 };
// The search ends once a step is shorter than the root of this, in sds.
static const double least_decrement = 0.05;

typedef struct CacheEntry {
  uint64_t generation; // of the reference point that it was made at
  double *discrete;
  bool exists;
  NormalApproximation normal;
} CacheEntry;

struct ConditionalLaplace {
  State *state;
  IndexList unknowns; // all of the model's
  Tape *discrete, *smooth;
  size_t discrete_count, dimension, capacity;
  uint64_t generation;
  CacheEntry *entries;
  double *start; // of every search: the mode at the reference point
  double *gradient, *nearby, *step, *point, *hessian;
};

size_t conditional_laplace_capacity(const Subgraph *smooth) {
  const size_t room = MOST_STORED / ((smooth->dimension + 2) * smooth->dimension);
  return room < MOST_ENTRIES ? room : MOST_ENTRIES;
}

ConditionalLaplace *conditional_laplace_new(Arena *arena, const Subgraph *discrete,
                                            const Subgraph *smooth) {
  const Model *model = smooth->target->model;
  const size_t d = smooth->dimension, capacity = conditional_laplace_capacity(smooth);
  State *state = state_new(arena, model);
  ConditionalLaplace self = {.state = state,
                             .discrete = tape_new(discrete, state),
                             .smooth = tape_new(smooth, state),
                             .discrete_count = discrete->dimension,
                             .dimension = d,
                             .capacity = capacity,
                             .generation = 1,
                             .entries = NEW(arena, CacheEntry, capacity),
                             .start = NEW(arena, double, d),
                             .gradient = NEW(arena, double, d),
                             .nearby = NEW(arena, double, d),
                             .step = NEW(arena, double, d),
                             .point = NEW(arena, double, d),
                             .hessian = NEW(arena, double, d *d)};
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown != NO_NODE)
      PUSH(arena, self.unknowns, model->variables.items[v].unknown);
  return COPY(arena, ConditionalLaplace, &self, 1);
}

// The negative Hessian at x, where the gradient is known. Each difference is over a small share of
// the sd that the last Hessian gave, if there was one.
static void measure_hessian(const ConditionalLaplace *self, double *x, bool first) {
  const size_t d = self->dimension;
  double *hessian = self->hessian;
  for (size_t j = 0; j < d; j++) {
    const double at = x[j];
    x[j] += first ? 1e-7 * (1 + fabs(at)) : fmax(1e-4 / sqrt(hessian[j * d + j]), 1e-12 * fabs(at));
    tape_write(self->smooth, x);
    const bool finite = isfinite(tape_gradient(self->smooth, self->nearby));
    for (size_t i = 0; i < d; i++)
      hessian[j * d + i] = finite ? (self->gradient[i] - self->nearby[i]) / (x[j] - at) : 0;
    x[j] = at;
  }
  for (size_t j = 0; j < d; j++)
    for (size_t i = 0; i < j; i++)
      hessian[j * d + i] = hessian[i * d + j] = (hessian[j * d + i] + hessian[i * d + j]) / 2;
}

// Makes the diagonal positive, and then inflates it until the matrix is definite (Marquardt 1963).
static bool factorise(size_t d, double *hessian, double *factor) {
  for (size_t j = 0; j < d; j++)
    hessian[j * d + j] = hessian[j * d + j] != 0 ? fabs(hessian[j * d + j]) : 1;
  for (int tries = 0; tries < 12; tries++) {
    if (dense_cholesky(d, hessian, factor)) return true;
    for (size_t j = 0; j < d; j++)
      hessian[j * d + j] *= 1 + 1e-4 * pow(4, tries);
  }
  return false;
}

static double density_at(void *tape, const double *point) {
  tape_write(tape, point);
  return tape_value(tape);
}

// If the search stalls, the approximation is merely a worse one.
static bool approximate(const ConditionalLaplace *self, NormalApproximation *normal) {
  const size_t d = self->dimension;
  double *x = normal->mean, *step = self->step;
  vector_copy(d, self->start, x);
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    tape_write(self->smooth, x);
    const double density = tape_gradient(self->smooth, self->gradient);
    if (!isfinite(density) || !vector_is_finite(d, self->gradient)) return false;
    measure_hessian(self, x, iteration == 0);
    if (!factorise(d, self->hessian, normal->factor)) return false;
    vector_copy(d, self->gradient, step);
    dense_solve_lower(d, normal->factor, step);
    const double decrement = vector_dot(d, step, step);
    dense_solve_upper(d, normal->factor, step);
    const LineSearch search = {
        d, x, step, self->point, density_at, self->smooth, density, decrement / 10, MOST_HALVINGS};
    if (decrement < least_decrement) vector_add_scaled(d, 1, step, x);
    if (decrement < least_decrement || !isfinite(newton_line_search(&search))) break;
    vector_copy(d, self->point, x);
  }
  normal->log_determinant = dense_log_determinant(d, normal->factor) / 2;
  return true;
}

const NormalApproximation *conditional_laplace_at(ConditionalLaplace *self,
                                                  const double *discrete) {
  const size_t d = self->dimension, bytes = self->discrete_count * sizeof *discrete;
  uint64_t hash = 0; // successive values of the last element take successive entries
  for (size_t j = 0; j < self->discrete_count; j++)
    hash = hash * 1000003 + (uint64_t)fmin(fabs(discrete[j]), 1e18);
  CacheEntry *entry = &self->entries[hash % self->capacity];
  if (!entry->discrete) {
    entry->normal.mean = NEW(state_arena(self->state), double, d + d * d + self->discrete_count);
    entry->normal.factor = entry->normal.mean + d;
    entry->discrete = entry->normal.factor + d * d;
  }
  if (entry->generation != self->generation || memcmp(entry->discrete, discrete, bytes) != 0) {
    entry->generation = self->generation;
    memcpy(entry->discrete, discrete, bytes);
    tape_write(self->discrete, discrete);
    entry->exists = approximate(self, &entry->normal);
  }
  return entry->exists ? &entry->normal : NULL;
}

// A coefficient that is switched off may lie far out in a vague prior, where no search that
// switches it on could start. At the mode it does not.
void conditional_laplace_refer(ConditionalLaplace *self, State *state) {
  Arena *scratch = arena_child(state_arena(self->state));
  const size_t d = self->dimension;
  NormalApproximation normal = {NEW(scratch, double, d), NEW(scratch, double, d *d), 0};
  state_copy(state, &self->unknowns, self->state);
  tape_read(self->smooth, self->start);
  if (approximate(self, &normal)) vector_copy(d, normal.mean, self->start);
  self->generation++;
  arena_free(scratch);
}

void conditional_laplace_archive(ConditionalLaplace *self, Archive *archive) {
  archive_doubles(archive, self->dimension, self->start);
  // The two sets of unknowns hold whatever the last search left, which no later one reads.
  for (size_t u = 0; u < self->unknowns.count; u++) {
    const NodeId id = self->unknowns.items[u];
    archive_doubles(archive, node_length(state_model(self->state), id),
                    state_edit(self->state, id));
  }
  if (archive->loading) self->generation++;
}
