// A model past a limit is refused before the work is done, and one within them all is not.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <stdio.h>
#include <string.h>

static const char *const rows = "g,y,x\n2,3,0.5\n1,0,-1\n10,5,2\n1,2,1.5\n";

TEST(runaway_models_meet_a_limit) {
  const char *chain = "a0 ~ flat()", *defs = "def f0(x) = x";
  Arena *scratch = arena_child(arena);
  char *text = NEW(scratch, char, 100000), *end = text;
  for (int k = 3000; k > 0; k--)
    end += sprintf(end, "a%d = -a%d\n", k, k - 1);
  assert_non_null(
      strstr(model_refusal(
                 arena, (ModelFiles){.model = arena_format(arena, "model { %s %s }", text, chain)}),
             "deep"));
  for (int k = 1; k < 60; k++)
    defs = arena_format(scratch, "%s def f%d(x) = f%d(f%d(x))", defs, k, k - 1, k - 1);
  // At the outermost call, and so before any of the work.
  const ModelFiles doubling = {
      .model = arena_format(arena, "%s\nmodel { a ~ normal(f59(0), 1) }", defs)};
  assert_non_null(
      strstr(model_refusal(arena, doubling), ":2:20: error: with this, the model takes"));
}

TEST(a_long_loop_is_refused_only_if_its_steps_wait_for_each_other) {
  ModelFiles files = {.model = "model { z[1] = 0; for (t in 1:200001) {\n"
                               "z[t + 1] ~ poisson(m[t]); m[t] = z[t] + 1 } }"};
  assert_non_null(strstr(model_refusal(arena, files), ":2:1: error: this recurrence takes 399996"));
  files.model = "model { z[1:100000] = 1; for (t in 100001:300001) { z[t] = z[t - 100000] + 1 }\n"
                "y ~ normal(z[300001], 1) }";
  const ModelPoint p = model_at(arena, files, "y=4");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

TEST(a_submodel_in_a_long_loop_is_refused_before_its_array_is_laid_out) {
  // Laying out would find that z[1] is defined twice.
  ModelFiles files = {.model = "def g(x) { u ~ normal(x, 1); return u }\n"
                               "model { z[1] = 0; for (t in 1:200003) { z[t] = 1 + g(t) } }"};
  assert_non_null(strstr(model_refusal(arena, files), "built in 200003 separate steps"));
  files.model = "def g(x) { u = x + 1; return u }\n"
                "model { for (t in 1:200003) { z[t] = g(t) }; y ~ normal(z[200003], 1) }";
  const ModelPoint p = model_at(arena, files, "y=200004");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

// Building would first find that `q` is not defined.
static void assert_total_is_foreseen(Arena *arena, const char *statements) {
  const ModelFiles files = {
      .model = arena_format(arena, "def f(v) { w = sqrt(v); return 1 + w } model { a = q; %s }",
                            statements),
      .data = rows};
  const char *refusal = model_refusal(arena, files);
  assert_non_null(strstr(refusal, "values in all"));
  assert_null(strstr(refusal, "`q`"));
}

TEST(too_many_values_in_all_are_refused_before_any_is_made) {
  const char *vectors = "", *loop = "", *repeats = "";
  for (int k = 0; k < 11; k++) {
    vectors = arena_format(arena, "%s s%d = (1:1e7) + %d;", vectors, k, k);
    loop = arena_format(arena, "%s s%d[i, j] = x[i] + j;", loop, k);
    repeats = arena_format(arena, "%s s%d = rep(%d, 19 * 1e6);", repeats, k, k);
  }
  assert_total_is_foreseen(arena, vectors);
  assert_total_is_foreseen(arena, repeats);
  assert_total_is_foreseen(
      arena,
      arena_format(arena, "n = 5001; for (i in 1:(n - 1)) { for (j in 1:1000) { %s } }", loop));
  const char *idle = "model { y ~ normal(0, 1); z[1] = 0; for (i in 2:1) { z[i] = sum(%s) } }";
  const char *terms = "(1:2e7) + (1:2e7) + (1:2e7) + (1:2e7) + (1:2e7) + (1:2e7)";
  const ModelPoint p =
      model_at(arena, (ModelFiles){.model = arena_format(arena, idle, terms)}, "y=0");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

// `pattern` defines s(k + 1), given k + 1 and k.
static const char *in_turn(Arena *arena, const char *first, const char *pattern) {
  for (int k = 0; k < 11; k++)
    first = arena_format(arena, "%s; %s", first, arena_format(arena, pattern, k + 1, k));
  return first;
}

TEST(sizes_are_foreseen_through_data_names_and_defs) {
  static const char *const models[][2] = {
      {"n = length(y) * 4e6", "s%d = (1:n) + %d"},
      {"s0 = rep(x, 4.9e6)", "s%d = exp(s%d)"},
      {"s0 = rep(x, 4e6)", "s%d ~ dnorm(s%d, 1)"},
      {"s0 = 1:(max(g) * 1.9e6)", "s%d = f(s%d)"},
      {"s0 = 1:1.9e7", "s%d = 1:(length(s%d) - 1)"},
      {"k = round(sum(x) * 1460)", "s%d = identity(k + %d)"},
      {"n = c(2e6, 1e6, 1e6)", "for (i in 1:3) { for (j in 1:n[i]) { s%d[i, j] = x[i] + %d } }"},
  };
  for (size_t k = 0; k < COUNT_OF(models); k++)
    assert_total_is_foreseen(arena, in_turn(arena, models[k][0], models[k][1]));
}

TEST(the_rows_give_a_design_its_length) {
  enum { ROWS = 100000, NAMES = 2001 };
  char *data = NEW(arena, char, 2 * ROWS + 3), *end = stpcpy(data, "x\n");
  for (size_t i = 0; i < ROWS; i++)
    end = stpcpy(end, "1\n");
  char *model = end = NEW(arena, char, 24 * NAMES + 64);
  end = stpcpy(end, "model { a = q; X = design(x); b ~ flat(); s0 = X*b");
  for (int k = 0; k < NAMES; k++)
    end += sprintf(end, "; s%d = -s%d", k + 1, k);
  stpcpy(end, "}");
  const char *refusal = model_refusal(arena, (ModelFiles){.model = model, .data = data});
  assert_non_null(strstr(refusal, "values in all"));
  assert_null(strstr(refusal, "`q`"));
}

TEST(one_array_or_loop_that_is_too_large_does_not_wait_for_the_others) {
  static const char *const models[][2] = {
      {"u = 1:(length(y) * 1e9)", "an array of 4000000000 values"},
      {"for (i in 1:(max(g) * 1e9)) { u[i] = i }", "would run 10000000000 times"},
  };
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const char *model = arena_format(arena, "model { a = q; s = exp(1:1e7); %s }", models[k][0]);
    const char *refusal = model_refusal(arena, (ModelFiles){.model = model, .data = rows});
    assert_non_null(strstr(refusal, models[k][1]));
    assert_null(strstr(refusal, "`q`"));
  }
}

// The rounds are built one by one, so no array has all their 21 million values.
TEST(a_loop_is_not_refused_for_the_size_of_all_its_rounds_together) {
  const ModelFiles files = {.model = "def g(v) { w[1] = v[1]; return w }\n"
                                     "model { s = (1:6e6) + 1; for (i in 1:21) { z[i] = g(i + "
                                     "(1:1e6)) }; y ~ normal(z[2], 1) }"};
  const ModelPoint p = model_at(arena, files, "y=3");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

TEST(a_recurrence_is_foreseen_however_its_subscripts_are_written) {
  // Laying out would find that the first element is defined twice.
  static const char *const models[] = {
      "z[1] = 0; for (t in 1:250000) { z[t] = z[max(t - 1, 1)] + 1 }",
      "z[1] = 0; for (t in 1:450000) { z[t] = z[t + 1 + t %% 2] }",
      "z[1] = 0; k = min(g); for (t in 1:250000) { z[t] = m[t]; m[t] = z[k + t] }",
      "z[1, 1] = 0; for (i in 1:2) { for (t in 1:250000) { z[i, t] = z[i, t + 1] } }",
      "z[1, 1] = 0; for (t in 1:250000) { for (i in 1:2) { z[t, i] = sum(z[t + 1, 1:2]) } }",
  };
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const ModelFiles files = {.model = arena_format(arena, "model { %s }", models[k]),
                              .data = rows};
    assert_non_null(strstr(model_refusal(arena, files), "this recurrence takes"));
  }
}

TEST(subscripts_that_only_look_like_a_long_recurrence_are_built) {
  static const char *const models[] = {
      "z[1] = 0; for (t in 2:210000) { z[t] = z[ifelse(t %% 2 == 0, 1, t - 1)] + 1 }"
      "y ~ normal(z[209999], 1)",
      "z[1, 1:210000] = 1; for (t in 2:210000) { z[2, t] = z[1, t - 1] + 1 }"
      "y ~ normal(z[2, 210000], 1)",
  };
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const ModelFiles files = {.model = arena_format(arena, "model { %s }", models[k])};
    const ModelPoint p = model_at(arena, files, "y=2");
    assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(runaway_models_meet_a_limit),
      cmocka_unit_test(a_long_loop_is_refused_only_if_its_steps_wait_for_each_other),
      cmocka_unit_test(a_submodel_in_a_long_loop_is_refused_before_its_array_is_laid_out),
      cmocka_unit_test(too_many_values_in_all_are_refused_before_any_is_made),
      cmocka_unit_test(sizes_are_foreseen_through_data_names_and_defs),
      cmocka_unit_test(the_rows_give_a_design_its_length),
      cmocka_unit_test(one_array_or_loop_that_is_too_large_does_not_wait_for_the_others),
      cmocka_unit_test(a_loop_is_not_refused_for_the_size_of_all_its_rounds_together),
      cmocka_unit_test(a_recurrence_is_foreseen_however_its_subscripts_are_written),
      cmocka_unit_test(subscripts_that_only_look_like_a_long_recurrence_are_built),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
