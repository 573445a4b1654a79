// Estimates a mode's mass Z, with a proposal q that is fitted to it.
//
// log Z is the mean log density plus the entropy, for which q's stands in. That is never far out,
// but seldom exact. With w = p / q, the mean of w under q is Z, and so is the harmonic mean of w
// under p; from a few draws the first errs low and the second high. The two bracket the estimate,
// closely where q is good.
#include "runtime/modes/mode_mass.h"

#include "runtime/math/special.h"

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

double weigh_mode(Arena *arena, const Modes *modes, PosteriorMode *mode, gsl_rng *rng) {
  if (mode->weighed) return 0;
  const size_t length = mode->draws.length;
  mode->weighed = true;
  mode->proposal =
      fitted_proposal_design_new(arena, COPY(arena, PosteriorSample, &mode->draws, 1), length);
  mode->log_mass = mode->region.mean[modes->features.count];
  mode->log_mass_error = 4 + (double)mode->draws.joint->dimension / 50;
  if (!mode->proposal) return 0;
  Arena *scratch = arena_child(arena);
  FittedProposal *proposal = fitted_proposal_new(scratch, mode->proposal);
  double under_q[DRAWS], under_p[DRAWS], entropy = 0, valid = 0;
  for (size_t d = 0; d < DRAWS; d++) {
    fitted_proposal_draw(proposal, rng);
    under_q[d] = proposal->log_weight;
    if (isfinite(under_q[d])) entropy -= proposal->log_density, valid++;
    fitted_proposal_locate(proposal, posterior_point(&mode->draws, d * length / DRAWS));
    under_p[d] = proposal->log_weight;
  }
  const double work = (double)state_work(proposal->state);
  arena_free(scratch);
  const double low = log_mean_exp(under_q, 1), high = -log_mean_exp(under_p, -1);
  if (valid > 0) mode->log_mass += entropy / valid;
  mode->log_mass = fmax(low, fmin(mode->log_mass, high));
  mode->log_mass_error = fmin(mode->log_mass_error, 0.5 + fabs(high - low) / 2);
  return work;
}

static int heavier_first(const void *a, const void *b) {
  const double x = ((const PosteriorMode *)a)->log_mass, y = ((const PosteriorMode *)b)->log_mass;
  return (x < y) - (x > y);
}

static bool may_reach(const Modes *modes, double log_mass, double share) {
  const PosteriorMode *heaviest = modes->found.items;
  return log_mass >= heaviest->log_mass - heaviest->log_mass_error + log(share);
}

bool is_negligible(const Modes *modes, double log_mass) {
  return !may_reach(modes, log_mass, least_kept);
}

void rank_modes(Modes *modes) {
  PosteriorMode *found = modes->found.items;
  qsort(found, modes->found.count, sizeof *found, heavier_first);
  double total = 0;
  for (size_t m = 0; m < modes->found.count; m++) {
    total += found[m].share = exp(found[m].log_mass - found[0].log_mass);
    const double most = found[m].log_mass + found[m].log_mass_error;
    if (m < MOST_KEPT && may_reach(modes, most, least_kept)) modes->kept = m + 1;
    if (m < MOST_KEPT && may_reach(modes, most, least_major)) modes->major = m + 1;
  }
  for (size_t m = 0; m < modes->found.count; m++)
    found[m].share /= total;
}
