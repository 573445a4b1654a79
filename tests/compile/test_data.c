// Columns, designs, filters, joins and summaries give the values worked out by hand.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

static const char *const rows = "site,year,Y,x\nB,2002,3,1\nA,2001,0,2\nC,2001,5,6\nA,2002,2,3\n";

static ModelPoint at(Arena *arena, const char *model, const char *settings) {
  return model_at(arena, (ModelFiles){.model = model, .data = rows}, settings);
}

TEST(a_design_has_an_intercept_contrasts_and_scaled_terms) {
  const ModelPoint p = at(arena,
                          "data { X = design(site, x, late = year > 2001, scale = true) }"
                          "model { y ~ poisson(mu); log(mu) = X*b; b ~ normal(0, 10) }",
                          "b[intercept]=1 b[site=B]=0.5 b[site=C]=-1 b[x]=0.2 b[late]=0.1");
  assert_string_equal(point_labels(&p, "b"), "b[intercept] b[site=B] b[site=C] b[x] b[late]");
  const double sd_x = sqrt(14.0 / 3), late = 0.5 / sqrt(1.0 / 3);
  const double eta[] = {1.5 - 0.4 / sd_x + 0.1 * late, 1 - 0.2 / sd_x - 0.1 * late,
                        0.6 / sd_x - 0.1 * late, 1 + 0.1 * late};
  assert_near(point_density(&p, "y"),
              log_poisson_mass(3, exp(eta[0])) + log_poisson_mass(0, exp(eta[1])) +
                  log_poisson_mass(5, exp(eta[2])) + log_poisson_mass(2, exp(eta[3])),
              1e-10);
  assert_string_equal(point_quantity(&p, "y")->column, "Y");
  assert_true(point_quantity(&p, "mu")->per_row);
}

TEST(a_design_by_groups_crosses_every_column) {
  const ModelPoint p = at(arena,
                          "model { y ~ normal(mu, 1); mu = design(x, by = year)*b; b ~ normal(0, 1)"
                          "  slope = b[2002, \"x\"] }",
                          "b[2002,intercept]=10 b[2002,x]=2");
  assert_string_equal(point_labels(&p, "b"),
                      "b[2001,intercept] b[2001,x] b[2002,intercept] b[2002,x]");
  assert_near(point_value(&p, "mu[4]"), 16, 1e-12);
  assert_near(point_value(&p, "slope"), 2, 0);
}

TEST(without_an_intercept_the_first_factor_keeps_every_level) {
  const ModelPoint p =
      at(arena,
         "model { y ~ normal(design(site, group(year), intercept = false)*b, 1); b ~ flat() }", "");
  assert_string_equal(point_labels(&p, "b"), "b[site=A] b[site=B] b[site=C] b[year=2002]");
}

TEST(keep_comes_before_scale_and_levels) {
  const ModelPoint p = at(arena,
                          "model { y ~ normal(mu, 1); mu = b[site] * scale(x); b ~ normal(0, 1)"
                          "  double = 2 * x; keep(double < 12 & y >= 0) }",
                          "b[A]=1 b[B]=2");
  assert_int_equal(p.compiled->rows->row_count, 3);
  assert_string_equal(point_labels(&p, "b"), "b[A] b[B]");
  assert_near(point_value(&p, "mu[1]"), -2, 1e-12);
  assert_near(point_value(&p, "mu[3]"), 1, 1e-12);
}

TEST(a_column_is_numeric_once_its_stray_word_is_dropped) {
  const ModelPoint p =
      model_at(arena,
               (ModelFiles){.model = "model { keep(y != \"lost\"); y ~ normal(0, 1) }",
                            .data = "y\n1\nlost\n2\n3\n4\n"},
               "");
  assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - 15, 1e-12);

  ModelFiles files = {.model = "model { keep(k == 1); y ~ normal(0, 1) }",
                      .data = "k;y\n1;1,5\n0;lost\n1;-0,5\n1;n/a\n"};
  const ModelPoint commas = model_at(arena, files, "y[3]=0");
  assert_near(point_density(&commas, "y"), 3 * log_normal_density(0, 0, 1) - 1.25, 1e-12);
  files.data = "k;y\n1;1.500\n0;lost\n1;2\n";
  assert_non_null(strstr(model_refusal(arena, files), "y is \"1.500\" here"));
}

