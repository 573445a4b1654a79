// The Metropolis-Hastings move between modes: an independent draw from another mode's proposal.
//
// The space is cut into one part for each mode. From x in part i, the move picks mode j with a
// fixed probability c_j, draws y from that mode's proposal q_j, and is refused unless y lies in
// part j. The reverse move picks i and draws x from q_i, so the ratio is
//
//   p(y) c_i q_i(x) / (p(x) c_j q_j(y)).
//
// The estimated masses set the c_j, and so how often a jump is tried, but not where the chain
// stays.
#include "runtime/base/weighted_pick.h"
#include "runtime/mcmc/sampler.h"
#include "runtime/modes/region.h"

#include <math.h>

// Beside 1 for a mode that holds all the mass.
static const double least_chance = 0.01;

typedef struct Jump {
  const Modes *modes;
  FittedProposal **proposals; // by mode; NULL where it has none
  double *chances, total;
  Tape *joint;
  double *point, *proposed;
} Jump;

static void *start(const void *setup, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Modes *modes = setup;
  const Subgraph *joint = modes->found.items[0].draws.joint;
  Jump jump = {modes,
               NEW(arena, FittedProposal *, modes->kept),
               NEW(arena, double, modes->kept),
               .joint = tape_new(joint, sweep->state),
               .point = NEW(arena, double, joint->dimension),
               .proposed = NEW(arena, double, joint->dimension)};
  for (size_t m = 0; m < modes->kept; m++) {
    const PosteriorMode *mode = &modes->found.items[m];
    if (!mode->proposal) continue;
    jump.proposals[m] = fitted_proposal_new(arena, mode->proposal);
    jump.total += jump.chances[m] = fmax(sqrt(mode->share), least_chance);
  }
  return COPY(arena, Jump, &jump, 1);
}

// By the search's measure, since what a proposal's own state has cached is not in a checkpoint.
static void count_evaluation(const Sweep *sweep, const PosteriorMode *mode) {
  sweep->tally->evaluations++;
  state_add_work(sweep->state, mode->proposal_work);
}

static void update(void *sampler, const Sweep *sweep) {
  const Jump *self = sampler;
  const size_t from = nearest_mode(self->modes, sweep->state);
  const size_t to = weighted_pick(sweep->rng, self->chances, self->modes->kept, self->total);
  FittedProposal *here = self->proposals[from], *there = self->proposals[to];
  // Samplers that were tuned to several modes at once would suit none. So in warm-up a chain jumps
  // only towards the heaviest, and afterwards it also draws afresh within a mode.
  if (sweep->stage.phase != PHASE_SAMPLING && to >= from) return;
  if ((from == to && self->modes->major == 1) || !here || !there) return;
  fitted_proposal_draw(there, sweep->rng);
  count_evaluation(sweep, &self->modes->found.items[to]);
  if (!isfinite(there->log_weight) || nearest_mode(self->modes, there->state) != to) return;
  const double proposed_weight = there->log_weight;
  tape_read(there->joint, self->proposed);
  tape_read(self->joint, self->point);
  fitted_proposal_locate(here, self->point);
  count_evaluation(sweep, &self->modes->found.items[from]);
  const double log_ratio =
      proposed_weight - here->log_weight + log(self->chances[from] / self->chances[to]);
  if (isfinite(log_ratio) && sweep_accepts(sweep, log_ratio))
    tape_write(self->joint, self->proposed);
}

const Plan *plan_with_jumps(Arena *arena, const Modes *modes) {
  // Rounds that a plan takes only as a precaution for its tails need no jumps of their own.
  const Sampler jump = {.name = "jump",
                        .once_a_sweep = modes->plan->least_rounds > 1,
                        .occasional = true,
                        .start = start,
                        .update = update};
  size_t proposals = 0;
  for (size_t m = 0; m < modes->kept && m < modes->found.count; m++)
    proposals += modes->found.items[m].proposal != NULL;
  if (proposals < 2) return modes->plan;
  const Step step = {.sampler = COPY(arena, Sampler, &jump, 1),
                     .reason = "the search found several modes, and this moves between them",
                     .variables = modes->found.items[0].draws.variables,
                     .setup = modes};
  return plan_with_step(arena, modes->plan, step);
}
