// A state comes back to the last bit, although most of its values are not saved.
#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/dag/state.h"
#include "tests/support/check.h"

enum { LENGTH = 40000 };

// square = x x, and wave = sin(square).
typedef struct Nodes {
  Model *model;
  NodeId x, square, wave;
} Nodes;

static State *computed_state(Arena *arena, Nodes *nodes) {
  Model *model = nodes->model = model_new(arena);
  nodes->x = intern_node(model, (Node){.kind = NODE_UNKNOWN, .length = LENGTH});
  nodes->square = build_binary(model, FN_MULTIPLY, nodes->x, nodes->x);
  nodes->wave = build_unary(model, FN_SIN, nodes->square);
  State *state = state_new(arena, model);
  double *x = state_edit(state, nodes->x);
  for (size_t i = 0; i < LENGTH; i++)
    x[i] = (double)i / LENGTH;
  (void)state_value(state, nodes->wave);
  return state;
}

// Returns how many of the nodes had their values saved.
static size_t check_round_trip(Arena *arena, State *state, const Nodes *nodes) {
  Archive saved = archive_for_saving(arena);
  state_archive(state, &saved);
  State *loaded = state_new(arena, nodes->model);
  Archive loading = archive_for_loading(saved.saved.items, saved.saved.count);
  state_archive(loaded, &loading);
  assert_true(archive_is_spent(&loading));
  assert_memory_equal(state_value(loaded, nodes->wave), state_value(state, nodes->wave),
                      LENGTH * sizeof(double));
  return saved.saved.count / (LENGTH * sizeof(double));
}

TEST(what_follows_from_the_unknowns_is_not_saved) {
  Nodes nodes;
  State *state = computed_state(arena, &nodes);
  assert_int_equal(check_round_trip(arena, state, &nodes), 1);
  state_edit(state, nodes.x)[0] = 2;
  assert_int_equal(check_round_trip(arena, state, &nodes), 1);
}

TEST(a_node_that_was_written_is_saved_and_left_alone) {
  Nodes nodes;
  State *state = computed_state(arena, &nodes);
  state_edit(state, nodes.wave)[LENGTH - 1] = 7;
  assert_int_equal(check_round_trip(arena, state, &nodes), 2);
  assert_true(state_value(state, nodes.wave)[LENGTH - 1] == 7);
}

TEST(a_node_that_is_newer_than_its_outdated_input_is_saved) {
  Nodes nodes;
  State *state = computed_state(arena, &nodes);
  state_edit(state, nodes.x)[0] = 2;
  (void)state_edit(state, nodes.wave);
  assert_int_equal(check_round_trip(arena, state, &nodes), 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(what_follows_from_the_unknowns_is_not_saved),
      cmocka_unit_test(a_node_that_was_written_is_saved_and_left_alone),
      cmocka_unit_test(a_node_that_is_newer_than_its_outdated_input_is_saved),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
