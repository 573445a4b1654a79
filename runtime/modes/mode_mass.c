// Weighs modes, and ranks them.
//
// Laplace's estimate of a mass Z is never far out, but seldom exact. With w = p / q for a proposal
// q that is fitted to the mode, the mean of w under q is Z, and so is the harmonic mean of w under
// p. From a few draws the first errs low and the second high. So the two bracket the estimate,
// closely where q is good.
#include "runtime/modes/mode_mass.h"

#include "runtime/modes/laplace_mass.h"

#include <math.h>
#include <stdlib.h>

enum { DRAWS = 16, MOST_KEPT = 24 };

// Shares of the heaviest mode's mass. A jump is worth having to one that holds very little, as a
// distant mode moves a mean. But a chain that cannot jump should not be left in it.
static const double least_kept = 1e-5, least_major = 0.01;

// The log of the mean of exp(sign * w).
static double log_mean_exp(const double *w, double sign) {
  double top = -INFINITY, sum = 0;
  for (size_t d = 0; d < DRAWS; d++)
    top = fmax(top, sign * w[d]);
  for (size_t d = 0; isfinite(top) && d < DRAWS; d++)
    sum += exp(sign * w[d] - top);
  return isfinite(top) ? top + log(sum / DRAWS) : top;
}

double weigh_mode(Arena *arena, PosteriorMode *mode, gsl_rng *rng) {
  if (mode->weighed) return 0;
  const size_t length = mode->draws.length;
  mode->weighed = true;
  mode->proposal =
      fitted_proposal_design_new(arena, COPY(arena, PosteriorSample, &mode->draws, 1), length);
  double work = 0;
  mode->log_mass = laplace_log_mass(arena, &mode->draws, rng, &work);
  // Laplace's error adds up over the effects.
  mode->log_mass_error = 3 + (double)mode->draws.joint->dimension / 100;
  if (!mode->proposal) return work;
  Arena *scratch = arena_child(arena);
  FittedProposal *proposal = fitted_proposal_new(scratch, mode->proposal);
  const uint64_t fitting = state_work(proposal->state);
  double under_q[DRAWS], under_p[DRAWS];
  for (size_t d = 0; d < DRAWS; d++) {
    fitted_proposal_draw(proposal, rng);
    under_q[d] = proposal->log_weight;
    fitted_proposal_locate(proposal, posterior_point(&mode->draws, d * length / DRAWS));
    under_p[d] = proposal->log_weight;
  }
  mode->proposal_work = (double)(state_work(proposal->state) - fitting) / (2 * DRAWS);
  work += (double)state_work(proposal->state);
  arena_free(scratch);
  const double low = log_mean_exp(under_q, 1), high = -log_mean_exp(under_p, -1);
  mode->log_mass = fmax(low, fmin(mode->log_mass, high));
  mode->log_mass_error = fmin(mode->log_mass_error, 0.5 + fabs(high - low) / 2);
  return work;
}

static int heavier_first(const void *a, const void *b) {
  const double x = ((const PosteriorMode *)a)->log_mass, y = ((const PosteriorMode *)b)->log_mass;
  return (x < y) - (x > y);
}

static bool may_reach(const Modes *modes, double log_mass, double error, double share) {
  const PosteriorMode *heaviest = modes->found.items;
  return log_mass >= heaviest->log_mass - fmax(error, heaviest->log_mass_error) + log(share);
}

bool is_negligible(const Modes *modes, double log_mass) {
  return !may_reach(modes, log_mass, 0, least_kept);
}

void rank_modes(Modes *modes) {
  PosteriorMode *found = modes->found.items;
  qsort(found, modes->found.count, sizeof *found, heavier_first);
  double total = 0;
  for (size_t m = 0; m < modes->found.count; m++) {
    total += found[m].share = exp(found[m].log_mass - found[0].log_mass);
    const double log_mass = found[m].log_mass, error = found[m].log_mass_error;
    if (m < MOST_KEPT && may_reach(modes, log_mass, error, least_kept)) modes->kept = m + 1;
    if (m < MOST_KEPT && may_reach(modes, log_mass, error, least_major)) modes->major = m + 1;
  }
  for (size_t m = 0; m < modes->found.count; m++)
    found[m].share /= total;
}
