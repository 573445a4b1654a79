// Moves values between a caller's order and the supernodal factor L, where R is L' permuted.
#include "runtime/math/cholesky.h"

#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"
#include "runtime/math/vector.h"

#include <string.h>

struct CholeskyPlan {
  Supernodes shape;
  size_t matrix_entries;
  double flops;
};

struct Cholesky {
  const CholeskyPlan *plan;
  Arena *arena;
  Triangle triangle;
  double *scratch, *vector;
  double *inverse, *front; // allocated on first use
};

const CholeskyPlan *cholesky_analyse_trying(Arena *arena, const Pattern *pattern,
                                            const Index *order) {
  CholeskyPlan *plan = NEW(arena, CholeskyPlan, 1);
  plan->shape = supernodes_new(arena, pattern, order);
  plan->matrix_entries = pattern_entries(pattern);
  for (size_t s = 0; s < plan->shape.count; s++)
    for (size_t j = 0; j < plan->shape.nodes[s].width; j++) {
      const size_t length = plan->shape.nodes[s].height - j;
      plan->flops += (double)length * (double)length;
    }
  return plan;
}

const CholeskyPlan *cholesky_analyse(Arena *arena, const Pattern *pattern) {
  return cholesky_analyse_trying(arena, pattern, NULL);
}

double cholesky_flops(const CholeskyPlan *plan) {
  return plan->flops;
}

Cholesky *cholesky_new(Arena *arena, const CholeskyPlan *plan) {
  const Supernodes *shape = &plan->shape;
  const Cholesky factor = {
      .plan = plan,
      .arena = arena,
      .triangle = {arena_lines(arena, shape->storage), NEW(arena, double, shape->size)},
      .scratch = arena_lines(arena, LANES * (shape->tallest + LANES)),
      .vector = NEW(arena, double, shape->size)};
  return COPY(arena, Cholesky, &factor, 1);
}

// A value that is not finite needs no test of its own, since it spoils a pivot.
bool cholesky_factor(Cholesky *factor, const double *values) {
  const Supernodes *shape = &factor->plan->shape;
  double *stored = factor->triangle.value;
  memset(stored, 0, shape->storage * sizeof *stored);
  for (size_t e = 0; e < factor->plan->matrix_entries; e++)
    stored[shape->position[e]] = values[e];
  return supernodes_factor(shape, factor->triangle, factor->scratch);
}

double cholesky_log_det(const Cholesky *factor) {
  return supernodes_log_det(&factor->plan->shape, factor->triangle);
}

void cholesky_colour(Cholesky *factor, const double *z, double *out) {
  const Supernodes *shape = &factor->plan->shape;
  memcpy(factor->vector, z, shape->size * sizeof *z);
  supernodes_solve_transposed(shape, factor->triangle, factor->vector);
  for (size_t j = 0; j < shape->size; j++)
    out[shape->order[j]] = factor->vector[j];
}

static void permute_in(Cholesky *factor, const double *x) {
  vector_gather(factor->plan->shape.size, x, factor->plan->shape.order, factor->vector);
}

void cholesky_pull_back(Cholesky *factor, const double *g, double *out) {
  permute_in(factor, g);
  supernodes_solve(&factor->plan->shape, factor->triangle, factor->vector);
  memcpy(out, factor->vector, factor->plan->shape.size * sizeof *out);
}

void cholesky_whiten(Cholesky *factor, const double *x, double *out) {
  permute_in(factor, x);
  supernodes_multiply_transposed(&factor->plan->shape, factor->triangle, factor->vector);
  memcpy(out, factor->vector, factor->plan->shape.size * sizeof *out);
}

void cholesky_selected_inverse(Cholesky *factor, double *out) {
  const Supernodes *shape = &factor->plan->shape;
  if (!factor->front) {
    factor->inverse = arena_lines(factor->arena, shape->storage);
    factor->front = arena_lines(factor->arena, shape->tallest * shape->tallest);
  }
  supernodes_invert(shape, factor->triangle, factor->inverse, factor->front);
  for (size_t e = 0; e < factor->plan->matrix_entries; e++)
    out[e] = factor->inverse[shape->position[e]];
}
