// Integrals that are known in closed form, each from a poor start and a poor guess at its width.
#include "runtime/assess/quadrature.h"
#include "tests/support/check.h"

typedef struct Case {
  double (*log_f)(double t, double a);
  double a, start, log_integral;
} Case;

static double normal(double t, double sd) {
  return -(t / sd) * (t / sd) / 2 - log(sd * sqrt(2 * M_PI));
}

// A count of zero under a gamma rate of this shape, in the log of the rate.
static double log_gamma(double t, double shape) {
  return shape * t - exp(t);
}

static double cauchy(double t, double scale) {
  return -log1p(t * t / (scale * scale));
}

static double laplace(double t, double centre) {
  return -fabs(t - centre);
}

static double cliff(double t, double edge) {
  return t > edge ? normal(t, 1) : NAN;
}

// A narrow peak far out, beside a broad one.
static double two_peaks(double t, double gap) {
  return log(exp(normal(t, 1)) + exp(cauchy(t - gap, 0.05)) / (0.05 * M_PI));
}

typedef struct Cases {
  const Case *items;
  size_t count;
} Cases;

static void evaluate(void *context, const double *t, double *out) {
  const Cases *cases = context;
  for (size_t i = 0; i < cases->count; i++)
    out[i] = cases->items[i].log_f(t[i], cases->items[i].a);
}

static void check(Arena *arena, Cases cases, double tolerance) {
  double *start = NEW(arena, double, cases.count), *width = NEW(arena, double, cases.count);
  double *out = NEW(arena, double, cases.count);
  for (size_t i = 0; i < cases.count; i++)
    start[i] = cases.items[i].start, width[i] = 1;
  assert_int_equal(quadrature_integrate(quadrature_new(arena, cases.count),
                                        (Integrands){evaluate, &cases}, start, width, out),
                   0);
  for (size_t i = 0; i < cases.count; i++)
    assert_near(out[i], cases.items[i].log_integral, tolerance);
}

static void check_alone_and_together(Arena *arena, Cases cases, double tolerance) {
  for (size_t i = 0; i < cases.count; i++)
    check(arena, (Cases){cases.items + i, 1}, tolerance);
  check(arena, cases, tolerance);
}

TEST(smooth_integrands_of_any_width) {
  const Case cases[] = {{normal, 1, 2, 0},
                        {normal, 1e-7, 3e-7, 0},
                        {normal, 1e5, -2e5, 0},
                        {normal, 0.01, 30, 0},
                        {log_gamma, 0.01, -150, lgamma(0.01)},
                        {log_gamma, 0.5, 1, lgamma(0.5)},
                        {log_gamma, 1e4, 9.2, lgamma(1e4)},
                        {cauchy, 3, 100, log(3 * M_PI)}};
  check_alone_and_together(arena, (Cases){cases, COUNT_OF(cases)}, 2e-4);
}

TEST(cliffs_kinks_and_second_peaks) {
  const Case cases[] = {{laplace, 0.3, 2, log(2)},
                        {cliff, 0, 1, log(0.5)},
                        {cliff, -1.3, 0.2, log(erfc(-1.3 / M_SQRT2) / 2)},
                        {cliff, 3, 3.1, log(erfc(3 / M_SQRT2) / 2)},
                        {two_peaks, 6, 0.5, log(2)},
                        {two_peaks, 6, 6.02, log(2)}};
  check_alone_and_together(arena, (Cases){cases, COUNT_OF(cases)}, 3e-3);
}

// Wherever it falls among the nodes.
TEST(a_kink_or_a_cliff_anywhere) {
  for (int k = 0; k < 200; k++) {
    const double at = k / 100.0 - 1;
    const Case cases[] = {{laplace, at, 2, log(2)}, {cliff, at, 1.5, log(erfc(at / M_SQRT2) / 2)}};
    check(arena, (Cases){cases, COUNT_OF(cases)}, 3e-3);
  }
}

static double flat(double t, double level) {
  return level + 0 * t;
}

TEST(an_integral_that_diverges_is_reported) {
  Cases cases = {&(Case){flat, 0, 0, 0}, 1};
  double out;
  assert_int_equal(quadrature_integrate(quadrature_new(arena, 1), (Integrands){evaluate, &cases},
                                        &(double){0}, &(double){1}, &out),
                   1);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(smooth_integrands_of_any_width),
                                     cmocka_unit_test(cliffs_kinks_and_second_peaks),
                                     cmocka_unit_test(a_kink_or_a_cliff_anywhere),
                                     cmocka_unit_test(an_integral_that_diverges_is_reported)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
