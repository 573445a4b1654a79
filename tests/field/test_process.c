// Every covariance as a field and in kriging, exact and by neighbours, against dense algebra.
#include "runtime/base/random.h"
#include "runtime/field/kriging.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"
#include "tests/support/process_cases.h"

#include <pthread.h>

// No copy of a case has more sites than ALL.
enum { EXACT = 0, FEW = 3, ALL = 14 };

typedef struct Laid {
  ProcessCase c;
  size_t n;
  const Field *field;
  FieldWork *work;
  const double *precision, *covariance; // the field's own
  double log_det;
} Laid;

static void for_every_case(Arena *arena, void (*check)(Arena *, gsl_rng *, const Laid *)) {
  const size_t neighbours[] = {EXACT, FEW, ALL};
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < covariance_count() * COUNT_OF(neighbours); k++) {
    Laid laid = {.c = process_case(arena, rng, covariance_at(k / 3), k % 2, neighbours[k % 3])};
    laid.n = laid.c.process->site_count;
    laid.field = process_field(arena, laid.c.process);
    laid.work = field_work_new(arena, laid.field);
    laid.precision = field_dense_precision(arena, laid.work, laid.field, laid.c.theta);
    laid.covariance = inverse_of(arena, laid.n, laid.precision, &laid.log_det);
    check(arena, rng, &laid);
  }
}

static double *noise(Arena *arena, gsl_rng *rng, size_t count) {
  double *values = NEW(arena, double, count);
  while (count-- > 0)
    values[count] = random_normal(rng);
  return values;
}

static void check_moments(Arena *arena, gsl_rng *rng, const Laid *laid) {
  const size_t n = laid->n;
  for (size_t e = 0; laid->c.process->neighbours != FEW && e < n * n; e++)
    assert_near(laid->covariance[e], laid->c.matrix[e], 1e-10);
  assert_near(field_log_det(laid->work, laid->c.theta), laid->log_det, 1e-9);
  double *log_sd = noise(arena, rng, n);
  field_log_sd(laid->work, laid->c.theta, log_sd);
  for (size_t i = 0; i < n; i++)
    assert_near(log_sd[i], log(laid->covariance[i * n + i]) / 2, 1e-10);
  // Each conditional is the process's own, so that the process expects x'Qx to be n.
  assert_near(vector_dot(n * n, laid->precision, laid->c.matrix), (double)n, 1e-7);
}

static void check_products(Arena *arena, gsl_rng *rng, const Laid *laid) {
  const size_t n = laid->n, count = laid->field->coefficient_count;
  const Pattern *pattern = &laid->field->pattern;
  double *x = noise(arena, rng, n), *product = noise(arena, rng, n);
  double *q = NEW(arena, double, count), *forms = noise(arena, rng, count);
  field_coefficients(laid->work, laid->c.theta, q);
  field_product(laid->field, q, x, product, forms);
  for (size_t i = 0; i < n; i++) {
    assert_near(product[i], vector_dot(n, laid->precision + i * n, x), 1e-9);
    assert_near(field_product_row(laid->field, q, x, i), product[i], 1e-9);
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      assert_near(forms[e], x[i] * x[pattern->column[e]], 0);
  }
}

// A draw is R^-1 z for its n normals z, so that x'Qx = z'z.
static void check_draws(Arena *arena, gsl_rng *rng, const Laid *laid) {
  const size_t n = laid->n;
  double *x = noise(arena, rng, n);
  for (uint64_t stream = 0; stream < 5; stream++) {
    const double *z = noise(arena, random_new(arena, 2, stream), n);
    assert_true(field_draw(laid->work, laid->c.theta, random_new(arena, 2, stream), x));
    double form = 0;
    for (size_t i = 0; i < n; i++)
      form += x[i] * vector_dot(n, laid->precision + i * n, x);
    assert_near(form, vector_dot(n, z, z), 1e-8);
  }
}

static double objective(const Laid *laid, const double *theta, const double *weights, double *out) {
  const size_t count = laid->field->coefficient_count;
  field_coefficients(laid->work, theta, out);
  field_log_sd(laid->work, theta, out + count);
  return 3 * field_log_det(laid->work, theta) + vector_dot(count + laid->n, weights, out);
}

