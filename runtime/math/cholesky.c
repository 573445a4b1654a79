// The numeric work of a sparse factor K = L D L': see cholesky_plan.h.
//
// M z is the x part of L^-T (z, 0). Split the multipliers' rows of L into V, on the columns of x,
// and the triangle T. Then x meets the constraints if V z = 0. As K is zero between multipliers,
// V V' = T T', so the rows of T^-1 V are orthonormal: they are the normals.
#include "runtime/math/cholesky_plan.h"

#include "runtime/base/quad.h"
#include "runtime/base/random.h"
#include "runtime/base/team.h"
#include "runtime/math/vector.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

struct Cholesky {
  const CholeskyPlan *plan;
  Arena *arena;
  Triangle whole;
  // The same; or while the border is held, with 0 for the reciprocals of its pivots, which is what
  // an infinite precision there would give.
  Triangle triangle;
  double *without_border;
  double *normals; // V and -T, on plan->normals
  double *vector;  // by column of L, and then the branches' slots
  double *scratch;
  double *inverse, *front; // allocated on first use
};

Cholesky *cholesky_new(Arena *arena, const CholeskyPlan *plan) {
  const Supernodes *shape = &plan->shape;
  const Triangle whole = {arena_lines(arena, shape->storage), NEW(arena, double, shape->size)};
  const Cholesky factor = {.plan = plan,
                           .arena = arena,
                           .whole = whole,
                           .triangle = whole,
                           .without_border =
                               plan->border > 0 ? NEW(arena, double, shape->size) : NULL,
                           .normals = NEW(arena, double, pattern_entries(&plan->normals)),
                           .vector = arena_lines(arena, shape->slots),
                           .scratch = arena_lines(arena, shape->scratch)};
  return COPY(arena, Cholesky, &factor, 1);
}

static bool border_is_held(const Cholesky *factor) {
  return factor->triangle.reciprocal != factor->whole.reciprocal;
}

void cholesky_hold_border(Cholesky *factor, bool held) {
  const CholeskyPlan *plan = factor->plan;
  factor->triangle = factor->whole;
  if (!held || plan->border == 0) return;
  factor->triangle.reciprocal = factor->without_border;
  vector_copy(plan->shape.size, factor->whole.reciprocal, factor->without_border);
  for (size_t j = 0; j < plan->border; j++)
    factor->without_border[plan->x_column[j]] = 0;
}

typedef enum Operation { FACTOR, SOLVE, MULTIPLY_TRANSPOSED, SOLVE_TRANSPOSED, INVERT } Operation;

// One operation on its way through the branches.
typedef struct Pass {
  const Cholesky *factor;
  Operation operation;
  const double *values; // to be factored
  size_t done;          // branches, in earlier waves
  atomic_bool failed;
} Pass;

static void place(const StoredEntries *entries, const double *values, double *stored) {
  for (size_t k = 0; k < entries->count; k++)
    stored[entries->items[k].position] = values[entries->items[k].entry];
}

static bool factor_branch(const Cholesky *factor, size_t b, const double *values) {
  const CholeskyPlan *plan = factor->plan;
  const Branch *branch = &plan->shape.branches[b];
  double *stored = factor->whole.value;
  memset(stored + branch->value, 0, (branch->value_end - branch->value) * sizeof *stored);
  place(&plan->of_matrix[b], values, stored);
  place(&plan->of_constraints[b], plan->constraints.value, stored);
  return branch_factor(&plan->shape, branch, factor->whole, factor->scratch);
}

static bool goes_down(Operation operation) {
  return operation == SOLVE_TRANSPOSED || operation == INVERT;
}

