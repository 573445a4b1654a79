// Accepts or rejects proposals by the marginal density, and fits them to the draws of warm-up.
#include "runtime/mcmc/gibbs/marginal_walk.h"

#include "runtime/math/vector.h"
#include "runtime/mcmc/adapt/hyper_proposal.h"

#include <float.h>

// An update stops once this is the chance that no independent proposal has been accepted.
static const double TOLERATED_STAYING = 0.45;

struct MarginalWalk {
  size_t dimension;
  Tape *tape;
  HyperProposal *proposal;
};

MarginalWalk *marginal_walk_new(State *state, const Subgraph *parameters) {
  Arena *arena = state_arena(state);
  const MarginalWalk self = {parameters->dimension, tape_new(parameters, state),
                             hyper_proposal_new(arena, parameters->dimension)};
  return COPY(arena, MarginalWalk, &self, 1);
}

void marginal_walk_update(MarginalWalk *self, const Integral *integral, double log_value,
                          size_t most_proposals, const Sweep *sweep) {
  double current[MOST_HYPERPARAMETERS], proposed[MOST_HYPERPARAMETERS];
  tape_read(self->tape, current);
  double density = tape_value(self->tape) + log_value;
  bool accepted = true;
  const double failing = 1 - hyper_proposal_renewal(self->proposal);
  double staying = 1;
  for (size_t p = 0; p < most_proposals && staying > TOLERATED_STAYING; p++, staying *= failing) {
    double log_ratio = hyper_proposal_draw(self->proposal, sweep, current, proposed);
    tape_write(self->tape, proposed);
    integral->swap(integral->context);
    double reached = tape_value(self->tape);
    if (isfinite(reached)) reached += integral->log_value(integral->context, sweep);
    hyper_proposal_observe(self->proposal, sweep->stage, current, proposed, reached - density);
    // A proposal from outside the parameters' range is routine, and no sign of trouble.
    log_ratio = isfinite(reached) ? log_ratio + reached - density : -DBL_MAX;
    hyper_proposal_learn(self->proposal, sweep->stage, acceptance_probability(log_ratio));
    accepted = sweep_accepts(sweep, log_ratio);
    if (accepted) {
      vector_copy(self->dimension, proposed, current);
      density = reached;
    } else {
      integral->swap(integral->context);
    }
    if (stage_in_window(sweep->stage)) hyper_proposal_remember(self->proposal, current);
  }
  if (!accepted) tape_write(self->tape, current);
  if (stage_closes_window(sweep->stage))
    (void)hyper_proposal_refit(self->proposal, sweep->stage, proposed);
}

void marginal_walk_archive(MarginalWalk *self, Archive *archive) {
  hyper_proposal_archive(self->proposal, archive);
}
