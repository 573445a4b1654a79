// Every structure in the registry, and products of them, against dense algebra and finite
// differences.
#include "runtime/base/random.h"
#include "runtime/field/basis.h"
#include "runtime/field/process.h"
#include "runtime/math/cholesky.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"

#include <gsl/gsl_eigen.h>

// No structure of the registry is both intrinsic and has parameters, so here is one: a mixture of
// the two random walks, Q = K1' K1 + weight K2' K2, which leaves the level free.
static size_t two_walks_basis(Basis *basis, const Sites *sites) {
  const double second[] = {1, -2, 1};
  for (size_t t = 0; t + 2 < sites->count; t++)
    for (size_t k = 0; k < 9; k++)
      basis_add(basis, 1, t + k / 3, t + k % 3, second[k / 3] * second[k % 3]);
  return 1 + structure_named("rw1")->basis(basis, sites);
}

static void two_walks_null_space(Basis *basis, const Sites *sites) {
  structure_named("rw1")->null_space(basis, sites);
}

static bool two_walks_coefficients(const StructureCall *call, double *out) {
  out[0] = 1;
  out[1] = call->theta[0];
  return true;
}

static void two_walks_reverse(const StructureCall *call, const double *adjoint, double *out) {
  (void)call;
  out[0] += adjoint[1];
}

static const Structure two_walks = {
    .layout = NODES_STEPS,
    .parameter_count = 1,
    .parameters = {{"weight", RANK_SCALAR, 0, INFINITY, .example = 2}},
    .basis = two_walks_basis,
    .null_space = two_walks_null_space,
    .coefficients = two_walks_coefficients,
    .coefficients_reverse = two_walks_reverse};

typedef void Check(Arena *arena, gsl_rng *rng, const FieldCase *c);

static FieldCase process_case(Arena *arena, gsl_rng *rng, size_t neighbours) {
  enum { SITES = 6 };
  Point *sites = NEW(arena, Point, SITES);
  for (size_t i = 0; i < SITES; i++)
    sites[i] = point_at(random_uniform(rng), random_uniform(rng), false);
  const Process given = {covariance_named("exp_cov"), sites, SITES, 1, .neighbours = neighbours};
  FieldCase made = {process_field(arena, process_new(arena, given)),
                    .theta = NEW(arena, double, 1)};
  made.theta[0] = 0.4;
  return made;
}

// Each structure meets two others, once on either side. Then come processes, and three factors.
static void for_every_product(Arena *arena, gsl_rng *rng, Check *check) {
  const char *const partners[] = {"rw1", "ar1", "rw2", "icar"};
  for (size_t k = 0; k < 2 * structure_count(); k++) {
    const FieldCase own = small_field_case(arena, rng, structure_at(k / 2), 7, k % 3 == 0);
    const Structure *partner = structure_named(partners[(k + k / 4) % COUNT_OF(partners)]);
    const FieldCase other =
        small_field_case(arena, rng, partner, partner->layout == NODES_GRAPH ? 6 : 4, k % 5 < 2);
    const FieldCase made =
        k % 2 ? product_case(arena, own, other) : product_case(arena, other, own);
    check(arena, rng, &made);
  }
  const FieldCase walk = small_field_case(arena, rng, structure_named("rw1"), 3, true);
  const FieldCase trend = small_field_case(arena, rng, structure_named("rw2"), 4, false);
  const FieldCase map = small_field_case(arena, rng, structure_named("icar"), 7, true);
  const FieldCase others[] = {product_case(arena, walk, process_case(arena, rng, 0)),
                              product_case(arena, process_case(arena, rng, 2), trend),
                              product_case(arena, trend, map), product_case(arena, trend, trend),
                              product_case(arena, product_case(arena, walk, map), walk)};
  for (size_t k = 0; k < COUNT_OF(others); k++)
    check(arena, rng, &others[k]);
}

static void for_every_case(Arena *arena, Check *check) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t s = 0; s <= structure_count(); s++)
    for (size_t variables = 1; variables <= 4; variables++) {
      const FieldCase made =
          field_case(arena, rng, s < structure_count() ? structure_at(s) : &two_walks, variables,
                     variables % 2 == 0);
      check(arena, rng, &made);
    }
  for_every_product(arena, rng, check);
}

