// What the user gave is paired as it was meant, or else refused.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

static const char *const houses = "county,y\n2,1\n2,2\n2,3\n1,4\n3,5\n3,6\n";

static ModelPoint joined(Arena *arena, const char *statements, const char *first,
                         const char *second) {
  const char *model = arena_format(arena, "model { g ~ flat(); %s }", statements);
  return model_at(arena, (ModelFiles){model, first, .more_data = second}, "g=1");
}

static void assert_values(const ModelPoint *point, const char *name, const double *wanted,
                          size_t count) {
  const NodeId node = point_quantity(point, name)->node;
  assert_int_equal(node_length(point->compiled->model, node), count);
  for (size_t i = 0; i < count; i++)
    assert_near(state_value(point->state, node)[i], wanted[i], 1e-12);
}

TEST(a_loop_over_a_further_table_reads_its_rows_by_key) {
  static const char *const loops[] = {
      "for (j in 1:3) { a[j] = g * u[j] }",
      "a = g * u[1:max(county)]",
      "twice = 2 * u; for (j in 1:3) { a[j] = g * twice[j] / 2 }",
      "a[1] = g * u[1]; for (j in 2:3) { a[j] = a[j - 1] + u[j] - u[j - 1] }",
  };
  for (size_t k = 0; k < COUNT_OF(loops); k++) {
    const char *statements =
        arena_format(arena, "%s; for (i in 1:6) { y[i] ~ normal(a[county[i]], 1) }", loops[k]);
    const ModelPoint p = joined(arena, statements, houses, "county,u\n3,30\n1,10\n2,20\n");
    assert_values(&p, "a", (double[]){10, 20, 30}, 3);
  }
}

TEST(counties_without_houses_keep_their_place) {
  const ModelPoint p = joined(arena, "for (j in 1:7) { a[j] = g * u[j] } y ~ normal(a[county], 1)",
                              houses, "county,u\n7,70\n1,10\n2,20\n3,30\n4,40\n5,50\n6,60\n");
  assert_values(&p, "a", (double[]){10, 20, 30, 40, 50, 60, 70}, 7);
}

TEST(a_loop_over_the_rows_or_by_the_key_reads_each_rows_own) {
  static const char *const uses[] = {"for (i in 1:6) { m[i] = g * u[i] }",
                                     "for (i in 1:6) { m[i] = g * u[county[i]] }",
                                     "m = g * u[county]"};
  for (size_t k = 0; k < COUNT_OF(uses); k++) {
    const ModelPoint p = joined(arena, arena_format(arena, "%s; y ~ normal(m, 1)", uses[k]), houses,
                                "county,u\n3,30\n1,10\n2,20\n");
    assert_values(&p, "m", (double[]){20, 20, 20, 10, 30, 30}, 6);
  }
}

TEST(named_counties_are_counted_only_if_their_order_is_clear) {
  ModelFiles files = {"model { g ~ flat(); for (j in 1:2) { a[j] ~ normal(m[j], 1); m[j] = g * "
                      "u[j] } y ~ normal(a[county], 1) }",
                      "county,y\nb,1\nb,2\na,3\n", .more_data = "county,u\na,10\nb,20\n"};
  const ModelPoint p = model_at(arena, files, "g=1 a[a]=10 a[b]=20");
  assert_near(point_density(&p, "a"), 2 * log_normal_density(0, 0, 1), 1e-12);
  files.more_data = "county,u\nb,20\na,10\n";
  assert_non_null(strstr(model_refusal(arena, files), "as the file has them or in the order of"));
}

TEST(ids_that_differ_in_their_decimals_are_not_pooled) {
  const char *plots = "plot,y\n1.1,1\n1.10,2\n1.2,3\n";
  const ModelFiles join = {"model { y ~ normal(u, 1) }", plots,
                           .more_data = "plot,u\n1.1,0\n1.2,0\n"};
  assert_non_null(strstr(model_refusal(arena, join), "1.1 and 1.10 are one number"));
  const ModelFiles two_columns = {
      "model { y ~ normal(s[group(home)] - s[group(away)], 1); s ~ flat() }",
      .data = "home,away,y\n1.1,1.10,0\n1.2,1.2,0\n"};
  const ModelPoint p = model_at(arena, two_columns, "");
  assert_string_equal(point_labels(&p, "s"), "s[1.1] s[1.10] s[1.2]");
}

