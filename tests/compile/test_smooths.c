// smooth(): its basis and penalty against the definition of a spline, and its use in a model.
#include "src/builtins/smooth.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

enum { MOST = 8 };
static const double knots[] = {-3, -2.9, 0, 1, 4.5, 7};

// Differences of a cubic give its second derivative exactly. `step` is signed, so they may be
// one-sided.
static double derivative(const Spline *spline, size_t j, double x, double step, size_t order) {
  static const double stencils[3][4] = {{1}, {-11.0 / 6, 3, -1.5, 1.0 / 3}, {2, -5, 4, -1}};
  double basis[MOST], sum = 0;
  for (size_t k = 0; k < 4; k++) {
    spline_basis(spline, x + (double)k * step, basis);
    sum += stencils[order][k] * basis[j];
  }
  return sum / pow(step / spline->width, (double)order);
}

// By Simpson's rule, which is exact for a product of two lines.
static double penalty(const Spline *spline, size_t i, size_t j) {
  double sum = 0;
  for (size_t k = 0; k + 1 < spline->knot_count; k++) {
    const double gap = knots[k + 1] - knots[k];
    for (size_t point = 0; point < 3; point++) {
      const double x = knots[k] + gap * (double)point / 2, step = point == 2 ? -gap / 8 : gap / 8;
      sum += gap / spline->width * (point == 1 ? 4 : 1) / 6 * derivative(spline, i, x, step, 2) *
             derivative(spline, j, x, step, 2);
    }
  }
  return sum;
}

TEST(the_basis_is_twice_differentiable_and_its_penalty_is_the_identity) {
  for (size_t count = 3; count <= COUNT_OF(knots); count++)
    for (int cyclic = 0; cyclic < 2; cyclic++) {
      const Spline spline = spline_new(arena, knots, count, cyclic);
      for (size_t j = 0; j < spline.size; j++) {
        for (size_t k = 0; k < 3 * count; k++)
          assert_near(derivative(&spline, j, knots[k / 3], 0.03, k % 3),
                      derivative(&spline, j, knots[k / 3], -0.03, k % 3), 1e-8);
        for (size_t i = 0; i <= j; i++)
          assert_near(penalty(&spline, i, j), i == j, 1e-8);
        if (cyclic)
          assert_near(derivative(&spline, j, -1 - 2 * spline.width, 1, 0),
                      derivative(&spline, j, -1, 1, 0), 1e-12);
        else
          assert_near(fabs(derivative(&spline, j, 9, 5, 2)) +
                          fabs(derivative(&spline, j, -4, -5, 2)),
                      0, 1e-10);
      }
    }
}

static ModelFiles files_of(Arena *arena, const char *term) {
  const char *data = "y,x,g,month,day,two,gappy\n";
  for (int i = 0; i < 30; i++)
    data = arena_format(arena, "%s0,%d,%c,%d,2020-03-%02d,%d,%s\n", data, i * i % 23, 'a' + i % 2,
                        i % 12 + 1, i + 1, i % 2, i == 3 ? "NA" : "1");
  return (ModelFiles){arena_format(arena, "model { y ~ normal(f, 1); f ~ %s }", term),
                      .data = data};
}

static const double *curve_of(const ModelPoint *point) {
  return state_value(point->state, point_quantity(point, "f")->node);
}

TEST(each_curve_is_centred_and_has_the_size_of_its_sd) {
  const ModelPoint p = model_at(arena, files_of(arena, "smooth(x, 1, k = 6, by = g)"), "");
  const Smooth *smooth = p.compiled->smooths.items[0];
  assert_string_equal(smooth->name, "f");
  assert_string_equal(point_labels(&p, "f.slope"), "f.slope[a] f.slope[b]");
  const double *slope = state_value(p.state, smooth->slope);
  const double *wiggle = state_value(p.state, smooth->wiggle);
  double sums[2] = {0}, lines = 0, variance = 0, overlap = 0, weights[4];
  for (size_t i = 0; i < 30; i++) {
    const double line = smooth_weights(smooth, i % 2, smooth->x[i], weights);
    double curve = line * slope[i % 2];
    for (size_t j = 0; j < 4; j++) {
      curve += weights[j] * wiggle[i % 2 * 4 + j];
      variance += weights[j] * weights[j] / 30;
      overlap += line * weights[j];
    }
    assert_near(curve_of(&p)[i], curve, 1e-12);
    sums[i % 2] += curve, lines += line * line / 30;
  }
  assert_near(fabs(sums[0]) + fabs(sums[1]) + fabs(overlap), 0, 1e-11);
  assert_near(lines, 1, 1e-12);
  assert_near(variance, 1, 1e-12);
}

TEST(units_and_spellings_do_not_change_the_curve) {
  static const char *const pairs[][2] = {
      {"smooth(x, 1)", "smooth(1e200 * x, 1, cyclic = false)"},
      {"smooth(x, 1)", "smooth(1e-200 * x, 1, k = 10)"},
      {"smooth(x, 1)", "smooth(x + 1e9, 1)"},
      {"smooth(x, 1)", "smooth((x + month / 10) - month / 10, 1)"},
      {"smooth(day, 1)", "smooth(day - 18000, 1)"},
      {"smooth(month, 1, cyclic = true)", "smooth(month + 12 * two * (x > 5), 1, period = 12)"}};
  for (size_t k = 0; k < COUNT_OF(pairs); k++) {
    const ModelPoint a = model_at(arena, files_of(arena, pairs[k][0]), "");
    const ModelPoint b = model_at(arena, files_of(arena, pairs[k][1]), "");
    for (size_t i = 0; i < 30; i++)
      assert_near(curve_of(&a)[i], curve_of(&b)[i], 1e-7);
  }
  const ModelPoint few = model_at(arena, files_of(arena, "smooth(x %% 3, 1)"), "");
  assert_string_equal(point_labels(&few, "f.wiggle"), "f.wiggle[1]");
}

TEST(what_can_have_no_curve_is_refused) {
  static const char *const cases[][2] = {
      {"smooth(two, 1)", "needs 3 distinct values or more, but `two` has 2"},
      {"smooth(gappy, 1)", "`gappy` is missing in 1 row"},
      {"smooth(g, 1)", "`g` is text"},
      {"smooth(3, 1)", "takes a whole column"},
      {"smooth(x, 1, k = 2)", "a whole number from 3 to 500"},
      {"smooth(x, 1, by = x)", "never varies where `x` is 0"},
      {"smooth(month, 1, by = floor((month - 1) / 2))", "two clumps in each group"},
      {"smooth(x, 1, period = -1)", "must be above 0"},
      {"smooth(x, 1, cyclic = true, slope_prior = normal(0, 1))", "has no slope"},
      {"spline(x)", "there is no function"}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const char *refusal = model_refusal(arena, files_of(arena, cases[k][0]));
    if (!strstr(refusal, cases[k][1])) fail_msg("%s", refusal);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_basis_is_twice_differentiable_and_its_penalty_is_the_identity),
      cmocka_unit_test(each_curve_is_centred_and_has_the_size_of_its_sd),
      cmocka_unit_test(units_and_spellings_do_not_change_the_curve),
      cmocka_unit_test(what_can_have_no_curve_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
