// Factors that are large enough to be cut into branches: against closed forms and residuals, and
// the same to the last bit under any number of threads.
#include "runtime/base/random.h"
#include "runtime/base/team.h"
#include "runtime/math/cholesky_plan.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"

static const double RIDGE = 0.25;

static void add_edge(Arena *arena, TripletList *list, Index i, Index j) {
  PUSH(arena, *list, {i, i, 1});
  PUSH(arena, *list, {j, j, 1});
  PUSH(arena, *list, {i, j, -1});
  PUSH(arena, *list, {j, i, -1});
}

// Separate grids, each side by side by depth, and each summing to zero.
typedef struct Grids {
  Index count, side, depth;
  Sparse matrix, sums; // the Laplacian plus RIDGE
} Grids;

static Grids grids_new(Arena *arena, Index count, Index side, Index depth) {
  const Index each = side * side * depth, n = count * each;
  TripletList entries = {0}, sums = {0};
  for (Index i = 0; i < n; i++) {
    PUSH(arena, entries, {i, i, RIDGE});
    PUSH(arena, sums, {i / each, i, 1});
    if (i % side > 0) add_edge(arena, &entries, i, i - 1);
    if (i / side % side > 0) add_edge(arena, &entries, i, i - side);
    if (i % each >= side * side) add_edge(arena, &entries, i, i - side * side);
  }
  return (Grids){count, side, depth,
                 sparse_from_triplets(arena, n, n, entries.items, entries.count),
                 sparse_from_triplets(arena, count, n, sums.items, sums.count)};
}

// A path's Laplacian has the eigenvalues 2 - 2 cos(pi k / n), and a grid's are their sums.
static double eigenvalue(const Grids *grids, Index k) {
  const Index side = grids->side, along[] = {k % side, k / side % side, k / side / side};
  return RIDGE + 6 - 2 * cos(M_PI * along[0] / side) - 2 * cos(M_PI * along[1] / side) -
         2 * cos(M_PI * along[2] / grids->depth);
}

typedef struct Results {
  double log_det;
  double *g, *x, *z, *whitened, *inverse;
} Results;

static Results results_of(Arena *parent, const Grids *grids, const CholeskyPlan *plan,
                          size_t threads) {
  Arena *arena = arena_child(parent);
  arena_set_team(arena, team_new(arena, threads));
  const Pattern *pattern = &grids->matrix.pattern;
  const size_t n = pattern->rows, entries = pattern_entries(pattern);
  Cholesky *factor = cholesky_new(arena, plan);
  double *spoilt = COPY(arena, double, grids->matrix.value, entries);
  spoilt[pattern_find(pattern, n / 3, n / 3)] = -100;
  assert_false(cholesky_factor(factor, spoilt));
  assert_true(cholesky_factor(factor, grids->matrix.value));
  const Results results = {cholesky_log_det(factor), NEW(parent, double, n),
                           NEW(parent, double, n),   NEW(parent, double, n),
                           NEW(parent, double, n),   NEW(parent, double, entries)};
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t i = 0; i < n; i++)
    results.g[i] = random_normal(rng);
  cholesky_solve(factor, results.g, results.x);
  cholesky_transform_gradient(factor, results.g, results.z);
  cholesky_whiten(factor, results.x, results.whitened);
  cholesky_selected_inverse(factor, results.inverse);
  arena_free(arena);
  return results;
}

// The constraints remove each grid's constant eigenvector, so A S is the centring matrix.
static void check_results(Arena *arena, const Grids *grids, const Results *results) {
  const Pattern *pattern = &grids->matrix.pattern;
  const Index n = (Index)pattern->rows, each = n / grids->count;
  double log_det = 0, *product = NEW(arena, double, n), *sums = NEW(arena, double, grids->count);
  for (Index k = 1; k < each; k++)
    log_det += grids->count * log(eigenvalue(grids, k));
  assert_near(results->log_det, log_det, 1e-6);
  sparse_multiply(&grids->matrix, results->x, product);
  sparse_multiply(&grids->sums, results->g, sums);
  for (Index i = 0; i < n; i++) {
    assert_near(product[i], results->g[i] - sums[i / each] / each, 1e-9);
    assert_near(results->whitened[i], results->z[i], 1e-9);
    const Index e = pattern->start[i];
    assert_near(
        vector_dot(pattern->start[i + 1] - e, grids->matrix.value + e, results->inverse + e),
        1 - 1.0 / each, 1e-9);
  }
}

static void check_grids(Arena *arena, Grids grids, size_t least_waves) {
  const Pattern *pattern = &grids.matrix.pattern;
  const CholeskyPlan *plan = cholesky_analyse(arena, pattern, &grids.sums, NULL);
  assert_true(plan->shape.waves.count >= least_waves);
  const Results alone = results_of(arena, &grids, plan, 1);
  check_results(arena, &grids, &alone);
  for (size_t threads = 2; threads < 6; threads += 3) {
    const Results shared = results_of(arena, &grids, plan, threads);
    assert_true(shared.log_det == alone.log_det);
    assert_true(vector_equal(pattern->rows, shared.x, alone.x));
    assert_true(vector_equal(pattern->rows, shared.z, alone.z));
    assert_true(vector_equal(pattern->rows, shared.whitened, alone.whitened));
    assert_true(vector_equal(pattern_entries(pattern), shared.inverse, alone.inverse));
  }
}

TEST(a_map) {
  check_grids(arena, grids_new(arena, 1, 150, 1), 3);
}

TEST(a_map_over_time) {
  check_grids(arena, grids_new(arena, 1, 24, 8), 2);
}

TEST(many_islands) {
  check_grids(arena, grids_new(arena, 900, 5, 1), 2);
}

TEST(a_small_map_is_one_branch) {
  const Grids grids = grids_new(arena, 2, 30, 1);
  assert_int_equal(
      cholesky_analyse(arena, &grids.matrix.pattern, &grids.sums, NULL)->shape.branch_count, 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_map),
      cmocka_unit_test(a_map_over_time),
      cmocka_unit_test(many_islands),
      cmocka_unit_test(a_small_map_is_one_branch),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