TEST(dates_filter_and_index) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){
          .model =
              "model { keep(day < \"2024-03-09\"); y ~ normal(u, 1); u ~ gmrf(ar1(day, 0.5)) }",
          .data = "day,y\n2024-03-01,1\n2024-02-28,2\n2024-03-09,3\n"},
      "u[2024-02-28]=1 u[2024-03-01]=2");
  assert_near(point_density(&p, "u"),
              log_normal_density(1, 0, 1) + log_normal_density(2, 0.25, sqrt(1 - 0.0625)), 1e-10);
}

TEST(a_definition_reads_the_column_that_it_hides) {
  const ModelPoint p =
      at(arena, "model { y ~ normal(mu, 1); mu = a * x; x = x / 10; a ~ flat() }", "a=5");
  assert_near(point_value(&p, "mu[3]"), 3, 1e-12);
}

TEST(a_match_by_case_does_not_observe_a_parent) {
  const ModelPoint p = at(arena, "model { y ~ normal(X, 1); X ~ normal(0, 1) }", "");
  assert_null(point_quantity(&p, "X")->column);
  assert_string_equal(point_labels(&p, "X"), "X");
}

TEST(missing_values_become_unknowns_and_stay_missing_in_tests) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){.model =
                       "data { big = y > 1 } model { big ~ bernoulli(0.25); y ~ normal(2 * x, 1);"
                       "  x ~ normal(0, 1) }",
                   .data = "y,x\n2,NA\n,1\n0,3\n"},
      "x[1]=0.5 y[2]=4 big[2]=1");
  assert_near(point_density(&p, "y"),
              log_normal_density(2, 1, 1) + log_normal_density(4, 2, 1) +
                  log_normal_density(0, 6, 1),
              1e-12);
  assert_near(point_density(&p, "big"), log(0.25 * 0.25 * 0.75), 1e-12);
  assert_true(isnan(point_quantity(&p, "big")->data[1]));
}

TEST(ifelse_ignores_the_side_that_it_does_not_take) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){.model = "model { y ~ normal(mu, 1); mu = ifelse(is_missing(x), m, x) + "
                            "ifelse(y > 0, log(y), 0); m ~ flat() }",
                   .data = "y,x\n1,NA\n-1,3\n"},
      "m=7");
  assert_near(point_value(&p, "mu[1]"), 7, 0);
  assert_near(point_value(&p, "mu[2]"), 3, 0);
}

TEST(a_further_table_joins_by_id_and_is_observed_once_per_row_of_its_own) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){.model = "model { y ~ normal(a[site], 1); a ~ normal(g * rain, 1); g ~ flat();"
                            "  rain ~ normal(0, 10) }",
                   .data = rows,
                   .more_data = "Site,rain\nC,30\nD,40\nA,10\nB,20\n"},
      "g=0.1 a[A]=1 a[B]=2 a[C]=4");
  assert_near(point_density(&p, "a"), 3 * log_normal_density(0, 0, 1) - 0.5, 1e-12);
  assert_near(point_density(&p, "rain"), 3 * log_normal_density(0, 0, 10) - 7, 1e-12);
}

TEST(summaries_go_by_groups) {
  const ModelPoint p =
      at(arena,
         "model { y ~ poisson(v); v = a * x; a ~ gamma(1, 1)"
         "  total = sum(v, by = site); average = mean(v, by = year); spread = sd(v)"
         "  top = max(v, by = site); least = min(v); floor = max(v, 5); product = prod(v)"
         "  centred = v - mean(v, by = site)"
         "  kinds = shannon(v, by = year); seen = expected_richness(v, by = year) }",
         "a=2");
  assert_near(point_value(&p, "total[A]"), 10, 1e-12);
  assert_near(point_value(&p, "average[2001]"), 8, 1e-12);
  assert_near(point_value(&p, "spread"), 2 * sqrt(14.0 / 3), 1e-12);
  assert_near(point_value(&p, "top[A]") + point_value(&p, "top[B]"), 8, 1e-12);
  assert_near(point_value(&p, "least"), 2, 1e-12);
  assert_near(point_value(&p, "floor[1]") + point_value(&p, "floor[3]"), 17, 1e-12);
  assert_near(point_value(&p, "product"), 2 * 4 * 12 * 6, 1e-9);
  assert_near(point_value(&p, "centred[2]"), -1, 1e-12);
  assert_near(point_value(&p, "kinds[2002]"), exp(-0.25 * log(0.25) - 0.75 * log(0.75)), 1e-12);
  assert_near(point_value(&p, "seen[2002]"), 2 - exp(-2) - exp(-6), 1e-12);
}

