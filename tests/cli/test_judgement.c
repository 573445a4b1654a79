// The limits of the verdict, on summaries and tallies that are made up to lie on either side.
#include "src/run/verdict.h"
#include "tests/support/check.h"

#include <string.h>

enum { FIELD_SIZE = 1000 };

typedef struct Case {
  Analysis analysis;
  Summary *parameter, *field;
  Tally *tally;
} Case;

static Case converged_case(Arena *arena) {
  static const Axis axis = {.length = FIELD_SIZE};
  Run *run = NEW(arena, Run, 1);
  run->folder.arena = arena;
  run->manifest = (Manifest){.status = RUN_COMPLETE, .options = {.draws = 1000, .thin = 1}};
  layout_add(arena, &run->layout, (Series){.name = "nu", .monitored = true, .count = 1});
  layout_add(arena, &run->layout,
             (Series){"phi", .wide = true, .axis_count = 1, .axes = &axis, .count = FIELD_SIZE});
  Summary *all = NEW(arena, Summary, 1 + FIELD_SIZE);
  for (size_t i = 0; i <= FIELD_SIZE; i++)
    all[i] = (Summary){.rhat = 1.01, .ess_bulk = 400, .ess_tail = 400};
  Summary *const by_series[] = {all, all + 1};
  const Case made = {.analysis = {.run = run,
                                  .draws = {{4, 1000, 1, NULL}, {4, 250, 1 + FIELD_SIZE, NULL}},
                                  .summaries = COPY(arena, Summary *, by_series, 2)},
                     .parameter = all,
                     .field = all + 1,
                     .tally = NEW(arena, Tally, 1)};
  made.tally->proposals = 1000;
  TextList nodes = {0};
  PUSH(arena, nodes, "phi");
  PUSH(arena, run->manifest.samplers, {.name = "langevin", .nodes = nodes});
  PUSH(arena, run->manifest.chains, {.id = 2, .tallies = made.tally});
  return made;
}

static void assert_fault(const Case *made, const char *words) {
  const Verdict verdict = judge_convergence(&made->analysis);
  assert_int_equal(verdict.faults.count, words ? 1 : 0);
  if (!words) return;
  assert_non_null(verdict.faults.items[0].remedy);
  if (!strstr(verdict.faults.items[0].problem, words))
    fail_msg("`%s` lacks `%s`", verdict.faults.items[0].problem, words);
}

TEST(parameters_are_held_to_the_strict_limits) {
  const Case made = converged_case(arena);
  assert_fault(&made, NULL);
  *made.parameter = (Summary){.rhat = 1.0101, .ess_bulk = 400, .ess_tail = 400};
  assert_fault(&made, "R-hat is 1.011 for nu");
  *made.parameter = (Summary){.rhat = 1, .ess_bulk = 399.9, .ess_tail = 400};
  assert_fault(&made, "bulk ESS is 399");
  *made.parameter = (Summary){.rhat = 1, .ess_bulk = 400, .ess_tail = 12};
  assert_fault(&made, "tail ESS is 12");
  *made.parameter = (Summary){.rhat = NAN, .ess_bulk = NAN, .ess_tail = NAN};
  assert_fault(&made, NULL);
}

TEST(a_field_may_have_a_few_strays_but_no_gross_one) {
  const Case made = converged_case(arena);
  for (size_t i = 0; i < 10; i++)
    made.field[i].rhat = 1.06;
  assert_fault(&made, NULL);
  made.field[10].rhat = 1.06;
  assert_fault(&made, "phi (11 of 1000)");
  made.field[10].rhat = 1;
  made.field[3].rhat = 1.5;
  assert_fault(&made, "1.500 for phi[4]");
}

TEST(the_samplers_troubles_are_told) {
  const Case made = converged_case(arena);
  *made.tally = (Tally){.proposals = 1000, .divergent = 10, .non_finite = 250, .stuck = 99};
  assert_fault(&made, NULL);
  assert_int_equal(judge_convergence(&made.analysis).caveats.count, 1);
  *made.tally = (Tally){.proposals = 1000, .divergent = 11};
  assert_fault(&made, "11 of 1000 trajectories for phi diverged");
  *made.tally = (Tally){.proposals = 1000, .non_finite = 300};
  assert_fault(&made, "30% of the proposals");
  *made.tally = (Tally){.proposals = 1000, .stuck = 100};
  assert_fault(&made, "Chain 2 was stuck");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(parameters_are_held_to_the_strict_limits),
      cmocka_unit_test(a_field_may_have_a_few_strays_but_no_gross_one),
      cmocka_unit_test(the_samplers_troubles_are_told),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