// A pass from the root down takes the branches in reverse, so that each solve starts with what the
// one before it left in the cache.
static void run_branch(void *context, size_t task) {
  Pass *pass = context;
  const Cholesky *factor = pass->factor;
  const Supernodes *shape = &factor->plan->shape;
  const size_t b = goes_down(pass->operation) ? shape->branch_count - 1 - (pass->done + task)
                                              : pass->done + task;
  const Branch *branch = &shape->branches[b];
  switch (pass->operation) {
  case FACTOR:
    if (!pass->failed && !factor_branch(factor, b, pass->values)) pass->failed = true;
    break;
  case SOLVE:
    branch_solve(shape, branch, factor->triangle, factor->vector);
    break;
  case MULTIPLY_TRANSPOSED:
    branch_multiply_transposed(branch, factor->triangle, factor->vector);
    break;
  case SOLVE_TRANSPOSED:
    branch_solve_transposed(branch, factor->triangle, factor->vector);
    break;
  case INVERT:
    branch_invert(branch, factor->triangle, factor->inverse, factor->front, factor->scratch);
    break;
  }
}

// Only a factorisation can fail.
static bool run_pass(const Cholesky *factor, Operation operation, const double *values) {
  const IndexList *waves = &factor->plan->shape.waves;
  Pass pass = {factor, operation, values, 0, false};
  for (size_t w = 0; w < waves->count; w++) {
    const size_t count = waves->items[goes_down(operation) ? waves->count - 1 - w : w];
    team_run(arena_team(factor->arena), (Tasks){run_branch, &pass, count});
    pass.done += count;
  }
  return !pass.failed;
}

// A value that is not finite needs no test of its own, since it spoils a pivot.
bool cholesky_factor(Cholesky *factor, const double *values) {
  const CholeskyPlan *plan = factor->plan;
  const double *stored = factor->whole.value;
  if (!run_pass(factor, FACTOR, values)) return false;
  cholesky_hold_border(factor, border_is_held(factor));
  for (size_t e = 0; e < pattern_entries(&plan->normals); e++)
    factor->normals[e] =
        stored[plan->normal_position[e]] * plan->shape.sign[plan->normals.column[e]];
  return true;
}

// |det K| is the determinant on the subspace times det(E E').
double cholesky_log_det(const Cholesky *factor) {
  const CholeskyPlan *plan = factor->plan;
  double log_det = supernodes_log_det(&plan->shape, factor->whole) - plan->log_gram;
  for (size_t j = 0; border_is_held(factor) && j < plan->border; j++)
    log_det += 2 * log(factor->whole.reciprocal[plan->x_column[j]]);
  return log_det;
}

// S is the leading block of K^-1.
void cholesky_selected_inverse(Cholesky *factor, double *out) {
  const Supernodes *shape = &factor->plan->shape;
  if (!factor->front) {
    factor->inverse = arena_lines(factor->arena, shape->storage);
    factor->front = arena_lines(factor->arena, shape->front);
  }
  (void)run_pass(factor, INVERT, NULL);
  vector_gather(factor->plan->entries, factor->inverse, factor->plan->position, out);
}

static void negate_multipliers(Cholesky *factor) {
  for (size_t r = 0; r < factor->plan->multipliers.count; r++)
    factor->vector[factor->plan->multipliers.items[r]] *= -1;
}

// The values of x on their way between its order and the vector's.
typedef struct Permutation {
  const Index *column;
  const double *from;
  double *to;
} Permutation;
enum { PERMUTED_TOGETHER = 1 << 15 };

static void scatter_range(void *context, size_t first, size_t end) {
  const Permutation p = *(const Permutation *)context;
  UNROLLED for (size_t i = first; i < end; i++) p.to[p.column[i]] = p.from[i];
}

static void gather_range(void *context, size_t first, size_t end) {
  const Permutation *p = context;
  vector_gather(end - first, p->from, p->column + first, p->to + first);
}

static void load_x(Cholesky *factor, const double *x) {
  const CholeskyPlan *plan = factor->plan;
  team_split(arena_team(factor->arena), plan->size, PERMUTED_TOGETHER, scatter_range,
             &(Permutation){plan->x_column, x, factor->vector});
  for (size_t r = 0; r < plan->multipliers.count; r++)
    factor->vector[plan->multipliers.items[r]] = 0;
}

static void store_x(const Cholesky *factor, double *x) {
  const CholeskyPlan *plan = factor->plan;
  team_split(arena_team(factor->arena), plan->size, PERMUTED_TOGETHER, gather_range,
             &(Permutation){plan->x_column, factor->vector, x});
}

