// The regions are nested shells round the posterior's bulk, so the rounds add up going outwards.
#include "runtime/sample/dwell.h"

static const struct {
  double distance;
  int rounds;
} regions[] = {{3.5, 14}, {2.2, 4}};

// A chain that never comes back, as from an improper posterior, must not be slowed for ever.
static const double first_credit = 10000, credit_per_sweep = 8;

Dwell dwell_new(State *state, const Plan *plan) {
  IndexList unknowns = {0};
  for (size_t v = 0; plan->most_rounds > 1 && v < plan->model->variables.count; v++)
    if (plan->model->variables.items[v].unknown != NO_NODE && !plan->predictive[v])
      PUSH(state_arena(state), unknowns, plan->model->variables.items[v].unknown);
  return (Dwell){.unknowns = snapshot_new(state, &unknowns), .credit = first_credit};
}

static void confined_round(const Dwell *dwell, const Pace *pace, double distance, State *state,
                           gsl_rng *rng) {
  for (size_t m = 0; m < dwell->movers.count; m++) {
    const Mover *mover = &dwell->movers.items[m];
    snapshot_save(dwell->unknowns);
    mover->type->update(mover->sampler,
                        &(Sweep){state, rng, {.phase = PHASE_SAMPLING}, mover->tally});
    if (!(pace_distance(pace, state) > distance)) snapshot_restore(dwell->unknowns);
  }
}

void dwell_in_tails(Dwell *dwell, const Pace *pace, State *state, gsl_rng *rng) {
  if (dwell->movers.count == 0 || dwell->credit < 0) return;
  dwell->credit += credit_per_sweep;
  for (size_t r = 0; r < COUNT_OF(regions); r++) {
    if (!(pace_distance(pace, state) > regions[r].distance)) continue;
    for (int round = 0; round < regions[r].rounds; round++)
      confined_round(dwell, pace, regions[r].distance, state, rng);
    dwell->credit -= regions[r].rounds;
  }
}
