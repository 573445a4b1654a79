// GeoBUGS's predictions, walks and argument orders, against densities that are worked out here.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

static ModelPoint at(Arena *arena, const char *statements, const char *settings) {
  return model_at(arena, (ModelFiles){.model = arena_format(arena, "model { %s }", statements)},
                  settings);
}

// Old and new points together are one spatial.exp, so p(new | old) = p(old, new) / p(old).
TEST(kriging_is_the_conditional_of_the_joint_process) {
  static const char *const kappas[] = {"1", "1.5"};
  const char *points =
      "x = c(0, 1, 0.3, 0.6, 2); y = c(0, 0.2, 1, 0.5, 1); m = c(1, 2, 3, 4, 5); phi ~ flat()";
  for (size_t k = 0; k < COUNT_OF(kappas); k++) {
    const char *all = arena_format(
        arena,
        "%s; kappa = %s; S[1:3] ~ spatial.exp(m[1:3], x[1:3], y[1:3], 2, phi, kappa);"
        "five[1:5] ~ spatial.exp(m, x, y, 2, phi, kappa); four[1:4] ~ spatial.exp(m[1:4], x[1:4], "
        "y[1:4], 2, phi, kappa);"
        "i = c(1, 2, 3, 5); other[1:4] ~ spatial.exp(m[i], x[i], y[i], 2, phi, kappa);"
        "joint[1:2] ~ spatial.pred(m[4:5], x[4:5], y[4:5], S[]);"
        "for (j in 1:2) { each[j] ~ spatial.unipred(m[j + 3], x[j + 3], y[j + 3], S[]) }",
        points, kappas[k]);
    const ModelPoint p = at(arena, all,
                            "phi=0.7 S[1]=1.5 S[2]=1 S[3]=3.2 five[1]=1.5 five[2]=1 five[3]=3.2 "
                            "five[4]=4.4 five[5]=4 four[1]=1.5 four[2]=1 four[3]=3.2 four[4]=4.4 "
                            "other[1]=1.5 other[2]=1 other[3]=3.2 other[4]=4 joint[1]=4.4 "
                            "joint[2]=4 each[1]=4.4 each[2]=4");
    const double old = point_density(&p, "S");
    assert_near(point_density(&p, "joint"), point_density(&p, "five") - old, 1e-6);
    assert_near(point_density(&p, "each"),
                point_density(&p, "four") + point_density(&p, "other") - 2 * old, 1e-6);
  }
}

// From one point at distance d, the correlation is r = exp(-phi d).
TEST(kriging_takes_the_arguments_of_its_own_row) {
  const ModelPoint p = at(
      arena,
      "phi = c(1, 2); for (t in 1:2) { S[t, 1:1] ~ spatial.exp(c(0), c(0), c(0), 4, phi[t], 1.5) }"
      "z ~ spatial.unipred(0, 1, 0, S[2, ])",
      "S[1,1]=9 S[2,1]=3 z=1");
  const double r = exp(-pow(2, 1.5));
  assert_near(point_density(&p, "z"), log_normal_density(1, 3 * r, sqrt((1 - r * r) / 4)), 1e-6);
  const ModelFiles stray = {
      .model = "model { S[1:2] ~ dnorm(0, 1); z ~ spatial.unipred(0, 1, 0, S[]) }"};
  assert_non_null(strstr(model_refusal(arena, stray), "follows spatial.exp"));
}

TEST(car_proper_is_the_same_in_either_order) {
  const ModelPoint p = at(arena,
                          "adj = c(2, 1, 3, 2); num = c(1, 2, 1); C = c(1, 0.5, 0.5, 1); M = c(1, "
                          "0.5, 1); mu = c(1, 2, 1);"
                          "a[1:3] ~ car.proper(mu, C, adj, num, M, 2, 0.5); b[1:3] ~ "
                          "car.proper(adj, C, num, mu, M, 2, 0.5)",
                          "a[1]=2 a[2]=2 a[3]=0 b[1]=2 b[2]=2 b[3]=0");
  // Q = 2 (1, -1/2, 0; -1/2, 2, -1/2; 0, -1/2, 1) has determinant 12, and x'Qx is 4.
  const double wanted = (log(12) - 3 * log(2 * M_PI) - 4) / 2;
  assert_near(point_density(&p, "a"), wanted, 1e-10);
  assert_near(point_density(&p, "b"), wanted, 1e-10);
}

TEST(negative_weights_are_a_second_order_walk) {
  const char *model = "tau ~ flat(); S[1:4] ~ car.normal(c(2, 3, 1, 3, 4, 1, 2, 4, 2, 3), 3 * c(2, "
                      "-1, 2, %d, -1, -1, %d, 2, -1, 2), c(2, 3, 3, 2), tau)";
  const char *curve = "S.curve[1]=1 S.curve[2]=-1 S.curve[3]=-1 S.curve[4]=1 S.slope=2";
  const ModelPoint one =
      at(arena, arena_format(arena, model, 4, 4), arena_format(arena, "tau=1 %s", curve));
  const ModelPoint two =
      at(arena, arena_format(arena, model, 4, 4), arena_format(arena, "tau=2 %s", curve));
  assert_near(point_value(&one, "S[4]"), 1 + 2 * 1.5, 1e-10);
  // Two second differences, each of 2, have precision 3 tau.
  assert_near(point_density(&two, NULL) - point_density(&one, NULL), log(2) - 3 * (4 + 4) / 2.0,
              1e-10);
  const ModelFiles other = {
      .model = arena_format(arena, "model { %s }", arena_format(arena, model, 5, 5))};
  assert_non_null(strstr(model_refusal(arena, other), "second-order walk (rw2)"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(kriging_is_the_conditional_of_the_joint_process),
      cmocka_unit_test(kriging_takes_the_arguments_of_its_own_row),
      cmocka_unit_test(car_proper_is_the_same_in_either_order),
      cmocka_unit_test(negative_weights_are_a_second_order_walk),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