static void check_gradients(Arena *arena, gsl_rng *rng, const Laid *laid) {
  const size_t count = laid->field->coefficient_count, size = laid->field->theta_count;
  double *weights = noise(arena, rng, count + laid->n), *out = NEW(arena, double, count + laid->n);
  double *theta = COPY(arena, double, laid->c.theta, size);
  for (int round = 0; round < 2; round++) {
    double *gradient = NEW(arena, double, size);
    field_log_det_reverse(laid->work, theta, 1, gradient);
    field_coefficients_reverse(laid->work, theta, weights, gradient);
    field_log_det_reverse(laid->work, theta, 2, gradient);
    field_log_sd_reverse(laid->work, theta, weights + count, gradient);
    for (size_t k = 0; k < size; k++) {
      const double step = 1e-5 * theta[k];
      theta[k] += step;
      const double above = objective(laid, theta, weights, out);
      theta[k] -= 2 * step;
      const double slope = (above - objective(laid, theta, weights, out)) / (2 * step);
      theta[k] += step;
      assert_near(gradient[k], slope, 1e-5 * (1 / theta[k] + fabs(slope)));
    }
    theta[0] *= 0.8;
  }
}

static void check_refusals(Arena *arena, gsl_rng *rng, const Laid *laid) {
  double *theta = COPY(arena, double, laid->c.theta, laid->field->theta_count);
  double *out = NEW(arena, double, laid->field->coefficient_count);
  theta[0] = -theta[0];
  assert_near(field_log_det(laid->work, theta), -INFINITY, 0);
  field_coefficients(laid->work, theta, out);
  assert_true(isnan(out[0]));
  assert_false(field_draw(laid->work, theta, rng, out));
  assert_false(kriging_move(kriging_new(arena, laid->c.process, NULL, 0), theta));
  assert_near(field_log_det(laid->work, laid->c.theta), laid->log_det, 1e-9);
}

// The weights solve the normal equations of the sites that they name.
static void check_weights(const ProcessCase *c, const Point *target, KrigingWeights law) {
  const Process *process = c->process;
  const size_t size = process_copy_size(process, target->copy);
  assert_int_equal(law.count, process->neighbours == FEW && size > FEW ? FEW : size);
  double variance = process_definition(process, c->theta, target, target), furthest = 0;
  for (size_t i = 0; i < law.count; i++) {
    const Point *site = &process->sites[law.site[i]];
    const double cross = process_definition(process, c->theta, target, site);
    double sum = 0;
    for (size_t j = 0; j < law.count; j++)
      sum += c->matrix[law.site[i] * process->site_count + law.site[j]] * law.weight[j];
    assert_near(sum, cross, 1e-10);
    variance -= law.weight[i] * cross;
    furthest = fmax(furthest, point_distance_squared(site, target));
  }
  assert_near(law.variance, variance, 1e-10);
  assert_true(law.variance >= 0);
  size_t as_near = 0;
  for (size_t i = 0; i < process->site_count; i++)
    as_near += process->sites[i].copy == target->copy &&
               point_distance_squared(&process->sites[i], target) <= furthest;
  assert_int_equal(as_near, law.count);
}

static void check_kriging(Arena *arena, gsl_rng *rng, const Laid *laid) {
  const size_t count = 90, first = 2;
  const Process *process = laid->c.process;
  Point *targets = scattered_points(arena, rng, count, process->class_count);
  for (Index t = 70; t < count; t++)
    targets[t].copy = t % 7;
  targets[count - 1] = process->sites[20];
  Kriging *kriging = kriging_new(arena, process, targets, count);
  const double *values = noise(arena, rng, laid->n);
  double *mean = noise(arena, rng, count), *variance = noise(arena, rng, count);
  assert_true(kriging_move(kriging, (double[]){1, 2, 3, 4, 5, 6, 7, 8}));
  assert_true(kriging_move(kriging, laid->c.theta));
  kriging_predict(kriging, values, first, count - first, mean + first, variance + first);
  for (size_t t = first; t < count; t++) {
    const KrigingWeights law = kriging_weights(kriging, t);
    check_weights(&laid->c, &targets[t], law);
    double sum = 0;
    for (size_t k = 0; k < law.count; k++)
      sum += law.weight[k] * values[law.site[k]];
    assert_near(mean[t], sum, 1e-9);
    assert_near(variance[t], law.variance, 1e-10);
  }
  assert_near(mean[count - 1], values[20], 1e-9);
  assert_near(variance[count - 1], 0, 1e-12);
}

