// Annealed importance sampling of the latent unknowns. Theta stays where it is, so a path costs one
// factorisation. At each temperature z makes one move of split Hamiltonian Monte Carlo (Shahbaba et
// al. 2014): the proposal's own Gaussian is solved exactly, and the log weight gives the kicks.
#include "runtime/assess/annealing.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"

enum { TRIAL_MOVES = 24, MOST_STEPS = 24 };

static const double wanted_acceptance = 0.65;

typedef struct PathPoint {
  double *z, *force; // the gradient of the log weight
  double excess;
} PathPoint;

struct Annealer {
  FittedProposal *proposal;
  gsl_rng *rng;
  size_t size;
  double offset; // the part of the log weight that z does not change
  PathPoint at, trial;
  double *momentum;
};

Annealer *annealer_new(FittedProposal *proposal, gsl_rng *rng) {
  Arena *arena = state_arena(proposal->state);
  Annealer *self = NEW(arena, Annealer, 1);
  *self = (Annealer){.proposal = proposal, .rng = rng, .size = proposal->design->latent->dimension};
  double **arrays[] = {&self->at.z, &self->at.force, &self->trial.z, &self->trial.force,
                       &self->momentum};
  for (size_t k = 0; k < COUNT_OF(arrays); k++)
    *arrays[k] = NEW(arena, double, self->size);
  return self;
}

static bool evaluate(Annealer *self, PathPoint *point) {
  FittedProposal *proposal = self->proposal;
  metric_point(proposal->metric, point->z, proposal->x);
  tape_write(proposal->latent, proposal->x);
  point->excess = self->offset + tape_gradient(proposal->latent, point->force) +
                  vector_dot(self->size, point->z, point->z) / 2;
  if (!isfinite(point->excess)) return false;
  metric_transform_gradient(proposal->metric, point->force, point->force);
  vector_add_scaled(self->size, 1, point->z, point->force);
  return true;
}

static bool begin(Annealer *self) {
  if (!isfinite(self->proposal->log_weight)) return false;
  vector_copy(self->size, self->proposal->z, self->at.z);
  self->offset = 0;
  if (!evaluate(self, &self->at)) return false;
  self->offset = self->proposal->log_weight - self->at.excess;
  self->at.excess = self->proposal->log_weight;
  return true;
}

static double energy(const Annealer *self, const PathPoint *point, double beta) {
  const double squares = vector_dot(self->size, point->z, point->z) +
                         vector_dot(self->size, self->momentum, self->momentum);
  return squares / 2 - beta * point->excess;
}

static void rotate(size_t n, double angle, double *z, double *momentum) {
  const double cosine = cos(angle), sine = sin(angle);
  for (size_t i = 0; i < n; i++) {
    const double before = z[i];
    z[i] = cosine * before + sine * momentum[i];
    momentum[i] = cosine * momentum[i] - sine * before;
  }
}

// About a quarter turn, which under the proposal gives an independent point. Returns the
// probability of acceptance.
static double move(Annealer *self, double beta, size_t steps) {
  const double angle = (0.6 + 0.6 * random_uniform(self->rng)) * M_PI_2 / (double)steps;
  fitted_proposal_noise(self->proposal, self->rng, self->momentum);
  const double before = energy(self, &self->at, beta);
  vector_copy(self->size, self->at.z, self->trial.z);
  vector_add_scaled(self->size, beta * angle / 2, self->at.force, self->momentum);
  for (size_t s = 1; s <= steps; s++) {
    rotate(self->size, angle, self->trial.z, self->momentum);
    if (!evaluate(self, &self->trial)) return 0;
    vector_add_scaled(self->size, beta * angle / (s < steps ? 1 : 2), self->trial.force,
                      self->momentum);
  }
  const double log_ratio = before - energy(self, &self->trial, beta);
  const double acceptance = isnan(log_ratio) ? 0 : exp(fmin(log_ratio, 0));
  if (random_uniform(self->rng) < acceptance) {
    const PathPoint left = self->at;
    self->at = self->trial;
    self->trial = left;
  }
  return acceptance;
}

// Closer together at the ends, where the tails of either density decide the log weight.
static double beta_at(size_t rung, Schedule schedule) {
  const double t = (double)rung / (double)(schedule.rungs + 1);
  return (t + t * t * (3 - 2 * t)) / 2;
}

double anneal(Annealer *self, Schedule schedule, Direction direction) {
  if (schedule.rungs == 0 || !begin(self)) return self->proposal->log_weight;
  double work = 0;
  for (size_t k = 0; k <= schedule.rungs; k++) {
    const size_t gap = direction == TOWARDS_POSTERIOR ? k : schedule.rungs - k;
    const double lower = beta_at(gap, schedule), upper = beta_at(gap + 1, schedule);
    work += (upper - lower) * self->at.excess;
    if (k < schedule.rungs)
      (void)move(self, direction == TOWARDS_POSTERIOR ? upper : lower, schedule.steps);
  }
  return work;
}

size_t annealer_choose_steps(Annealer *self) {
  const FittedProposalDesign *design = self->proposal->design;
  const PosteriorSample *posterior = design->posterior;
  size_t steps = 2;
  for (; steps < MOST_STEPS; steps += (steps + 2) / 3) {
    double accepted = 0;
    for (size_t m = 0; m < TRIAL_MOVES; m++) {
      const size_t draw =
          m % posterior->chains * posterior->length + m * design->training / TRIAL_MOVES;
      fitted_proposal_locate(self->proposal, posterior_point(posterior, draw));
      if (begin(self)) accepted += move(self, 1, steps);
    }
    if (accepted >= wanted_acceptance * TRIAL_MOVES) break;
  }
  return steps;
}
