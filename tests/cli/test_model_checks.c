// The faults that only the model can show, on draws that are made up to have them or not.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "src/run/recorder.h"
#include "src/run/verdict.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <stdlib.h>
#include <string.h>

enum { CHAINS = 4, LENGTH = 250 };

typedef struct Maker {
  State *state;
  gsl_rng *rng;
  size_t chain;
  double knob;
} Maker;

// Parents must be set first.
static void set(const Maker *maker, const char *name, const double *values) {
  const Model *model = state_model(maker->state);
  for (size_t v = 0; v < model->variables.count; v++)
    if (strcmp(model->variables.items[v].name, name) == 0)
      assert_true(variable_set(maker->state, &model->variables.items[v], values));
}

static void set_number(const Maker *maker, const char *name, double value) {
  set(maker, name, &value);
}

static double normal(const Maker *maker, double mean, double sd) {
  return mean + sd * random_normal(maker->rng);
}

static const Compiled *compile_texts(Arena *arena, const char *model, const char *data) {
  static const char *const data_paths[] = {"data.json"};
  Inputs *inputs = memory_inputs(arena);
  (void)add_text(inputs, "model", model);
  (void)add_text(inputs, *data_paths, data);
  const Compiled *compiled = compile(
      inputs, &(CompileOptions){.model_path = "model", .data_paths = data_paths, .data_count = 1});
  if (!compiled) messages_flush(inputs->messages, stderr);
  assert_non_null(compiled);
  return compiled;
}

// With `monitor`, only that node is monitored.
static const char *verdict_on(Arena *arena, const Compiled *compiled, void (*draw)(const Maker *),
                              double knob, const char *monitor) {
  Messages *messages = messages_new(arena);
  const Recorder *recorder =
      recorder_new(arena, messages, compiled, (TextList){&monitor, monitor != NULL, 1});
  Manifest manifest = {.status = RUN_COMPLETE, .options = {.draws = LENGTH, .thin = 1}};
  for (size_t c = 0; c < CHAINS; c++)
    PUSH(arena, manifest.chains, {.id = c + 1});
  Run *run = run_in_memory(arena, messages, manifest, &recorder->layout);
  run->compiled = compiled;
  Maker maker = {state_new(arena, compiled->model), random_new(arena, 1, 0), 0, knob};
  for (; maker.chain < CHAINS; maker.chain++) {
    RecordWriter *writers[SET_COUNT];
    for (DrawSet s = 0; s < SET_COUNT; s++) {
      records_reserve(arena, &run->files.items[maker.chain].set[s], LENGTH);
      writers[s] = record_writer_new(arena, &run->files.items[maker.chain].set[s]);
    }
    for (size_t d = 1; d <= LENGTH; d++) {
      draw(&maker);
      for (DrawSet s = 0; s < SET_COUNT; s++) {
        recorder_read(recorder, s, maker.state, record_values(writers[s]));
        record_append(writers[s], d);
        assert_int_equal(record_writer_flush(writers[s]), 0);
      }
    }
  }
  const Verdict verdict = judge_convergence(analyse_run(run, NULL, 1));
  return verdict_text(arena, &verdict);
}

static void assert_says(const char *text, const char *words) {
  if (!strstr(text, words)) fail_msg("`%s` lacks `%s`", text, words);
}

static void assert_converged(const char *text) {
  if (strncmp(text, "Converged", strlen("Converged")) != 0) fail_msg("%s", text);
}

static double stated_share(const char *text) {
  assert_says(text, "has roughly ");
  return strtod(strstr(text, "has roughly ") + strlen("has roughly "), NULL) / 100;
}

static void draw_indicator_on(const Maker *maker) {
  set_number(maker, "g", 1);
  set_number(maker, "b", normal(maker, maker->knob, 1));
}

static void draw_indicator_off(const Maker *maker) {
  set_number(maker, "g", 0);
  set_number(maker, "b", normal(maker, 0, 1000));
}

