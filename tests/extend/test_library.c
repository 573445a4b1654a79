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
      cmocka_unit_test(failures_are_statuses_with_messages),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
