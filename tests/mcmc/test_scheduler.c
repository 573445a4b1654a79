// The scheduler, on made-up moves of a standard normal whose autocorrelations and work are known.
#include "runtime/base/random.h"
#include "runtime/mcmc/sampler.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

enum { WARMUP = 500, DRAWS = 960, MOVES = 2 };

typedef struct MadeUpMove {
  double correlation;
  MoveCost cost;
  double least, most, handicap;
  size_t runs; // since warm-up
} MadeUpMove;

typedef struct MadeUpChain {
  MadeUpMove *moves;
  State *state;
  NodeId unknown;
  gsl_rng *rng;
} MadeUpChain;

static MoveCost run(void *context, size_t m, Stage stage) {
  const MadeUpChain *chain = context;
  const double r = chain->moves[m].correlation, x = *state_value(chain->state, chain->unknown);
  *state_edit(chain->state, chain->unknown) = r * x + sqrt(1 - r * r) * random_normal(chain->rng);
  chain->moves[m].runs += stage.phase == PHASE_SAMPLING;
  return chain->moves[m].cost;
}

// The scheduler is saved, and loaded into a new one, after every sweep.
static void schedule(Arena *arena, MadeUpMove *moves, size_t most_rounds) {
  const ModelPoint point = model_at(arena, (ModelFiles){.model = "model { x ~ normal(0, 1) }"}, "");
  Plan plan = *plan_new(arena, point.compiled->model, &(SamplerRequest){NULL, "slice"}, 1);
  plan.most_rounds = most_rounds, plan.moves = (MoveList){0};
  for (size_t m = 0; m < MOVES; m++)
    PUSH(arena, plan.moves,
         {plan.steps.items->sampler, NULL, moves[m].least, moves[m].most,
          .handicap = moves[m].handicap});
  MadeUpChain chain = {moves, point.state, plan.unknowns.items[0], random_new(arena, 1, 1)};
  Scheduler *scheduler = scheduler_new(point.state, &plan);
  for (size_t s = 0; s < WARMUP + DRAWS; s++) {
    scheduler_sweep(scheduler, warmup_stage(s, WARMUP), run, &chain);
    Archive saving = archive_for_saving(arena);
    scheduler_archive(scheduler, &saving);
    Archive loading = archive_for_loading(saving.saved.items, saving.saved.count);
    scheduler = scheduler_new(point.state, &plan);
    scheduler_archive(scheduler, &loading);
    assert_true(archive_is_spent(&loading));
  }
}

static MadeUpMove required(double correlation, uint64_t work) {
  return (MadeUpMove){correlation, {work, 0}, .least = 0.25, .most = 1};
}

static MadeUpMove optional(double correlation, uint64_t work, double least) {
  return (MadeUpMove){correlation, {work, 0}, least, 1, .handicap = 4.5};
}

static void check_runs(Arena *arena, MadeUpMove first, MadeUpMove second, size_t first_runs,
                       size_t second_runs) {
  MadeUpMove moves[MOVES] = {first, second};
  schedule(arena, moves, 1);
  assert_int_equal(moves[0].runs, first_runs);
  assert_int_equal(moves[1].runs, second_runs);
}

TEST(an_equal_alternative_is_dropped) {
  check_runs(arena, required(0.5, 10), optional(0.5, 10, 0), DRAWS, 0);
}

TEST(a_far_cheaper_or_faster_alternative_relieves_the_required_move) {
  check_runs(arena, required(0.5, 400), optional(0.5, 10, 0), DRAWS / 4, DRAWS);
  check_runs(arena, required(0.99, 40), optional(0, 10, 0), DRAWS / 4, DRAWS);
}

TEST(an_alternative_that_diverges_is_dropped) {
  MadeUpMove diverging = optional(0, 10, 0);
  diverging.cost.divergences = 1;
  check_runs(arena, required(0.5, 400), diverging, DRAWS, 0);
}

TEST(an_auxiliary_move_runs_as_often_as_it_pays_and_relieves_no_other) {
  check_runs(arena, required(0.3, 10), optional(0.9, 50, 1.0 / 32), DRAWS, DRAWS / 32);
  check_runs(arena, required(0.95, 400), optional(0, 10, 1.0 / 32), DRAWS, DRAWS);
}

TEST(a_cheap_slow_move_is_repeated) {
  const MadeUpMove dear = {1, {1000, 0}, .least = 1, .most = 1};
  const MadeUpMove cheap = {0.7, {10, 0}, .least = 1, .most = 3};
  check_runs(arena, dear, cheap, DRAWS, 3 * (size_t)DRAWS);
}

// Two moves of 0.85 leave 0.72, and four such rounds leave 0.27.
TEST(rounds_bring_the_autocorrelation_down) {
  const MadeUpMove slow = {0.85, {10, 0}, .least = 1, .most = 1};
  MadeUpMove moves[MOVES] = {slow, slow};
  schedule(arena, moves, 8);
  assert_in_range(moves[0].runs, 3 * DRAWS, 5 * DRAWS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_equal_alternative_is_dropped),
      cmocka_unit_test(a_far_cheaper_or_faster_alternative_relieves_the_required_move),
      cmocka_unit_test(an_alternative_that_diverges_is_dropped),
      cmocka_unit_test(an_auxiliary_move_runs_as_often_as_it_pays_and_relieves_no_other),
      cmocka_unit_test(a_cheap_slow_move_is_repeated),
      cmocka_unit_test(rounds_bring_the_autocorrelation_down),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