static void draw_indicator_seldom_off(const Maker *maker) {
  (random_uniform(maker->rng) < 0.004 ? draw_indicator_off : draw_indicator_on)(maker);
}

// The odds of g = 0 are 1000 exp(-y^2 / 2), and its full conditional lacks the 1000.
TEST(an_indicator_is_weighed_with_its_coefficient_integrated_out) {
  const char *model = "model { y ~ normal(g * b, 1); g ~ bernoulli(0.5); b ~ normal(0, 1000) }";
  const Compiled *doubtful = compile_texts(arena, model, "{\"y\": 4}");
  const double off = 1 / (1 + exp(8) / 1000);
  const char *text = verdict_on(arena, doubtful, draw_indicator_on, 4, NULL);
  assert_says(text, "g never moved from 1");
  assert_near(stated_share(text), off, 0.05);
  assert_near(stated_share(verdict_on(arena, doubtful, draw_indicator_on, 4, "b")), off, 0.05);
  assert_near(stated_share(verdict_on(arena, doubtful, draw_indicator_off, 0, NULL)), 1 - off,
              0.05);
  assert_says(verdict_on(arena, doubtful, draw_indicator_seldom_off, 4, NULL),
              "g hardly moved from 1");
  assert_converged(verdict_on(arena, compile_texts(arena, model, "{\"y\": 5}"),
                              draw_indicator_seldom_off, 5, NULL));
  assert_converged(
      verdict_on(arena, compile_texts(arena, model, "{\"y\": 6}"), draw_indicator_on, 6, NULL));
  assert_converged(
      verdict_on(arena, compile_texts(arena, model, "{\"y\": 0}"), draw_indicator_off, 0, NULL));
}

static void draw_pair(const Maker *maker) {
  set_number(maker, "a", 0);
  set_number(maker, "b", 1);
}

TEST(a_pair_is_weighed_together) {
  const char *models[] = {
      "model { a ~ bernoulli(0.3); b ~ bernoulli(0.5); y ~ normal(a + b, 0.05) }",
      "model { a ~ bernoulli(0.3); b ~ bernoulli(0.5); y ~ bernoulli(a != b) }"};
  for (size_t m = 0; m < COUNT_OF(models); m++)
    assert_near(stated_share(verdict_on(arena, compile_texts(arena, models[m], "{\"y\": 1}"),
                                        draw_pair, 0, NULL)),
                0.3, 0.005);
  const char *forced =
      "model { a ~ bernoulli(0.3); b ~ bernoulli(0.5); y ~ bernoulli(b * (1 - a)) }";
  assert_converged(
      verdict_on(arena, compile_texts(arena, forced, "{\"y\": 1}"), draw_pair, 0, NULL));
}

static void draw_mixture(const Maker *maker) {
  set(maker, "z", (const double[]){1, 1, 1, 2, 2, 2, 2});
  set(maker, "m", (const double[]){normal(maker, -5, 0.58), normal(maker, 5, 0.5)});
}

TEST(a_mixtures_clear_members_need_not_move) {
  const char *model = "model { for (i in 1:7) { z[i] ~ categorical(c(1, 1)) }\n"
                      "y ~ normal(m[z], 1); m[1:2] ~ normal(0, 10) }";
  const char *clear = "{\"y\": [-6, -5, -4, 4, 5, 5, 6]}",
             *unclear = "{\"y\": [-6, -5, -4, 0, 5, 5, 6]}";
  assert_converged(verdict_on(arena, compile_texts(arena, model, clear), draw_mixture, 0, NULL));
  assert_says(verdict_on(arena, compile_texts(arena, model, unclear), draw_mixture, 0, NULL),
              "z[4] never moved from 2");
}

static void draw_one_still(const Maker *maker) {
  set(maker, "m", (const double[]){normal(maker, 0, 1), 0.5});
}

