// Sparse factors against dense algebra.
#include "runtime/base/random.h"
#include "runtime/math/cholesky.h"
#include "tests/support/check.h"

#include <gsl/gsl_linalg.h>

// Diagonally dominant, with `links` random entries a row and `dense` full rows at the start.
static Sparse random_matrix(Arena *arena, gsl_rng *rng, Index n, Index links, Index dense) {
  TripletList list = {0};
  for (Index i = 0; i < n; i++) {
    PUSH(arena, list, (Triplet){i, i, 0.1 + random_uniform(rng)});
    for (Index k = 0; k < dense + links; k++) {
      const Index j = k < dense ? k : (Index)gsl_rng_uniform_int(rng, n);
      const double value = random_normal(rng);
      PUSH(arena, list, (Triplet){i, j, value});
      PUSH(arena, list, (Triplet){j, i, value});
      PUSH(arena, list, (Triplet){i, i, fabs(value)});
      PUSH(arena, list, (Triplet){j, j, fabs(value)});
    }
  }
  return sparse_from_triplets(arena, n, n, list.items, list.count);
}

static gsl_matrix_view dense_factor(Arena *arena, const Sparse *a) {
  const size_t n = a->pattern.rows;
  double *dense = NEW(arena, double, n *n);
  for (size_t i = 0; i < n; i++)
    for (Index e = a->pattern.start[i]; e < a->pattern.start[i + 1]; e++)
      dense[i * n + a->pattern.column[e]] = a->value[e];
  gsl_matrix_view view = gsl_matrix_view_array(dense, n, n);
  gsl_linalg_cholesky_decomp1(&view.matrix);
  return view;
}

static void check_solves(Arena *arena, gsl_rng *rng, const Sparse *a, Cholesky *factor) {
  const size_t n = a->pattern.rows;
  double *g = NEW(arena, double, n), *z = NEW(arena, double, n), *back = NEW(arena, double, n);
  for (size_t i = 0; i < n; i++)
    g[i] = random_normal(rng);
  cholesky_transform_gradient(factor, g, z);
  double *x = COPY(arena, double, z, n);
  cholesky_unwhiten(factor, x, x);
  sparse_multiply(a, x, back);
  cholesky_whiten(factor, x, x);
  for (size_t i = 0; i < n; i++) {
    assert_near(back[i], g[i], 1e-10);
    assert_near(x[i], z[i], 1e-10);
  }
  cholesky_transform_gradient(factor, g, g);
  assert_memory_equal(g, z, n * sizeof *z);
}

static void check_against_dense(Arena *arena, gsl_rng *rng, const Sparse *a) {
  const size_t n = a->pattern.rows;
  Cholesky *factor = cholesky_new(arena, cholesky_analyse(arena, &a->pattern, NULL, NULL));
  gsl_matrix_view dense = dense_factor(arena, a);
  double log_det = 0;
  for (size_t i = 0; i < n; i++)
    log_det += 2 * log(gsl_matrix_get(&dense.matrix, i, i));
  gsl_linalg_cholesky_invert(&dense.matrix);
  double *inverse = NEW(arena, double, pattern_entries(&a->pattern));
  for (int round = 0; round < 2; round++) {
    assert_true(cholesky_factor(factor, a->value));
    cholesky_selected_inverse(factor, inverse);
    for (size_t i = 0; i < n; i++)
      for (Index e = a->pattern.start[i]; e < a->pattern.start[i + 1]; e++)
        assert_near(inverse[e], gsl_matrix_get(&dense.matrix, i, a->pattern.column[e]), 1e-11);
    assert_near(cholesky_log_det(factor), log_det, 1e-9);
    check_solves(arena, rng, a, factor);
  }
}

TEST(agrees_with_dense_algebra) {
  gsl_rng *rng = random_new(arena, 1, 0);
  const Index shapes[][3] = {{1, 0, 0},   {9, 0, 0},   {300, 1, 0},
                             {400, 1, 3}, {500, 6, 0}, {150, 0, 150}};
  for (size_t k = 0; k < COUNT_OF(shapes); k++) {
    const Sparse a = random_matrix(arena, rng, shapes[k][0], shapes[k][1], shapes[k][2]);
    check_against_dense(arena, rng, &a);
  }
  for (Index n = 2; n < 70; n++) {
    const Sparse a = random_matrix(arena, rng, n, 1 + n % 3, n % 2);
    check_against_dense(arena, rng, &a);
  }
}

TEST(refuses_bad_values_and_recovers) {
  gsl_rng *rng = random_new(arena, 2, 0);
  const Sparse a = random_matrix(arena, rng, 60, 2, 1);
  Cholesky *factor = cholesky_new(arena, cholesky_analyse(arena, &a.pattern, NULL, NULL));
  const double bad[] = {NAN, INFINITY, -INFINITY, -1e200};
  for (size_t i = 0; i < 60; i++)
    for (size_t k = 0; k < 2 * COUNT_OF(bad); k++) {
      const size_t j = k % 2 ? i : 0;
      double *values = COPY(arena, double, a.value, pattern_entries(&a.pattern));
      values[pattern_find(&a.pattern, i, j)] = values[pattern_find(&a.pattern, j, i)] = bad[k / 2];
      assert_false(cholesky_factor(factor, values));
      assert_true(cholesky_factor(factor, a.value));
      check_solves(arena, rng, &a, factor);
    }
}

TEST(takes_an_empty_matrix) {
  const Sparse a = sparse_from_triplets(arena, 0, 0, NULL, 0);
  Cholesky *factor = cholesky_new(arena, cholesky_analyse(arena, &a.pattern, NULL, NULL));
  assert_true(cholesky_factor(factor, a.value));
  assert_near(cholesky_log_det(factor), 0, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(agrees_with_dense_algebra),
      cmocka_unit_test(refuses_bad_values_and_recovers),
      cmocka_unit_test(takes_an_empty_matrix),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
