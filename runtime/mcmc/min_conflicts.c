// Min-conflicts search (Minton et al. 1992): an element that touches an impossible term takes the
// value that leaves the fewest. A tie usually moves it, which passes the conflict along a chain
// until it falls off the end.
#include "runtime/mcmc/min_conflicts.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/markov_blanket.h"

enum { MOST_SWEEPS = 300, MOST_VALUES = 64, NEAR_STEPS = 8, FAR_STEPS = 20 };

// An element's best value so far. Its score is its count of faults, and a fraction to break ties.
typedef struct Choice {
  const MarkovBlanket *blanket;
  size_t element;
  double value, score;
} Choice;

static void consider(Choice *choice, State *state, double value, double tie_break) {
  (void)blanket_move(choice->blanket, state, choice->element, value);
  const double score =
      (double)blanket_fault_count(choice->blanket, state, choice->element) + tie_break;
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
static bool revise(State *state, const Variable *variable, const MarkovBlanket *blanket, size_t i,
                   gsl_rng *rng) {
  const double stay = 0.2, current = blanket_value(blanket, state, i);
  const size_t faults = blanket_fault_count(blanket, state, i);
  if (faults == 0) return false;
  const double lower = ceil(state_element(state, variable->lower, i, -INFINITY));
  const double upper = floor(state_element(state, variable->upper, i, INFINITY));
  Choice choice = {blanket, i, current, (double)faults + (random_uniform(rng) < stay ? 0 : 0.9)};
  if (!(upper - lower < MOST_VALUES)) consider_steps(&choice, state, lower, upper, rng);
  for (size_t k = 0; upper - lower < MOST_VALUES && lower + (double)k <= upper; k++)
    if (lower + (double)k != current)
      consider(&choice, state, lower + (double)k, random_uniform(rng) / 2);
  (void)blanket_move(blanket, state, i, choice.value);
  return true;
}

void min_conflicts(State *state, const Target *target, const IndexList *variables, gsl_rng *rng) {
  Arena *scratch = arena_child(state_arena(state));
  const MarkovBlanket **blankets = NEW(scratch, const MarkovBlanket *, variables->count);
  bool conflicted = true;
  for (size_t sweep = 0; conflicted && sweep < MOST_SWEEPS; sweep++) {
    conflicted = false;
    for (size_t k = 0; k < variables->count; k++) {
      const size_t at = sweep % 3 == 2 ? k : variables->count - 1 - k;
      const Variable *variable = &target->model->variables.items[variables->items[at]];
      if (!variable->discrete) continue;
      if (!blankets[at]) blankets[at] = blanket_new(scratch, target, variable->unknown);
      blanket_open(blankets[at], state);
      for (size_t i = 0; i < node_length(target->model, variable->unknown); i++)
        conflicted |= revise(state, variable, blankets[at], i, rng);
      blanket_close(blankets[at], state);
    }
  }
  arena_free(scratch);
}