TEST(stated_levels_order_the_categories_and_choose_the_reference) {
  const char *rows = "y,dose\nlow,10\nhigh,5\nhigh,20\nmid,10\n";
  const ModelFiles files = {
      "data { y = group(y, levels = c(\"low\", \"mid\", \"high\", \"extreme\")) }"
      "model { y ~ categorical(c(0.1, 0.2, 0.3, 0.4)); b ~ flat(); m = design(group(dose, levels = "
      "c(20, 5, 10))) * b }",
      .data = rows};
  const ModelPoint p = model_at(arena, files, "b[intercept]=1 b[dose=5]=2 b[dose=10]=4");
  assert_near(point_density(&p, "y"), log(0.1 * 0.3 * 0.3 * 0.2), 1e-12);
  assert_values(&p, "m", (double[]){5, 3, 1, 5}, 4);
  const ModelFiles lacking = {
      "model { z ~ normal(a[group(y, levels = c(\"low\", \"high\"))], 1); a ~ flat() }",
      .data = rows};
  assert_non_null(strstr(model_refusal(arena, lacking), "`levels` lacks mid"));
}

TEST(a_date_needs_no_quotes_but_is_never_arithmetic) {
  static const char *const tests[] = {"keep(day >= 2020-01-01)", "keep(2020-01-01 <= day)",
                                      "start = 2019-12-31; keep(day > start)",
                                      "keep(day != 2019-05-01)", "keep(day >= 18262)"};
  ModelFiles files = {.data = "day,y\n2019-05-01,1\n2020-05-01,5\n2021-05-01,6\n"};
  for (size_t k = 0; k < COUNT_OF(tests); k++) {
    files.model = arena_format(arena, "model { %s; y ~ normal(m, 1); m ~ flat() }", tests[k]);
    const ModelPoint p = model_at(arena, files, "");
    assert_values(&p, "y", (double[]){5, 6}, 2);
  }
  static const char *const slips[] = {"2020-01", "1/1/2020", "2020/01/01", "2020-1-1"};
  for (size_t k = 0; k < COUNT_OF(slips); k++) {
    files.model = arena_format(arena, "model { keep(day >= %s); y ~ normal(0, 1) }", slips[k]);
    assert_non_null(strstr(model_refusal(arena, files), "write a date in quotes"));
  }
}

TEST(a_design_takes_the_vectors_and_matrices_of_arrays) {
  const ModelFiles files = {
      "model { y ~ normal(m, 1); m = design(x, group(g), Z) * b; b ~ flat() }",
      .data = "{\"y\": [0, 0, 0], \"x\": [1, 2, 3], \"g\": [1, 2, 2], \"Z\": [[1, 0], [0, 0], [0, "
              "5]]}"};
  const ModelPoint p =
      model_at(arena, files, "b[intercept]=1 b[x]=10 b[g=2]=100 b[Z.1]=1000 b[Z.2]=2000");
  assert_values(&p, "m", (double[]){1011, 121, 10131}, 3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_loop_over_a_further_table_reads_its_rows_by_key),
      cmocka_unit_test(counties_without_houses_keep_their_place),
      cmocka_unit_test(a_loop_over_the_rows_or_by_the_key_reads_each_rows_own),
      cmocka_unit_test(named_counties_are_counted_only_if_their_order_is_clear),
      cmocka_unit_test(ids_that_differ_in_their_decimals_are_not_pooled),
      cmocka_unit_test(stated_levels_order_the_categories_and_choose_the_reference),
      cmocka_unit_test(a_date_needs_no_quotes_but_is_never_arithmetic),
      cmocka_unit_test(a_design_takes_the_vectors_and_matrices_of_arrays),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
