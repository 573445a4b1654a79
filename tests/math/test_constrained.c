// Sparse factors under overlapping and redundant constraints, against dense algebra on a basis of
// the subspace that comes from a singular value decomposition.
#include "runtime/base/random.h"
#include "runtime/math/cholesky.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>

static gsl_matrix *matrix_new(Arena *arena, size_t rows, size_t columns) {
  const gsl_matrix_view view =
      gsl_matrix_view_array(NEW(arena, double, rows *columns), rows, columns);
  return COPY(arena, gsl_matrix, &view.matrix, 1);
}

// With zero rows after those of `a`, up to `rows`.
static gsl_matrix *dense_of(Arena *arena, const Sparse *a, size_t rows) {
  gsl_matrix *dense = matrix_new(arena, rows, a->pattern.columns);
  for (size_t i = 0; i < a->pattern.rows; i++)
    for (Index e = a->pattern.start[i]; e < a->pattern.start[i + 1]; e++)
      gsl_matrix_set(dense, i, a->pattern.column[e], a->value[e]);
  return dense;
}

static gsl_matrix *product(Arena *arena, const gsl_matrix *a, const gsl_matrix *b) {
  gsl_matrix *out = matrix_new(arena, a->size1, b->size2);
  gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, a, b, 0, out);
  return out;
}

typedef struct Dense {
  size_t rank;
  double log_det;
  gsl_matrix *covariance;
} Dense;

// With N an orthonormal basis of the subspace, the covariance is N (N' A N)^-1 N'.
static Dense conditioned(Arena *arena, const Sparse *a, const Sparse *c) {
  const size_t n = a->pattern.rows;
  gsl_matrix *v = matrix_new(arena, n, n);
  gsl_vector_view s = gsl_vector_view_array(NEW(arena, double, n), n);
  gsl_vector_view work = gsl_vector_view_array(NEW(arena, double, n), n);
  gsl_linalg_SV_decomp(dense_of(arena, c, n + c->pattern.rows), v, &s.vector, &work.vector);
  Dense dense = {0};
  for (size_t k = 0; k < n; k++)
    dense.rank += gsl_vector_get(&s.vector, k) < 1e-10;
  const gsl_matrix_view basis = gsl_matrix_submatrix(v, 0, n - dense.rank, n, dense.rank);
  gsl_matrix *transposed = matrix_new(arena, dense.rank, n);
  gsl_matrix_transpose_memcpy(transposed, &basis.matrix);
  gsl_matrix *inner =
      product(arena, transposed, product(arena, dense_of(arena, a, n), &basis.matrix));
  gsl_linalg_cholesky_decomp1(inner);
  for (size_t k = 0; k < dense.rank; k++)
    dense.log_det += 2 * log(gsl_matrix_get(inner, k, k));
  gsl_linalg_cholesky_invert(inner);
  dense.covariance = product(arena, &basis.matrix, product(arena, inner, transposed));
  return dense;
}

static void check(Arena *arena, const Sparse *a, const Sparse *c) {
  const size_t n = a->pattern.rows;
  const Dense dense = conditioned(arena, a, c);
  const CholeskyPlan *plan = cholesky_analyse(arena, &a->pattern, c, NULL);
  Cholesky *factor = cholesky_new(arena, plan);
  assert_int_equal(cholesky_rank(plan), dense.rank);
  assert_true(cholesky_factor(factor, a->value));
  assert_near(cholesky_log_det(factor), dense.log_det, 1e-8);
  double *inverse = NEW(arena, double, pattern_entries(&a->pattern));
  cholesky_selected_inverse(factor, inverse);
  for (size_t i = 0; i < n; i++) {
    const double *want = gsl_matrix_const_ptr(dense.covariance, i, 0);
    for (Index e = a->pattern.start[i]; e < a->pattern.start[i + 1]; e++)
      assert_near(inverse[e], want[a->pattern.column[e]], 1e-8);
    double *x = NEW(arena, double, n), *z = NEW(arena, double, n), *back = NEW(arena, double, n);
    x[i] = 1;
    cholesky_transform_gradient(factor, x, z);
    cholesky_solve(factor, x, x);
    cholesky_whiten(factor, x, back);
    for (size_t j = 0; j < n; j++)
      assert_near(back[j], z[j], 1e-8);
    cholesky_unwhiten(factor, z, back);
    for (size_t j = 0; j < n; j++) {
      assert_near(x[j], want[j], 1e-8);
      assert_near(back[j], want[j], 1e-8);
    }
  }
}

// Adds weight (s' x)^2 to the quadratic form, where s has these values on these nodes.
static void add_square(Arena *arena, TripletList *list, double weight, size_t count,
                       const Index *nodes, const double *s) {
  for (size_t k = 0; k < count * count; k++)
    PUSH(arena, *list, {nodes[k / count], nodes[k % count], weight * s[k / count] * s[k % count]});
}

static Index below(gsl_rng *rng, Index n) {
  return (Index)gsl_rng_uniform_int(rng, n);
}