// The columns of z lie in runs between the multipliers, and this is where run r ends.
static size_t run_end(const CholeskyPlan *plan, size_t r) {
  return r < plan->multipliers.count ? plan->multipliers.items[r] : plan->shape.size;
}

static void load_z(Cholesky *factor, const double *z) {
  for (size_t r = 0, first = 0; r <= factor->plan->multipliers.count; r++) {
    const size_t end = run_end(factor->plan, r);
    vector_copy(end - first, z + (first - r), factor->vector + first);
    if (r < factor->plan->multipliers.count) factor->vector[end] = 0;
    first = end + 1;
  }
}

static void store_z(const Cholesky *factor, double *z) {
  for (size_t r = 0, first = 0; r <= factor->plan->multipliers.count; r++) {
    const size_t end = run_end(factor->plan, r);
    vector_copy(end - first, factor->vector + first, z + (first - r));
    first = end + 1;
  }
}

// The vector holds z, and m at the multipliers. Adds (T^-1 V)' m to z.
static void add_normals(Cholesky *factor) {
  const CholeskyPlan *plan = factor->plan;
  const Index *start = plan->normals.start, *column = plan->normals.column;
  for (size_t r = plan->multipliers.count; r-- > 0;) {
    const Index own = plan->multipliers.items[r];
    const double weight = factor->vector[own] * factor->triangle.reciprocal[own];
    for (size_t e = start[r], end = start[r + 1]; e < end; e++)
      factor->vector[column[e]] += weight * factor->normals[e];
  }
}

static double remove_normals(Cholesky *factor) {
  const CholeskyPlan *plan = factor->plan;
  const Sparse rows = {plan->normals, factor->normals};
  double removed = 0;
  for (size_t r = 0; r < plan->multipliers.count; r++) {
    const Index own = plan->multipliers.items[r];
    factor->vector[own] =
        sparse_row_product(&rows, r, factor->vector) * factor->triangle.reciprocal[own];
    removed += factor->vector[own] * factor->vector[own];
  }
  negate_multipliers(factor);
  add_normals(factor);
  return removed;
}

double cholesky_project(Cholesky *factor, double *z) {
  if (factor->plan->multipliers.count == 0) return 0;
  load_z(factor, z);
  const double removed = remove_normals(factor);
  store_z(factor, z);
  return removed;
}

double cholesky_augment(Cholesky *factor, gsl_rng *rng, double *z) {
  const CholeskyPlan *plan = factor->plan;
  if (plan->multipliers.count == 0) return 0;
  load_z(factor, z);
  double added = 0;
  for (size_t r = 0; r < plan->multipliers.count; r++)
    added += pow(factor->vector[plan->multipliers.items[r]] = random_normal(rng), 2);
  add_normals(factor);
  store_z(factor, z);
  return added;
}

void cholesky_unwhiten(Cholesky *factor, const double *z, double *out) {
  load_z(factor, z);
  (void)run_pass(factor, SOLVE_TRANSPOSED, NULL);
  store_x(factor, out);
}

void cholesky_whiten(Cholesky *factor, const double *x, double *out) {
  load_x(factor, x);
  (void)run_pass(factor, MULTIPLY_TRANSPOSED, NULL);
  (void)remove_normals(factor);
  store_z(factor, out);
}

// The forward solve leaves -T^-1 V z at the multipliers, which is just what must be added.
void cholesky_transform_gradient(Cholesky *factor, const double *g, double *out) {
  load_x(factor, g);
  (void)run_pass(factor, SOLVE, NULL);
  add_normals(factor);
  store_z(factor, out);
}

void cholesky_solve(Cholesky *factor, const double *g, double *out) {
  load_x(factor, g);
  (void)run_pass(factor, SOLVE, NULL);
  negate_multipliers(factor);
  (void)run_pass(factor, SOLVE_TRANSPOSED, NULL);
  store_x(factor, out);
}

void cholesky_draw(Cholesky *factor, gsl_rng *rng, double *out) {
  for (size_t i = 0; i < factor->plan->size; i++)
    out[i] = random_normal(rng);
  (void)cholesky_project(factor, out);
  cholesky_unwhiten(factor, out, out);
}
