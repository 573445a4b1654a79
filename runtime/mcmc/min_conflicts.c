// Min-conflicts search: an element that touches an impossible term takes the value that leaves the
// fewest. A tie usually moves it, which passes the conflict along a chain until it falls off the
// end.
#include "runtime/mcmc/min_conflicts.h"

#include "runtime/base/random.h"
#include "runtime/dag/markov_blanket.h"

enum { MOST_SWEEPS = 300, MOST_VALUES = 64, NEAR_STEPS = 8, FAR_STEPS = 20 };

static double bound_at(State *state, NodeId bound, size_t i, double none) {
  if (bound == NO_NODE) return none;
  return state_value(state, bound)[node_length(state_model(state), bound) > 1 ? i : 0];
}

// An element's best value so far. Its score is its count of faults, and a fraction to break ties.
typedef struct Choice {
  const MarkovBlanket *map;
  size_t element;
  double value, score;
} Choice;

static void consider(Choice *choice, State *state, double value, double tie_break) {
  (void)blanket_move(choice->map, state, choice->element, value);
  const double score = (double)blanket_fault_count(choice->map, state, choice->element) + tie_break;
  if (score < choice->score) choice->score = score, choice->value = value;
}

// Among many values, the steps lengthen, and a tie goes to the nearest.
static void consider_steps(Choice *choice, State *state, double lower, double upper, gsl_rng *rng) {
  const double from = choice->value;
  double step = 0;
  for (int k = 0; k < NEAR_STEPS + FAR_STEPS; k++) {
    step = k < NEAR_STEPS ? step + 1 : ceil(step * (1.2 + random_uniform(rng)));
    for (int side = -1; side <= 1; side += 2) {
      const double value = fmax(lower, fmin(from + side * step, upper));
      if (value != from)
        consider(choice, state, value, (k + random_uniform(rng)) / (NEAR_STEPS + FAR_STEPS) / 2);
    }
  }
}

// Whether the element touched any impossible term.
static bool revise(State *state, const Variable *variable, const MarkovBlanket *map, size_t i,
                   gsl_rng *rng) {
  const double stay = 0.2, current = blanket_value(map, state, i);
  const size_t faults = blanket_fault_count(map, state, i);
  if (faults == 0) return false;
  const double lower = ceil(bound_at(state, variable->lower, i, -INFINITY));
  const double upper = floor(bound_at(state, variable->upper, i, INFINITY));
  Choice choice = {map, i, current, (double)faults + (random_uniform(rng) < stay ? 0 : 0.9)};
  if (!(upper - lower < MOST_VALUES)) consider_steps(&choice, state, lower, upper, rng);
  for (size_t k = 0; upper - lower < MOST_VALUES && lower + (double)k <= upper; k++)
    if (lower + (double)k != current)
      consider(&choice, state, lower + (double)k, random_uniform(rng) / 2);
  (void)blanket_move(map, state, i, choice.value);
  return true;
}

void min_conflicts(State *state, const Target *target, const IndexList *variables, gsl_rng *rng) {
  Arena *scratch = arena_child(state_arena(state));
  const MarkovBlanket **maps = NEW(scratch, const MarkovBlanket *, variables->count);
  bool conflicted = true;
  for (size_t sweep = 0; conflicted && sweep < MOST_SWEEPS; sweep++) {
    conflicted = false;
    for (size_t k = 0; k < variables->count; k++) {
      const size_t at = sweep % 3 == 2 ? k : variables->count - 1 - k;
      const Variable *variable = &target->model->variables.items[variables->items[at]];
      if (!variable->discrete) continue;
      if (!maps[at]) maps[at] = blanket_new(scratch, target, variable->unknown);
      blanket_open(maps[at], state);
      for (size_t i = 0; i < node_length(target->model, variable->unknown); i++)
        conflicted |= revise(state, variable, maps[at], i, rng);
      blanket_close(maps[at], state);
    }
  }
  arena_free(scratch);
}