TEST(matrices_multiply_transpose_and_invert) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){.model =
                       "model { a ~ flat(); M = rbind(c(a, 1, 0), c(2, 0, a)); S = M %*% t(M)"
                       "  P = inverse(S); d = logdet(S); v = c(1, 2) %*% M; D = diag(diag(S)) }"},
      "a=3");
  assert_near(point_value(&p, "S[1,2]"), 6, 1e-12);
  assert_near(point_value(&p, "d"), log(94), 1e-12);
  assert_near(point_value(&p, "P[1,1]"), 13.0 / 94, 1e-12);
  assert_near(point_value(&p, "v[3]"), 6, 1e-12);
  assert_near(point_value(&p, "D[2,2]") + point_value(&p, "D[1,2]"), 13, 1e-12);
}

TEST(names_can_be_fixed_and_observations_ignored) {
  const FixedValue fixed[] = {{"b", (double[]){1, 0.5}, 2}};
  ModelFiles files = {.model = "model { y ~ normal(design(x)*b, 1); b ~ normal(0, 1) }",
                      .data = rows,
                      .options = {.ignore_observations = true, .fixed = fixed, .fixed_count = 1}};
  const ModelPoint p = model_at(arena, files, "y[1]=1.5 y[2]=2 y[3]=4 y[4]=3.5");
  assert_near(point_density(&p, NULL), 4 * log_normal_density(0, 0, 1) - 0.5, 1e-12);
  assert_near(point_value(&p, "b[x]"), 0.5, 0);
  files.options.fixed = &(FixedValue){"b", (double[]){1, 2, 3}, 3};
  assert_non_null(strstr(model_refusal(arena, files), "fixed at 3"));
  files.options.fixed = &(FixedValue){"c", (double[]){1}, 1};
  assert_non_null(strstr(model_refusal(arena, files), "`c` cannot be fixed"));
}

TEST(names_match_despite_case_and_spaces_in_any_alphabet) {
  const ModelPoint p = model_at(arena,
                                (ModelFiles){.model = "model { y ~ normal(año + łódź + цена, 1) }",
                                             .data = " Y ,AÑO,ŁÓ DŹ,Цена\n6,1,2,3\n"},
                                "");
  assert_near(point_density(&p, "y"), log_normal_density(0, 0, 1), 1e-12);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_design_has_an_intercept_contrasts_and_scaled_terms),
      cmocka_unit_test(a_design_by_groups_crosses_every_column),
      cmocka_unit_test(without_an_intercept_the_first_factor_keeps_every_level),
      cmocka_unit_test(keep_comes_before_scale_and_levels),
      cmocka_unit_test(a_column_is_numeric_once_its_stray_word_is_dropped),
      cmocka_unit_test(dates_filter_and_index),
      cmocka_unit_test(a_definition_reads_the_column_that_it_hides),
      cmocka_unit_test(a_match_by_case_does_not_observe_a_parent),
      cmocka_unit_test(missing_values_become_unknowns_and_stay_missing_in_tests),
      cmocka_unit_test(ifelse_ignores_the_side_that_it_does_not_take),
      cmocka_unit_test(a_further_table_joins_by_id_and_is_observed_once_per_row_of_its_own),
      cmocka_unit_test(summaries_go_by_groups),
      cmocka_unit_test(matrices_multiply_transpose_and_invert),
      cmocka_unit_test(names_can_be_fixed_and_observations_ignored),
      cmocka_unit_test(names_match_despite_case_and_spaces_in_any_alphabet),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