TEST(moments_match_dense_algebra) {
  for_every_case(arena, check_moments);
}

TEST(products_match_dense_algebra) {
  for_every_case(arena, check_products);
}

TEST(draws_have_the_precision) {
  for_every_case(arena, check_draws);
}

TEST(gradients_match_differences) {
  for_every_case(arena, check_gradients);
}

TEST(a_bad_theta_has_density_zero) {
  for_every_case(arena, check_refusals);
}

TEST(kriging_solves_the_normal_equations) {
  for_every_case(arena, check_kriging);
}

static const Field *field_of(Arena *arena, const Covariance *covariance, size_t n,
                             size_t neighbours) {
  const Process process = {.covariance = covariance,
                           .sites = scattered_points(arena, random_new(arena, 3, 0), n, 1),
                           .site_count = n,
                           .class_count = 1,
                           .neighbours = neighbours};
  return process_field(arena, process_new(arena, process));
}

static double log_det_at(Arena *arena, const Field *field, const double *theta) {
  return field_log_det(field_work_new(arena, field), theta);
}

TEST(the_nugget_keeps_smooth_covariances_definite) {
  for (size_t k = 0; k < 2 * covariance_count(); k++) {
    const Covariance *covariance = covariance_at(k / 2);
    const Field *field = field_of(arena, covariance, 300, k % 2 ? 15 : EXACT);
    const double reach = pow(30, covariance->parameters[0].length_power);
    assert_true(isfinite(log_det_at(arena, field, (double[]){reach, 7.3})));
  }
}

// Half the difference of the determinants is the Kullback-Leibler divergence.
TEST(more_neighbours_come_closer) {
  const size_t n = 500, neighbours[] = {5, 15, 30};
  const double range = 0.2, allowed[] = {2e-2, 1e-3, 1e-4};
  const Covariance *covariance = covariance_named("exp_cov");
  const double exact = log_det_at(arena, field_of(arena, covariance, n, EXACT), &range);
  for (size_t k = 0; k < COUNT_OF(neighbours); k++) {
    const double own = log_det_at(arena, field_of(arena, covariance, n, neighbours[k]), &range);
    assert_near((exact - own) / 2 / (double)n, allowed[k] / 2, allowed[k] / 2);
  }
}

typedef struct Job {
  const Field *field;
  double sum;
} Job;

static void factor_often(Arena *arena, void *context) {
  Job *job = context;
  FieldWork *work = field_work_new(arena, job->field);
  for (int k = 1; k <= 100; k++)
    job->sum += field_log_det(work, (double[]){k / 100.0});
}

static void *run_job(void *job) {
  return arena_scope(factor_often, job) ? job : NULL;
}

TEST(threads_get_the_same_answers) {
  const Field *field = field_of(arena, covariance_named("exp_cov"), 100, EXACT);
  Job jobs[] = {{field, 0}, {field, 0}, {field, 0}};
  pthread_t other = {0};
  assert_non_null(run_job(&jobs[0]));
  assert_int_equal(pthread_create(&other, NULL, run_job, &jobs[1]), 0);
  run_job(&jobs[2]);
  pthread_join(other, NULL);
  assert_near(jobs[1].sum, jobs[0].sum, 0);
  assert_near(jobs[2].sum, jobs[0].sum, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(moments_match_dense_algebra),
                                     cmocka_unit_test(products_match_dense_algebra),
                                     cmocka_unit_test(draws_have_the_precision),
                                     cmocka_unit_test(gradients_match_differences),
                                     cmocka_unit_test(a_bad_theta_has_density_zero),
                                     cmocka_unit_test(kriging_solves_the_normal_equations),
                                     cmocka_unit_test(the_nugget_keeps_smooth_covariances_definite),
                                     cmocka_unit_test(more_neighbours_come_closer),
                                     cmocka_unit_test(threads_get_the_same_answers)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
