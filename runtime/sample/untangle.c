// Min-conflicts search: an element that touches an impossible term takes the value that leaves the
// fewest. A tie usually moves it, which passes the conflict along a chain until it falls off the
// end.
#include "runtime/sample/untangle.h"

#include "runtime/base/random.h"
#include "runtime/dag/site.h"

enum { MOST_SWEEPS = 300, MOST_VALUES = 64 };

static double bound_at(State *state, NodeId bound, size_t i) {
  return state_value(state, bound)[node_length(state_model(state), bound) > 1 ? i : 0];
}

// Whether the element touched any impossible term.
static bool revise(State *state, const Variable *variable, const SiteMap *map, size_t i,
                   gsl_rng *rng) {
  const double stay = 0.2, current = site_value(map, state, i);
  const size_t faults = site_fault_count(map, state, i);
  if (faults == 0) return false;
  const double lower = ceil(bound_at(state, variable->lower, i));
  const double upper = floor(bound_at(state, variable->upper, i));
  if (!(upper - lower < MOST_VALUES)) return false;
  double best = current, least = (double)faults + (random_uniform(rng) < stay ? 0 : 0.9);
  for (size_t k = 0; lower + (double)k <= upper; k++) {
    if (lower + (double)k == current) continue;
    (void)site_move(map, state, i, lower + (double)k);
    const double score = (double)site_fault_count(map, state, i) + random_uniform(rng) / 2;
    if (score < least) least = score, best = lower + (double)k;
  }
  (void)site_move(map, state, i, best);
  return true;
}

void untangle(State *state, const Target *target, const IndexList *variables, gsl_rng *rng) {
  Arena *scratch = arena_child(state_arena(state));
  const SiteMap **maps = NEW(scratch, const SiteMap *, variables->count);
  bool conflicted = true;
  for (size_t sweep = 0; conflicted && sweep < MOST_SWEEPS; sweep++) {
    conflicted = false;
    for (size_t k = 0; k < variables->count; k++) {
      const size_t at = sweep % 3 == 2 ? k : variables->count - 1 - k;
      const Variable *variable = &target->model->variables.items[variables->items[at]];
      if (!variable->discrete || variable->upper == NO_NODE) continue;
      if (!maps[at]) maps[at] = site_map_new(scratch, target, variable->unknown);
      sites_open(maps[at], state);
      for (size_t i = 0; i < node_length(target->model, variable->unknown); i++)
        conflicted |= revise(state, variable, maps[at], i, rng);
      sites_close(maps[at], state);
    }
  }
  arena_free(scratch);
}