// Rows of one to five entries, a few long ones, an empty one, and combinations of earlier rows.
static Sparse random_constraints(Arena *arena, gsl_rng *rng, Index n) {
  TripletList list = {0};
  const Index independent = 1 + below(rng, n / 2), rows = independent + 4;
  for (Index r = 0; r < independent; r++)
    for (Index k = r % 7 == 3 ? n : 1 + below(rng, 5); k > 0; k--)
      PUSH(arena, list, {r, below(rng, n), (k % 2 ? 1 : -1) * (0.5 + random_uniform(rng))});
  const size_t count = list.count;
  for (Index r = independent + 1; r < rows; r++)
    for (int parts = 0; parts < 3; parts++) {
      const Index source = below(rng, independent);
      const double weight = random_normal(rng);
      for (size_t e = 0; e < count; e++)
        if (list.items[e].row == source)
          PUSH(arena, list, {r, list.items[e].column, weight * list.items[e].value});
    }
  return sparse_from_triplets(arena, rows, n, list.items, list.count);
}

TEST(random_patterns_and_constraints) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (Index trial = 0; trial < 200; trial++) {
    Arena *scratch = arena_child(arena);
    const Index n = trial % 50 == 0 ? 150 : 3 + below(rng, 40);
    TripletList list = {0};
    for (Index i = 0; i < n; i++) {
      PUSH(scratch, list, {i, i, 0.2 + random_uniform(rng)});
      for (Index k = n == 150 ? 20 : trial % 4; k > 0; k--)
        add_square(scratch, &list, 1, 2, (Index[]){i, below(rng, n)},
                   (double[]){1, random_normal(rng)});
    }
    const Sparse a = sparse_from_triplets(scratch, n, n, list.items, list.count);
    const Sparse c = random_constraints(scratch, rng, n);
    check(scratch, &a, &c);
    arena_free(scratch);
  }
}

// A walk of this order times an intrinsic CAR on a random tree with chords. With `observed`, there
// are data on a few cells, and an intercept with a flat prior, which the field's level could mimic.
static void check_interaction(Arena *arena, gsl_rng *rng, Index areas, Index times, Index order,
                              bool observed) {
  const Index cells = areas * times, n = cells + observed;
  const double stencils[2][6] = {{1, -1, -1, 1}, {1, -1, -2, 2, 1, -1}};
  TripletList list = {0}, sums = {0};
  for (Index link = 1; link < 2 * areas; link++) {
    const Index i = link < areas ? link : 1 + below(rng, areas - 1), j = below(rng, i);
    for (Index t = 0; t + order < times; t++) {
      Index nodes[6];
      for (Index k = 0; k < 2 * order + 2; k++)
        nodes[k] = (t + k / 2) * areas + (k % 2 ? i : j);
      add_square(arena, &list, 1, 2 * order + 2, nodes, stencils[order - 1]);
    }
  }
  for (Index k = 0; observed && k < 4; k++)
    add_square(arena, &list, 3, 2, (Index[]){below(rng, cells), cells}, (double[]){1, 1});
  for (Index cell = 0; areas > 0 && cell < cells; cell++) {
    const Index t = cell / areas, i = cell % areas;
    PUSH(arena, sums, {t, cell, 1});
    PUSH(arena, sums, {times + i, cell, 1});
    if (order == 2) PUSH(arena, sums, {times + areas + i, cell, t - (times - 1) / 2.0});
  }
  const Sparse a = sparse_from_triplets(arena, n, n, list.items, list.count);
  const Sparse c = sparse_from_triplets(arena, times + order * areas, n, sums.items, sums.count);
  check(arena, &a, &c);
}

TEST(singular_interactions_with_all_their_sums) {
  gsl_rng *rng = random_new(arena, 2, 0);
  for (Index trial = 0; trial < 60; trial++) {
    const Index order = 1 + trial % 2;
    check_interaction(arena, rng, 2 + below(rng, 11), order + 1 + below(rng, 6), order,
                      trial % 4 > 1);
  }
}

// On the line x1 = -x2, the form has the sign of 2 - 2 r.
TEST(refuses_what_is_indefinite_on_the_subspace) {
  const Pattern full = {2, 2, (Index[]){0, 2, 4}, (Index[]){0, 1, 0, 1}};
  const Sparse sum = {{1, 2, (Index[]){0, 2}, (Index[]){0, 1}}, (double[]){1, 1}};
  Cholesky *factor = cholesky_new(arena, cholesky_analyse(arena, &full, &sum, NULL));
  assert_false(cholesky_factor(factor, (double[]){1, 1.5, 1.5, 1}));
  assert_false(cholesky_factor(factor, (double[]){1, NAN, NAN, 1}));
  assert_true(cholesky_factor(factor, (double[]){1, -1.5, -1.5, 1}));
  assert_near(cholesky_log_det(factor), log(2.5), 1e-14);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_patterns_and_constraints),
      cmocka_unit_test(singular_interactions_with_all_their_sums),
      cmocka_unit_test(refuses_what_is_indefinite_on_the_subspace),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