TEST(a_continuous_unknown_must_move) {
  const Compiled *compiled =
      compile_texts(arena, "model { y ~ normal(m, 1); m[1:2] ~ normal(0, 1) }", "{\"y\": [0, 0]}");
  assert_says(verdict_on(arena, compiled, draw_one_still, 0, NULL), "m[2] never moved from 0.5");
}

// From the prior, above the knob.
static void draw_scale(const Maker *maker) {
  double log_sd, effects[4];
  do
    log_sd = -10 + 10 * random_normal(maker->rng);
  while (log_sd < maker->knob || log_sd > 0);
  set_number(maker, "sd", exp(log_sd));
  set_number(maker, "precision", exp(-2 * log_sd));
  set_number(maker, "log_sd", log_sd);
  for (size_t i = 0; i < COUNT_OF(effects); i++)
    effects[i] = normal(maker, 0, exp(log_sd));
  set(maker, "u", effects);
}

// The data say nothing, and a cut at -20 takes 19% of the posterior.
TEST(a_scale_must_follow_its_prior_towards_zero) {
  const char *scales[] = {"sd ~ lognormal(-10, 10) T(, 1)",
                          "sd = 1 / sqrt(precision); precision ~ lognormal(20, 20) T(1, )",
                          "sd = exp(log_sd); log_sd ~ normal(-10, 10) T(, 0)"};
  for (size_t k = 0; k < COUNT_OF(scales); k++) {
    const char *model =
        arena_format(arena, "model { y ~ normal(u, 1000); u[1:4] ~ normal(0, sd); %s }", scales[k]);
    const Compiled *compiled = compile_texts(arena, model, "{\"y\": [0, 0, 0, 0]}");
    assert_says(verdict_on(arena, compiled, draw_scale, -20, NULL), "Rounding has cut");
    assert_null(strstr(verdict_on(arena, compiled, draw_scale, -INFINITY, NULL), "Rounding"));
  }
}

// Each chain has its own order, and with the knob its own values too.
static void draw_cutpoints(const Maker *maker) {
  double raw[3];
  for (size_t i = 0; i < COUNT_OF(raw); i++)
    raw[(i + maker->chain) % 3] =
        normal(maker, (double)i + maker->knob * (double)maker->chain, 0.1);
  set(maker, "raw", raw);
}

TEST(values_read_only_through_sort_are_judged_sorted) {
  const char *data = "{\"y\": [0, 1, 2]}";
  const char *sorted[] = {"y ~ normal(sort(raw), 1)", "e = exp(raw); y ~ normal(sort(2 * e), 1)"};
  for (size_t k = 0; k < COUNT_OF(sorted); k++) {
    const Compiled *compiled = compile_texts(
        arena, arena_format(arena, "model { raw[1:3] ~ normal(0, 10); %s }", sorted[k]), data);
    const char *text = verdict_on(arena, compiled, draw_cutpoints, 0, NULL);
    assert_converged(text);
    assert_says(text, "judged sorted");
    assert_says(verdict_on(arena, compiled, draw_cutpoints, 0.2, NULL), "disagree about raw");
  }
  const char *also_unsorted = arena_format(arena, "model { raw[1:3] ~ normal(0, 10); %s }",
                                           "y ~ normal(sort(raw) + raw[1], 1)");
  const char *text =
      verdict_on(arena, compile_texts(arena, also_unsorted, data), draw_cutpoints, 0, NULL);
  assert_says(text, "disagree about raw");
  assert_says(text, "more draws will not help");
  assert_null(strstr(text, "--draws"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_indicator_is_weighed_with_its_coefficient_integrated_out),
      cmocka_unit_test(a_pair_is_weighed_together),
      cmocka_unit_test(a_mixtures_clear_members_need_not_move),
      cmocka_unit_test(a_continuous_unknown_must_move),
      cmocka_unit_test(a_scale_must_follow_its_prior_towards_zero),
      cmocka_unit_test(values_read_only_through_sort_are_judged_sorted),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
