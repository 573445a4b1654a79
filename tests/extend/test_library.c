// libtgm through its header: data from memory, options, failures and warnings.
#include "include/tgm.h"
#include "tests/support/check.h"

#include <string.h>

static void assert_status(const tgm_model *model, tgm_status got, tgm_status wanted,
                          const char *said) {
  if (got != wanted || !strstr(tgm_messages(model), said))
    fail_msg("status %d, not %d with `%s`: %s", got, wanted, said, tgm_messages(model));
}

static tgm_model *normal_mean(void) {
  tgm_model *model = tgm_model_new("model { y ~ normal(mu, 1); mu ~ flat() }");
  assert_int_equal(tgm_set_numbers(model, "y", (double[]){100}, 1), TGM_OK);
  assert_int_equal(tgm_set_numbers(model, "y", (double[]){1.5, NAN, 2.5, 3, 5}, 5), TGM_OK);
  return model;
}

TEST(missing_values_are_predicted_and_threads_change_nothing) {
  tgm_model *model = normal_mean();
  assert_int_equal(tgm_monitor(model, "y"), TGM_OK);
  assert_int_equal(tgm_monitor(model, "mu"), TGM_OK);
  assert_status(model, tgm_compile(model), TGM_OK, "");
  assert_string_equal(tgm_parameter_name(model, 0), "y[2]");
  assert_null(tgm_parameter_name(model, 2));
  assert_null(tgm_draws(model, 0));

  assert_status(model, tgm_sample(model), TGM_OK, "");
  assert_string_equal(tgm_messages(model), "");
  assert_true(tgm_converged(model));
  assert_non_null(strstr(tgm_verdict(model), "Converged. R-hat"));
  assert_near(tgm_summary(model, 1, "mean"), 3, 0.03);
  assert_near(tgm_summary(model, 0, "sd"), sqrt(1.25), 0.05);
  assert_true(isnan(tgm_summary(model, 0, "mode")));
  const size_t total = tgm_chain_count(model) * tgm_draw_count(model);
  const double *first = COPY(arena, double, tgm_draws(model, 1), total);
  assert_int_equal(tgm_set_option(model, "threads", 3), TGM_OK);
  assert_int_equal(tgm_sample(model), TGM_OK);
  assert_memory_equal(first, tgm_draws(model, 1), total * sizeof *first);

  assert_int_equal(tgm_set_option(model, "draws", 3), TGM_OK);
  assert_status(model, tgm_sample(model), TGM_OK, "not converged");
  assert_false(tgm_converged(model));
  assert_non_null(strstr(tgm_verdict(model), "Not converged."));
  tgm_model_free(model);
}

TEST(files_and_labels_come_from_memory_alone) {
  static const char edges[] = "from,to\n\"a, b\",c\n";
  tgm_model *model = tgm_model_new("model { y ~ normal(u, 1)\n"
                                   "u ~ gmrf(car(graph(\"Makefile\", id), 0.5)) }");
  assert_int_equal(tgm_set_numbers(model, "y", (double[]){1, 2}, 2), TGM_OK);
  assert_int_equal(tgm_set_labels(model, "id", (const char *[]){"c", "a, b"}, 2), TGM_OK);
  assert_status(model, tgm_compile(model), TGM_BAD_INPUT, "no copy of `Makefile`");
  assert_int_equal(tgm_set_file(model, "Makefile", edges, strlen(edges)), TGM_OK);
  assert_int_equal(tgm_monitor(model, "u"), TGM_OK);
  assert_status(model, tgm_sample(model), TGM_OK, "");
  assert_string_equal(tgm_parameter_name(model, 0), "u[a, b]");
  assert_near(tgm_summary(model, 0, "mean"), 4.5 / 3.75, 0.08); // (Q + I)^-1 y
  tgm_model_free(model);
}

static void assert_parameters(tgm_model *model, const char *const *names, size_t count) {
  assert_status(model, tgm_compile(model), TGM_OK, "");
  assert_int_equal(tgm_parameter_count(model), count);
  for (size_t k = 0; k < count; k++)
    assert_string_equal(tgm_parameter_name(model, k), names[k]);
}

