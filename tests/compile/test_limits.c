// A model past a limit is refused, and one within them all is built.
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
  const ModelFiles doubling = {
      .model = arena_format(arena, "%s\nmodel { a ~ normal(f59(0), 1) }", defs)};
  assert_non_null(strstr(model_refusal(arena, doubling), "with this, the model takes more than"));
}

TEST(a_block_may_define_ten_thousand_names) {
  char *names = NEW(arena, char, 200000), *end = names;
  for (int k = 1; k < 10000; k++)
    end += sprintf(end, "s%d = 1\n", k);
  ModelFiles files = {.model = arena_format(arena, "model { %s y ~ normal(s9999, 1) }", names)};
  const ModelPoint p = model_at(arena, files, "y=1");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
  files.model = arena_format(arena, "model { %s y ~ normal(m, 1); m = 1 }", names);
  assert_non_null(strstr(model_refusal(arena, files), "up to 10000 names"));
}

TEST(a_long_loop_is_refused_only_if_its_steps_wait_for_each_other) {
  ModelFiles files = {.model = "model { z[1] = 0; for (t in 1:200002) { z[t + 1] = z[t] + 1 } }"};
  assert_non_null(strstr(model_refusal(arena, files), "this recurrence takes 200003"));
  files.model = "model { z[1:100000] = 1; for (t in 100001:300001) { z[t] = z[t - 100000] + 1 }\n"
                "y ~ normal(z[300001], 1) }";
  const ModelPoint p = model_at(arena, files, "y=4");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

TEST(only_a_submodel_takes_a_long_loop_apart) {
  ModelFiles files = {.model = "def g(x) { u ~ normal(x, 1); return u }\n"
                               "model { for (t in 1:200003) { z[t] = 1 + g(t) } }"};
  assert_non_null(strstr(model_refusal(arena, files), "built in 200003 separate steps"));
  files.model = "def g(x) { u = x + 1; return u }\n"
                "model { for (t in 1:200003) { z[t] = g(t) }; y ~ normal(z[200003], 1) }";
  const ModelPoint p = model_at(arena, files, "y=200004");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

// Each would take gigabytes if it were made first.
TEST(one_array_or_loop_that_is_too_large_is_refused_before_it_is_made) {
  static const char *const models[][2] = {
      {"u = 1:(length(y) * 1e9)", "an array of 4000000000 values"},
      {"u = identity(1e5)", "an array of 10000000000 values"},
      {"for (i in 1:(max(g) * 1e9)) { u[i] = i }", "would run 10000000000 times"},
      {"for (i in 1:1000) { for (j in 1:1e7) { u[i, j] = i } }", "would run 10000000000 times"},
  };
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const ModelFiles files = {.model = arena_format(arena, "model { %s }", models[k][0]),
                              .data = rows};
    assert_non_null(strstr(model_refusal(arena, files), models[k][1]));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(runaway_models_meet_a_limit),
      cmocka_unit_test(a_block_may_define_ten_thousand_names),
      cmocka_unit_test(a_long_loop_is_refused_only_if_its_steps_wait_for_each_other),
      cmocka_unit_test(only_a_submodel_takes_a_long_loop_apart),
      cmocka_unit_test(one_array_or_loop_that_is_too_large_is_refused_before_it_is_made),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
