// A run that recomputes its long series must give what one that stores them gives. A plug-in's mark
// among the inputs makes a run store everything.
#include "runtime/base/random.h"
#include "src/run/run_length.h"
#include "src/run/sampling.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <stdlib.h>

enum { ROWS = 2300, GROUPS = 7, DRAWS = 12 };

static const char *column_text(Arena *arena, const char *name, const double *values) {
  enum { CELL = 12 };
  char *text = NEW(arena, char, (size_t)ROWS *CELL), *end = text;
  for (size_t i = 0; i < ROWS; i++)
    end +=
        isnan(values[i]) ? snprintf(end, CELL, ",null") : snprintf(end, CELL, ",%.4g", values[i]);
  return arena_format(arena, "\"%s\": [%s]", name, text + 1);
}

// y is a count, z is real with a few values missing, and `back` takes the rows in another order.
static const char *data_text(Arena *arena) {
  gsl_rng *rng = random_new(arena, 1, 1);
  const char *const names[] = {"x", "g", "y", "z", "back"};
  double *values = NEW(arena, double, COUNT_OF(names) * ROWS);
  for (size_t i = 0; i < ROWS; i++) {
    const double row[] = {random_normal(rng), (double)(1 + i * 5 % GROUPS),
                          floor(4 * random_uniform(rng)), i % 500 == 3 ? NAN : random_normal(rng),
                          (double)(1 + i * 1009 % ROWS)};
    for (size_t k = 0; k < COUNT_OF(names); k++)
      values[k * ROWS + i] = row[k];
  }
  const char *text = arena_format(arena, "{\"N\": %d, \"G\": %d", ROWS, GROUPS);
  for (size_t k = 0; k < COUNT_OF(names); k++)
    text = arena_format(arena, "%s, %s", text, column_text(arena, names[k], values + k * ROWS));
  return arena_format(arena, "%s}", text);
}

static const Analysis *sample(Inputs *inputs, const Compiled *compiled, const Plan *plan) {
  Arena *arena = inputs->arena;
  Sampling sampling = {.inputs = inputs,
                       .compiled = compiled,
                       .plan = plan,
                       .recorder = recorder_new(arena, inputs->messages, compiled, (TextList){0}),
                       .manifest.seed = 1,
                       .first_chain = 1,
                       .chains = 2,
                       .threads = 2,
                       .in_memory = true};
  set_lengths(arena, plan, sampling.recorder,
              (LengthRequest){.chains = 2, .warmup = 10, .thin = 1, .draws = DRAWS},
              &sampling.manifest.options);
  const Analysis *analysis = sample_chains(&sampling).analysis;
  assert_non_null(analysis);
  return analysis;
}

static void assert_same(double got, double want) {
  if (!(isnan(got) && isnan(want))) assert_near(got, want, 1e-9 * fmax(1, fabs(want)));
}

static const Compiled *compile_statements(Inputs *inputs, const char *statements) {
  static const char *const data_paths[] = {"data.json"};
  (void)add_text(inputs, "model", arena_format(inputs->arena, "model {\n%s\n}", statements));
  (void)add_text(inputs, *data_paths, data_text(inputs->arena));
  const Compiled *compiled = compile(
      inputs, &(CompileOptions){.model_path = "model", .data_paths = data_paths, .data_count = 1});
  if (compiled) return compiled;
  messages_flush(inputs->messages, stderr);
  abort();
}