TEST(columns_keep_their_types) {
  tgm_model *model = tgm_model_new("model { y ~ normal(a[g], 0.001); a[g] ~ normal(0, 100) }");
  assert_int_equal(tgm_set_numbers(model, "y", (double[]){1.125, 2.375, 3.625}, 3), TGM_OK);
  assert_int_equal(tgm_set_labels(model, "g", (const char *[]){"1,5", "NA", "none"}, 3), TGM_OK);
  assert_status(model, tgm_sample(model), TGM_OK, "");
  assert_string_equal(tgm_messages(model), "");
  assert_string_equal(tgm_parameter_name(model, 1), "a[NA]");
  assert_near(tgm_summary(model, 0, "mean"), 1.125, 1e-4);
  tgm_model_free(model);

  model = tgm_model_new("model { y ~ normal(design(g) * b, 1); b ~ normal(0, 10) }");
  assert_int_equal(tgm_set_numbers(model, "y", (double[]){1, 2, 3}, 3), TGM_OK);
  assert_int_equal(tgm_set_labels(model, "g", (const char *[]){"10", "2", "1"}, 3), TGM_OK);
  assert_parameters(model, (const char *[]){"b[intercept]", "b[g=2]", "b[g=10]"}, 3);
  const char *const levels[] = {"low", "mid", "high", "low"}, *const labels[] = {"high", "low",
                                                                                 "mid"};
  assert_status(model, tgm_set_factor(model, "g", labels, 3, levels, 2), TGM_BAD_USAGE,
                "`high` in row 1");
  assert_status(model, tgm_set_factor(model, "g", labels, 3, levels, 4), TGM_BAD_USAGE, "twice");
  assert_int_equal(tgm_set_factor(model, "g", labels, 3, levels, 3), TGM_OK);
  assert_parameters(model, (const char *[]){"b[intercept]", "b[g=mid]", "b[g=high]"}, 3);
  tgm_model_free(model);
}

TEST(labels_may_be_dates_or_truth_values) {
  tgm_model *model = tgm_model_new("model { y ~ bernoulli(ilogit(u)); u ~ gmrf(rw1(t), 1) }");
  assert_int_equal(tgm_set_labels(model, "y", (const char *[]){"yes", "no"}, 2), TGM_OK);
  assert_int_equal(tgm_set_labels(model, "t", (const char *[]){"2024-01", "2023-12"}, 2), TGM_OK);
  assert_int_equal(tgm_monitor(model, "u"), TGM_OK);
  assert_parameters(model, (const char *[]){"u[2023-12]", "u[2024-01]"}, 2);
  tgm_model_free(model);
}

TEST(it_warns_as_the_command_does) {
  tgm_model *model = tgm_model_new("model { y ~ normal(a + b, 1); a ~ flat(); b ~ flat() }");
  assert_int_equal(tgm_set_numbers(model, "y", (double[]){1, -999, 3}, 3), TGM_OK);
  assert_status(model, tgm_compile(model), TGM_OK, "data:2: warning: `y` is -999 here");
  assert_non_null(strstr(tgm_messages(model), "`b` is confounded with `a`"));
  assert_non_null(strstr(tgm_data_account(model), "3 rows"));
  assert_string_equal(tgm_verdict(model), "");
  tgm_model_free(model);
}

TEST(failures_are_statuses_with_messages) {
  tgm_model *model = normal_mean();
  assert_status(model, tgm_set_option(model, "chain", 1), TGM_BAD_USAGE, "no option `chain`");
  assert_status(model, tgm_set_option(model, "chains", 0), TGM_BAD_USAGE, "from 1 to");
  assert_status(model, tgm_set_numbers(model, "x", NULL, 2), TGM_BAD_USAGE, "NULL");
  assert_status(model, tgm_monitor(model, NULL), TGM_BAD_USAGE, "NULL");
  assert_int_equal(tgm_set_numbers(model, "x", (double[]){1, 2}, 2), TGM_OK);
  assert_status(model, tgm_sample(model), TGM_BAD_INPUT, "`x` has 2 values, but `y` has 5");
  assert_int_equal(tgm_parameter_count(model), 0);
  tgm_model_free(model);

  model = tgm_model_new("model {\n y ~ normol(0, 1) }");
  assert_status(model, tgm_sample(model), TGM_BAD_INPUT, "model:2:6: error");
  tgm_model_free(model);
  assert_null(tgm_model_new(NULL));
  assert_status(NULL, tgm_sample(NULL), TGM_BAD_USAGE, "");
  assert_null(tgm_draws(NULL, 0));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(missing_values_are_predicted_and_threads_change_nothing),
      cmocka_unit_test(files_and_labels_come_from_memory_alone),
      cmocka_unit_test(columns_keep_their_types),
      cmocka_unit_test(labels_may_be_dates_or_truth_values),
      cmocka_unit_test(it_warns_as_the_command_does),
      cmocka_unit_test(failures_are_statuses_with_messages),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
