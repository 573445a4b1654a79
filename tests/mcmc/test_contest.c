// The contest, between made-up samplers of a standard normal whose speeds and costs are known.
#include "runtime/base/random.h"
#include "runtime/mcmc/latent/contest.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

enum { WARMUP = 500, DRAWS = 1000 };

typedef struct Walker {
  double correlation;
  uint64_t cost;
  bool diverges;
  NodeId unknown;
  size_t moves; // since warm-up
} Walker;

static void *start(const void *design, const Sweep *sweep) {
  (void)sweep;
  return *(Walker *const *)design;
}

static void update(void *sampler, const Sweep *sweep) {
  Walker *walker = sampler;
  const double r = walker->correlation, x = *state_value(sweep->state, walker->unknown);
  *state_edit(sweep->state, walker->unknown) = r * x + sqrt(1 - r * r) * random_normal(sweep->rng);
  sweep->tally->evaluations += walker->cost;
  sweep->tally->divergent += walker->diverges;
  walker->moves += sweep->stage.phase == PHASE_SAMPLING;
}

static void archive_nothing(void *sampler, Archive *archive) {
  (void)sampler;
  (void)archive;
}

// The contest is saved, and loaded into a new one, after every sweep.
static void hold_contest(Arena *arena, Walker *favourite, Walker *rival) {
  static const Sampler walk = {.start = start, .update = update, .archive = archive_nothing};
  const ModelPoint point = model_at(arena, (ModelFiles){.model = "model { x ~ normal(0, 1) }"}, "");
  favourite->unknown = rival->unknown = point.compiled->model->variables.items[0].unknown;
  const void *design =
      contest_design(arena, &(IndexList){&rival->unknown, 1, 1}, (Entrant){&walk, &favourite, 0},
                     (Entrant){&walk, &rival, 0}, 4.5);
  Sweep sweep = {point.state, random_new(arena, 1, 1), warmup_stage(0, WARMUP), &(Tally){0}, 1};
  void *contest = contest_start(design, &sweep);
  for (size_t s = 0; s < WARMUP + DRAWS; s++) {
    sweep.stage = warmup_stage(s, WARMUP);
    contest_update(contest, &sweep);
    Archive saving = archive_for_saving(arena);
    contest_archive(contest, &saving);
    Archive loading = archive_for_loading(saving.saved.items, saving.saved.count);
    contest = contest_start(design, &sweep);
    contest_archive(contest, &loading);
    assert_true(archive_is_spent(&loading));
  }
}

TEST(an_equal_rival_retires) {
  Walker favourite = {.correlation = 0.5, .cost = 10}, rival = favourite;
  hold_contest(arena, &favourite, &rival);
  assert_int_equal(favourite.moves, DRAWS);
  assert_int_equal(rival.moves, 0);
}

TEST(a_far_cheaper_rival_takes_two_thirds_of_the_time) {
  Walker favourite = {.correlation = 0.5, .cost = 200}, rival = {.correlation = 0.5, .cost = 10};
  hold_contest(arena, &favourite, &rival);
  assert_int_equal(rival.moves, DRAWS);
  assert_in_range(favourite.moves, DRAWS / 40 - 1, DRAWS / 40 + 1);
}

TEST(a_far_faster_rival_wins) {
  Walker favourite = {.correlation = 0.97, .cost = 10}, rival = {.correlation = 0, .cost = 10};
  hold_contest(arena, &favourite, &rival);
  assert_int_equal(rival.moves, DRAWS);
  assert_in_range(favourite.moves, DRAWS / 2 - 1, DRAWS / 2 + 1);
}

TEST(a_rival_that_diverges_loses) {
  Walker favourite = {.correlation = 0.5, .cost = 200};
  Walker rival = {.correlation = 0, .cost = 10, .diverges = true};
  hold_contest(arena, &favourite, &rival);
  assert_int_equal(favourite.moves, DRAWS);
  assert_int_equal(rival.moves, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_equal_rival_retires),
      cmocka_unit_test(a_far_cheaper_rival_takes_two_thirds_of_the_time),
      cmocka_unit_test(a_far_faster_rival_wins),
      cmocka_unit_test(a_rival_that_diverges_loses),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