// Returns how many columns were recomputed.
static size_t compare_with_stored(Arena *arena, const char *statements) {
  Inputs *inputs = memory_inputs(arena);
  const Compiled *compiled = compile_statements(inputs, statements);
  const Plan *plan = plan_new(arena, compiled->model, NULL, 0);
  const Analysis *lean = sample(inputs, compiled, plan);
  PUSH(arena, inputs->plugins, {"library", "hash"});
  const Analysis *full = sample(inputs, compiled, plan);
  const DrawLayout *layout = &full->run->layout;
  assert_int_equal(layout->recomputed, 0);
  assert_int_equal(lean->run->layout.width[SET_SUBSET] + lean->run->layout.recomputed,
                   layout->width[SET_SUBSET]);
  for (size_t s = 0; s < layout->series.count; s++)
    for (size_t i = 0; full->summaries[s] && i < layout->series.items[s].count; i++) {
      assert_same(lean->summaries[s][i].mean, full->summaries[s][i].mean);
      assert_same(lean->summaries[s][i].sd, full->summaries[s][i].sd);
      assert_same(lean->summaries[s][i].q97_5, full->summaries[s][i].q97_5);
    }
  for (size_t i = 0; i < layout->points; i++) {
    assert_same(lean->points[i].lpd, full->points[i].lpd);
    assert_same(lean->points[i].log_cpo, full->points[i].log_cpo);
    assert_same(lean->at_means[i], full->at_means[i]);
  }
  return lean->run->layout.recomputed;
}

TEST(a_regression_with_groups) {
  const char *model = "for (i in 1:N) { y[i] ~ dpois(mu[i]); log(mu[i]) <- b * x[i] + u[g[i]] }\n"
                      "for (j in 1:G) { u[j] ~ dnorm(0, tau) }\n"
                      "b ~ dnorm(0, 1); tau ~ dgamma(2, 2)";
  assert_int_equal(compare_with_stored(arena, model), 2 * ROWS);
}

TEST(missing_responses_and_rows_that_read_other_rows) {
  const char *model = "for (i in 1:N) { e[i] <- exp(b * x[i]); m[i] <- e[back[i]] - mean(e[]) }\n"
                      "for (i in 1:N) { z[i] ~ dnorm(m[i], tau) }\n"
                      "b ~ dnorm(0, 100); tau ~ dgamma(2, 2)";
  assert_int_equal(compare_with_stored(arena, model), 3 * ROWS - 5);
}

TEST(bounds_that_vary_and_a_random_subscript) {
  const char *model = "for (i in 1:N) { y[i] ~ dpois(rate[k] + 0.1 * g[i]) }\n"
                      "top ~ dunif(1, 3); k ~ dcat(c(1, 1))\n"
                      "for (j in 1:2) { rate[j] ~ dunif(0.5, top) }";
  assert_int_equal(compare_with_stored(arena, model), ROWS);
}

TEST(a_response_in_several_statements) {
  const char *model = "for (i in 1001:N) { y[i] ~ dpois(a * g[i]) }\n"
                      "for (i in 1:1000) { y[i] ~ dbin(p, 4) }\n"
                      "a ~ dexp(1); p ~ dbeta(1, 1)";
  assert_int_equal(compare_with_stored(arena, model), ROWS);
}

TEST(censored_values) {
  const char *model = "for (i in 1:N) { z[i] ~ dnorm(b * x[i], 1) C(0.5, ) }\n"
                      "b ~ dnorm(0, 1)";
  assert_in_range(compare_with_stored(arena, model), ROWS - 5, ROWS);
}

// A simplex cannot be restored from a draw in which a weight has been rounded to zero.
TEST(what_is_dear_to_recompute_is_stored) {
  const char *model = "for (i in 1:N) { g[i] ~ dcat(p[]); m[i] <- b * x[i] }\n"
                      "p[1:G] ~ ddirch(c(1, 1, 1, 1, 1, 1, 1)); b ~ dnorm(0, 1)";
  assert_int_equal(compare_with_stored(arena, model), ROWS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_regression_with_groups),
      cmocka_unit_test(missing_responses_and_rows_that_read_other_rows),
      cmocka_unit_test(bounds_that_vary_and_a_random_subscript),
      cmocka_unit_test(a_response_in_several_statements),
      cmocka_unit_test(censored_values),
      cmocka_unit_test(what_is_dear_to_recompute_is_stored),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
