// Opens a run in format 1, and restores its draws in a model that is compiled today.
//
// tests/store/format_1 stands for the runs that users keep: it is never to be written again.
#include "src/run/analysis.h"
#include "src/run/dic_deviance.h"
#include "src/run/quantities.h"
#include "src/run/recorder.h"
#include "src/store/replay.h"
#include "tests/support/check.h"

#include <string.h>

static Run *open_fixture(Arena *arena, Messages *messages) {
  Run *run = run_open(arena, messages, "tests/store/format_1");
  messages_flush(messages, stderr);
  assert_non_null(run);
  return run;
}

static const Compiled *compile_fixture(const Run *run) {
  const Compiled *compiled = run_compile(run);
  messages_flush(run->folder.messages, stderr);
  assert_non_null(compiled);
  return compiled;
}

static const Series *series_named(const DrawLayout *layout, const char *name, SeriesRole role) {
  for (size_t s = 0; s < layout->series.count; s++)
    if (strcmp(layout->series.items[s].name, name) == 0 && layout->series.items[s].role == role)
      return &layout->series.items[s];
  fail_msg("there is no series %s", name);
  return layout->series.items;
}

// Computed nodes and log likelihoods are not set, so they come out right only if the rest is.
TEST(every_stored_value_is_found_again) {
  const Run *run = open_fixture(arena, messages_new(arena));
  const Compiled *compiled = compile_fixture(run);
  const Replay *replay = replay_new(run, compiled);
  assert_non_null(replay);
  const Recorder *recorder = recorder_new(arena, run->folder.messages, compiled, (TextList){0});
  const Draws draws = run_draws(run, SET_SUBSET);
  assert_int_equal(replay_count(replay), 10);

  State *state = state_new(arena, compiled->model);
  double *stored = NEW(arena, double, draws.width);
  double *found = NEW(arena, double, recorder->layout.width[SET_SUBSET]);
  for (size_t draw = replay_count(replay); draw-- > 0;) {
    assert_true(replay_restore(replay, arena, draw, state));
    recorder_read(recorder, SET_SUBSET, state, found);
    const Window window = {draw % draws.length, 1, 0, draws.width};
    assert_int_equal(records_read(arena, &draws.files[draw / draws.length], window, stored, 0, 1),
                     0);
    for (size_t s = 0; s < run->layout.series.count; s++) {
      const Series *then = &run->layout.series.items[s];
      const Series *now = series_named(&recorder->layout, then->name, then->role);
      assert_int_equal(now->count, then->count);
      for (size_t i = 0; i < then->count; i++) {
        const double want = stored[then->column[SET_SUBSET] + i];
        assert_near(found[now->column[SET_SUBSET] + i], want, 1e-5 * fmax(1, fabs(want)));
      }
    }
  }
}

TEST(the_deviance_at_means_is_poisson_at_the_mean_rates) {
  Run *run = open_fixture(arena, messages_new(arena));
  const Quantity *y = quantity_named(compile_fixture(run), "y");
  const Series *scores = series_named(&run->layout, "y", SERIES_LOG_LIK);
  const Series *rate = series_named(&run->layout, "rate", SERIES_REPORTED);
  const double *stored = at_means_of_run(run);
  run->at_means.count = 0;
  const double *replayed = at_means_of_run(run);
  assert_non_null(replayed);
  const Summary *rates = analyse_run(run, NULL, 2)->summaries[rate - run->layout.series.items];
  for (size_t i = 0; i < scores->count; i++) {
    const size_t row = series_element(scores, i);
    const double mean = rates[row].mean, count = y->data[row];
    assert_near(stored[i], count * log(mean) - mean - lgamma(count + 1), 1e-9);
    assert_near(replayed[i], stored[i], 1e-5);
  }
}

TEST(draws_under_other_labels_are_refused) {
  Run *run = open_fixture(arena, messages_new(arena));
  const Compiled *compiled = compile_fixture(run);
  const Series *b = series_named(&run->layout, "b", SERIES_REPORTED);
  const Axis swapped = {.length = 2, .labels = (const char *[]){"x", "intercept"}};
  run->layout.series.items[b - run->layout.series.items].axes = &swapped;
  assert_null(replay_new(run, compiled));
  assert_int_equal(messages_error_count(run->folder.messages), 1);
}

TEST(a_hidden_node_is_kept_only_if_it_is_random) {
  const Run *run = open_fixture(arena, messages_new(arena));
  const Compiled *compiled = compile_fixture(run);
  const size_t width =
      recorder_new(arena, run->folder.messages, compiled, (TextList){0})->layout.width[SET_SUBSET];
  Quantity *quantities = compiled->quantities.items;
  quantities[quantity_named(compiled, "sigma") - quantities].hidden = true;
  quantities[quantity_named(compiled, "rate") - quantities].hidden = true;
  const DrawLayout *layout =
      &recorder_new(arena, run->folder.messages, compiled, (TextList){0})->layout;
  assert_false(series_named(layout, "sigma", SERIES_HIDDEN)->monitored);
  assert_int_equal(layout->width[SET_SUBSET], width - 6);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_stored_value_is_found_again),
      cmocka_unit_test(the_deviance_at_means_is_poisson_at_the_mean_rates),
      cmocka_unit_test(draws_under_other_labels_are_refused),
      cmocka_unit_test(a_hidden_node_is_kept_only_if_it_is_random),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
