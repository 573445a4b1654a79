// Takes proposals to and from their parametrisations. In warm-up, what one of them meets teaches
// them all.
#include "runtime/mcmc/latent/hyper_move.h"

#include "runtime/mcmc/latent/parametrisation.h"

#include <math.h>

// An independent proposal that is out of range is drawn again, up to this many times in all. That
// multiplies its density by a constant, which cancels.
enum { MOST_DRAWS = 8 };
// A round makes enough proposals that this is the chance of no independent one being accepted.
static const double TOLERATED_STAYING = 0.35;

typedef struct HyperPoint {
  double values[MOST_HYPERPARAMETERS];
  double log_jacobian; // as parametrisation_read gives it
} HyperPoint;

struct HyperMove {
  const Subgraph *subgraph;
  HyperProposal *proposals[PARAMETRISATION_COUNT];
  size_t turns;

  // Of the proposal in hand.
  Parametrisation chosen;
  HyperPoint from[PARAMETRISATION_COUNT];
  double log_proposal_ratio;
};

HyperMove *hyper_move_new(Arena *arena, const Subgraph *hyperparameters) {
  HyperMove *self = NEW(arena, HyperMove, 1);
  self->subgraph = hyperparameters;
  for (Parametrisation each = 0; each < PARAMETRISATION_COUNT; each++)
    self->proposals[each] = hyper_proposal_new(arena, hyperparameters->dimension);
  return self;
}

size_t hyper_move_count(const HyperMove *self) {
  double renewal = 0;
  for (Parametrisation each = 0; each < PARAMETRISATION_COUNT; each++)
    renewal += hyper_proposal_renewal(self->proposals[each]) / PARAMETRISATION_COUNT;
  size_t count = 1;
  while (count <= self->subgraph->dimension && pow(1 - renewal, (double)count) > TOLERATED_STAYING)
    count++;
  return count;
}

static void read_point(const HyperMove *self, Parametrisation parametrisation, State *state,
                       HyperPoint *point) {
  point->log_jacobian = parametrisation_read(parametrisation, self->subgraph, state, point->values);
}

static bool is_needed(const HyperMove *self, Parametrisation parametrisation, Stage stage) {
  return parametrisation == self->chosen || stage.phase == PHASE_SLOW_WINDOWS;
}

bool hyper_move_propose(HyperMove *self, const Sweep *sweep) {
  self->chosen = hyper_proposal_is_fitted(self->proposals[ON_PRIOR_QUANTILES])
                     ? (Parametrisation)(self->turns++ % PARAMETRISATION_COUNT)
                     : ON_UNCONSTRAINED;
  for (Parametrisation each = 0; each < PARAMETRISATION_COUNT; each++)
    if (is_needed(self, each, sweep->stage))
      read_point(self, each, sweep->state, &self->from[each]);
  HyperProposal *proposal = self->proposals[self->chosen];
  const double *from = self->from[self->chosen].values;
  double to[MOST_HYPERPARAMETERS];
  self->log_proposal_ratio = hyper_proposal_draw(proposal, sweep, from, to);
  for (int draws = 1; !parametrisation_write(self->chosen, self->subgraph, sweep->state, to);
       draws++) {
    if (draws == MOST_DRAWS || !hyper_proposal_was_independent(proposal)) return false;
    self->log_proposal_ratio = hyper_proposal_draw_independent(proposal, sweep->rng, from, to);
  }
  return true;
}

bool hyper_move_accepts(HyperMove *self, const Sweep *sweep, double log_ratio) {
  double whole = NAN;
  for (Parametrisation each = 0; each < PARAMETRISATION_COUNT && isfinite(log_ratio); each++) {
    if (!is_needed(self, each, sweep->stage)) continue;
    HyperPoint to;
    read_point(self, each, sweep->state, &to);
    const double of_points = log_ratio + self->from[each].log_jacobian - to.log_jacobian;
    hyper_proposal_observe(self->proposals[each], sweep->stage, self->from[each].values, to.values,
                           of_points);
    if (each == self->chosen) whole = of_points + self->log_proposal_ratio;
  }
  hyper_proposal_learn(self->proposals[self->chosen], sweep->stage, acceptance_probability(whole));
  // A proposal from outside the hyperparameters' range is routine, and no sign of trouble.
  return isfinite(whole) && sweep_accepts(sweep, whole);
}

void hyper_move_remember(HyperMove *self, const Sweep *sweep) {
  for (Parametrisation each = 0; stage_in_window(sweep->stage) && each < PARAMETRISATION_COUNT;
       each++) {
    HyperPoint point;
    read_point(self, each, sweep->state, &point);
    hyper_proposal_remember(self->proposals[each], point.values);
  }
}

bool hyper_move_refit(HyperMove *self, Stage stage, double *mean) {
  (void)hyper_proposal_refit(self->proposals[ON_PRIOR_QUANTILES], stage, mean);
  return hyper_proposal_refit(self->proposals[ON_UNCONSTRAINED], stage, mean);
}

void hyper_move_archive(HyperMove *self, Archive *archive) {
  for (Parametrisation each = 0; each < PARAMETRISATION_COUNT; each++)
    hyper_proposal_archive(self->proposals[each], archive);
  ARCHIVE(archive, self->turns);
}