static double *normals(Arena *arena, gsl_rng *rng, size_t count) {
  double *values = NEW(arena, double, count);
  for (size_t i = 0; i < count; i++)
    values[i] = random_normal(rng);
  return values;
}

static double dot(const double *a, const double *b, size_t count) {
  double sum = 0;
  for (size_t i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

// The pseudo-inverse and pseudo-determinant, from the eigenvalues.
typedef struct Spectral {
  double *covariance, log_det;
  size_t nullity;
} Spectral;

static Spectral spectral(Arena *arena, const FieldCase *c) {
  const size_t n = c->field->size;
  double *values = NEW(arena, double, n), *vectors = NEW(arena, double, (n * n));
  gsl_matrix_view q =
      gsl_matrix_view_array(field_dense_precision(arena, c->work, c->field, c->theta), n, n);
  gsl_matrix_view vector_view = gsl_matrix_view_array(vectors, n, n);
  gsl_vector_view value_view = gsl_vector_view_array(values, n);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(n);
  gsl_eigen_symmv(&q.matrix, &value_view.vector, &vector_view.matrix, workspace);
  gsl_eigen_symmv_free(workspace);
  Spectral result = {.covariance = NEW(arena, double, (n * n))};
  for (size_t k = 0; k < n; k++) {
    if (fabs(values[k]) < 1e-10) {
      result.nullity++;
      continue;
    }
    result.log_det += log(values[k]);
    for (size_t e = 0; e < n * n; e++)
      result.covariance[e] += vectors[e / n * n + k] * vectors[e % n * n + k] / values[k];
  }
  return result;
}

static bool is_tabled(const Field *field) {
  if (field->factors[0]) return is_tabled(field->factors[0]) || is_tabled(field->factors[1]);
  return field->structure && field->structure->table_lower < field->structure->table_upper;
}

static void check_moments(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  const size_t n = c->field->size;
  const Spectral dense = spectral(arena, c);
  assert_int_equal(n - c->field->rank, dense.nullity);
  assert_near(field_log_det(c->work, c->theta), dense.log_det, 1e-9);
  double *log_sd = normals(arena, rng, n);
  field_log_sd(c->work, c->theta, log_sd);
  const double tolerance = is_tabled(c->field) ? 1e-6 : 1e-10;
  for (size_t i = 0; i < n; i++)
    assert_near(log_sd[i], log(dense.covariance[i * n + i]) / 2, tolerance);
}

static void check_products(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  const size_t n = c->field->size, count = c->field->coefficient_count;
  const double *q = field_dense_precision(arena, c->work, c->field, c->theta),
               *x = normals(arena, rng, n);
  double *coefficients = NEW(arena, double, count), *forms = normals(arena, rng, count);
  double *product = normals(arena, rng, n);
  field_coefficients(c->work, c->theta, coefficients);
  field_product(c->field, coefficients, x, product, forms);
  for (size_t i = 0; i < n; i++) {
    assert_near(product[i], dot(q + i * n, x, n), 1e-11);
    assert_near(field_product_row(c->field, coefficients, x, i), product[i], 1e-11);
  }
  for (size_t j = 0; j < count; j++) {
    double *unit = NEW(arena, double, count), form = 0;
    unit[j] = 1;
    for (size_t i = 0; i < n; i++)
      form += x[i] * field_product_row(c->field, unit, x, i);
    assert_near(forms[j], form, 1e-10);
  }
  // A form is also the transpose applied to x x'.
  const Pattern *pattern = &c->field->pattern;
  double *outer = NEW(arena, double, pattern_entries(pattern));
  for (size_t i = 0; i < n; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      outer[e] = x[i] * x[pattern->column[e]];
  field_precision_reverse(c->field, outer, coefficients);
  for (size_t j = 0; j < count; j++)
    assert_near(coefficients[j], forms[j], 1e-10);
}

// One pass of sparse_project must be the orthogonal projection Q Q^+, and a factor under the
// constraints must find Q's own determinant.
static void check_constraints(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  const Pattern *pattern = &c->field->pattern;
  const size_t n = c->field->size;
  const Spectral dense = spectral(arena, c);
  const double *q = field_dense_precision(arena, c->work, c->field, c->theta);
  double *x = normals(arena, rng, n), *product = NEW(arena, double, n);
  double *values = NEW(arena, double, pattern_entries(pattern));
  for (size_t i = 0; i < n; i++) {
    product[i] = dot(q + i * n, x, n);
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      values[e] = q[i * n + pattern->column[e]];
  }
  sparse_project(&c->field->constraints, x);
  for (size_t i = 0; i < n; i++)
    assert_near(x[i], dot(dense.covariance + i * n, product, n), 1e-10);
  const CholeskyPlan *plan = cholesky_analyse(arena, pattern, &c->field->constraints, NULL);
  Cholesky *factor = cholesky_new(arena, plan);
  assert_int_equal(cholesky_rank(plan), c->field->rank);
  assert_true(cholesky_factor(factor, values));
  assert_near(cholesky_log_det(factor), dense.log_det, 1e-9);
}

static void check_kronecker(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  (void)rng;
  const Field *first = c->field->factors[0], *second = c->field->factors[1];
  const size_t m = first->size, n = second->size;
  const double *q = field_dense_precision(arena, c->work, c->field, c->theta);
  const double *a = field_dense_precision(arena, field_work_new(arena, first), first, c->theta);
  const double *b = field_dense_precision(arena, field_work_new(arena, second), second,
                                          c->theta + first->theta_count);
  for (size_t i = 0; i < m * n; i++)
    for (size_t j = 0; j < m * n; j++)
      assert_near(*q++, a[i / n * m + j / n] * b[i % n * n + j % n], 1e-12);
}

// Keeps matrices symmetric, and unit diagonals as they are.
static void restrict_direction(const Field *field, size_t p, double *at) {
  if (field->factors[0]) {
    restrict_direction(field->factors[0], p, at);
    restrict_direction(field->factors[1], p, at + field->factors[0]->theta_count);
    return;
  }
  for (size_t k = 0; field->structure && k < field->structure->parameter_count; k++) {
    const StructureParameter *parameter = &field->structure->parameters[k];
    for (size_t a = 0; parameter->rank == RANK_MATRIX && a < p; a++) {
      if (parameter->unit_diagonal) at[a * p + a] = 0;
      for (size_t b = 0; b < a; b++)
        at[a * p + b] = at[b * p + a];
    }
    at += rank_length(parameter->rank, p);
  }
}

static double *random_direction(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  double *direction = normals(arena, rng, c->field->theta_count);
  restrict_direction(c->field, c->variables, direction);
  return direction;
}

typedef void Forward(FieldWork *work, const double *theta, double *out);
typedef void Reverse(FieldWork *work, const double *theta, const double *out_adjoint,
                     double *theta_adjoint);

static void log_det_forward(FieldWork *work, const double *theta, double *out) {
  *out = field_log_det(work, theta);
}

static void log_det_reverse(FieldWork *work, const double *theta, const double *out_adjoint,
                            double *theta_adjoint) {
  field_log_det_reverse(work, theta, *out_adjoint, theta_adjoint);
}

static void check_reverse(Arena *arena, gsl_rng *rng, const FieldCase *c, Forward *forward,
                          Reverse *reverse, size_t outputs) {
  const size_t count = c->field->theta_count;
  const double *weights = normals(arena, rng, outputs),
               *direction = random_direction(arena, rng, c);
  double *adjoint = normals(arena, rng, count), *moved = NEW(arena, double, count);
  double *out = NEW(arena, double, outputs), difference = 0;
  const double before = dot(adjoint, direction, count), step = 1e-6;
  for (int side = -1; side <= 1; side += 2) {
    for (size_t k = 0; k < count; k++)
      moved[k] = c->theta[k] + side * step * direction[k];
    forward(c->work, moved, out);
    difference += side * dot(out, weights, outputs) / (2 * step);
  }
  reverse(c->work, c->theta, weights, adjoint);
  assert_near(dot(adjoint, direction, count) - before, difference, 1e-6 * (1 + fabs(difference)));
}

static void check_reverses(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  check_reverse(arena, rng, c, field_coefficients, field_coefficients_reverse,
                c->field->coefficient_count);
  check_reverse(arena, rng, c, log_det_forward, log_det_reverse, 1);
  check_reverse(arena, rng, c, field_log_sd, field_log_sd_reverse, c->field->size);
  check_moments(arena, rng, c); // what is remembered has survived
}

// Each sample covariance is within 6 standard errors: of 300,000, one fails once in 1,500 seeds.
static void check_draws(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  const size_t n = c->field->size, draws = 4000, rows = c->field->constraints.pattern.rows;
  const double *covariance = spectral(arena, c).covariance;
  double *x = NEW(arena, double, n), *sums = NEW(arena, double, (n * n)),
         *excess = NEW(arena, double, rows);
  field_log_sd_reverse(c->work, c->theta, normals(arena, rng, n),
                       NEW(arena, double, c->field->theta_count));
  for (size_t d = 0; d < draws; d++) {
    assert_true(field_draw(c->work, c->theta, rng, x));
    sparse_multiply(&c->field->constraints, x, excess);
    for (size_t r = 0; r < rows; r++)
      assert_near(excess[r], 0, 1e-11);
    for (size_t i = 0; i < n; i++)
      for (size_t j = 0; j <= i; j++)
        sums[i * n + j] += x[i] * x[j];
  }
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++) {
      const double want = covariance[i * n + j];
      const double variance = covariance[i * n + i] * covariance[j * n + j] + want * want;
      assert_near(sums[i * n + j] / (double)draws, want, 6 * sqrt(variance / (double)draws));
    }
}

static void check_bad_theta(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  const double bad[] = {NAN, INFINITY, -INFINITY, -1e300, -50};
  const size_t count = c->field->theta_count;
  double *out = NEW(arena, double, c->field->size);
  for (size_t k = 0; k < count * COUNT_OF(bad); k++) {
    double *theta = COPY(arena, double, c->theta, count), *adjoint = NEW(arena, double, count);
    theta[k % count] = bad[k / count];
    assert_near(field_log_det(c->work, theta), -INFINITY, 0);
    field_log_sd(c->work, theta, out);
    assert_true(isnan(out[0]) && isnan(out[c->field->size - 1]));
    field_log_det_reverse(c->work, theta, 1, adjoint);
    field_log_sd_reverse(c->work, theta, out, adjoint);
    assert_true(isnan(adjoint[0]));
    assert_false(field_draw(c->work, theta, rng, out));
  }
  check_moments(arena, rng, c);
}

// Sizes from 1e-320 to 1e308, as a diverging trajectory gives. Most are refused; none may hang.
static void check_wild_theta(Arena *arena, gsl_rng *rng, const FieldCase *c) {
  const size_t count = c->field->theta_count;
  for (int round = 0; round < 300; round++) {
    double *theta = random_direction(arena, rng, c);
    const double common = 628 * random_uniform(rng) - 320, spread = round % 3 * 40;
    for (size_t k = 0; k < count; k++)
      theta[k] = theta[k] == 0 ? 1 : c->theta[k] * pow(10, common + spread * theta[k]);
    const double log_det = field_log_det(c->work, theta);
    assert_true(log_det < INFINITY);
  }
}

TEST(wild_parameters_give_no_nan) {
  for_every_case(arena, check_wild_theta);
}

TEST(determinants_and_variances) {
  for_every_case(arena, check_moments);
}

TEST(products) {
  for_every_case(arena, check_products);
}

TEST(constraints_span_the_null_space) {
  for_every_case(arena, check_constraints);
}

TEST(a_product_is_that_of_its_factors) {
  for_every_product(arena, random_new(arena, 1, 0), check_kronecker);
}

TEST(reverses) {
  for_every_case(arena, check_reverses);
}

TEST(draws) {
  for_every_case(arena, check_draws);
}

TEST(bad_parameters_have_no_density) {
  for_every_case(arena, check_bad_theta);
}

TEST(names_are_found) {
  for (size_t s = 0; s < structure_count(); s++)
    assert_ptr_equal(structure_named(structure_at(s)->name), structure_at(s));
  assert_null(structure_named("cart"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(determinants_and_variances),
      cmocka_unit_test(products),
      cmocka_unit_test(constraints_span_the_null_space),
      cmocka_unit_test(a_product_is_that_of_its_factors),
      cmocka_unit_test(reverses),
      cmocka_unit_test(draws),
      cmocka_unit_test(bad_parameters_have_no_density),
      cmocka_unit_test(wild_parameters_give_no_nan),
      cmocka_unit_test(names_are_found),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
