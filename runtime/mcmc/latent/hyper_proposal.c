// While the chain searches, one coordinate walks at a time. Afterwards a correlated random walk
// alternates with independent draws from a kernel density of the last window, which follows skewed
// and bent posteriors, and has a wide Student t mixed in to cover their tails.
#include "runtime/mcmc/latent/hyper_proposal.h"

#include "runtime/base/index.h"
#include "runtime/base/random.h"
#include "runtime/base/simd.h"
#include "runtime/math/vector.h"

#include <gsl/gsl_randist.h>
#include <string.h>

enum { MOST = PROPOSAL_MOST_VALUES, MOST_KERNELS = 128, TAIL_DEGREES = 3 };
static const double tail_share = 0.25, tail_scale = 1.5;

typedef enum Move { MOVE_COORDINATE, MOVE_WALK, MOVE_INDEPENDENT } Move;

struct Proposal {
  Arena *arena;
  size_t size;
  LIST(double) history; // this window's draws, end to end
  Move last;
  size_t coordinate;
  StepSizeAdapter coordinates[MOST], walk;

  bool fitted;
  double mean[MOST], factor[MOST][MOST];         // value = mean + factor * score
  double kernels[MOST][MOST_KERNELS], bandwidth; // their centres, by score
  size_t kernel_count;
  double independent_share, independent_accepted, independent_tried;
};

Proposal *proposal_new(Arena *arena, size_t size) {
  Proposal *proposal = NEW(arena, Proposal, 1);
  proposal->arena = arena;
  proposal->size = size;
  for (size_t i = 0; i < size; i++)
    proposal->coordinates[i] = (StepSizeAdapter){.log_scale = -0.5, .rate = 0.4};
  proposal->walk = (StepSizeAdapter){.log_scale = log(2 / sqrt((double)size)), .rate = 0.3};
  proposal->independent_share = 0.5;
  return proposal;
}

bool proposal_is_fitted(const Proposal *proposal) {
  return proposal->fitted;
}

static void to_scores(const Proposal *proposal, const double *value, double *score) {
  for (size_t i = 0; i < proposal->size; i++)
    score[i] = (value[i] - proposal->mean[i] - vector_dot(i, proposal->factor[i], score)) /
               proposal->factor[i][i];
}

VECTORISED static double kernel_sum(const Proposal *proposal, const double *score,
                                    double variance) {
  const size_t count = proposal->kernel_count;
  double terms[MOST_KERNELS] = {0};
  for (size_t i = 0; i < proposal->size; i++)
    for (size_t k = 0; k < count; k++)
      terms[k] += (score[i] - proposal->kernels[i][k]) * (score[i] - proposal->kernels[i][k]);
#pragma omp simd
  for (size_t k = 0; k < count; k++) // bounded, since underflow is slow
    terms[k] = exp(terms[k] < 1400 * variance ? -terms[k] / (2 * variance) : -700);
  return vector_sum(count, terms);
}

static double independent_log_density(const Proposal *proposal, const double *value) {
  const double d = (double)proposal->size, variance = proposal->bandwidth * proposal->bandwidth;
  double score[MOST] = {0};
  to_scores(proposal, value, score);
  const double near = kernel_sum(proposal, score, variance) / (double)proposal->kernel_count /
                      pow(2 * M_PI * variance, d / 2);
  const double width = TAIL_DEGREES * tail_scale * tail_scale;
  const double far =
      tgamma((TAIL_DEGREES + d) / 2) / tgamma(TAIL_DEGREES / 2.0) / pow(M_PI * width, d / 2) *
      pow(1 + vector_dot(proposal->size, score, score) / width, -(TAIL_DEGREES + d) / 2);
  return log((1 - tail_share) * near + tail_share * far);
}

// to = origin + factor * (the kernel's centre, if there is one, + scale * noise)
static void scatter(const Proposal *proposal, gsl_rng *rng, const double *origin, size_t kernel,
                    double scale, double *to) {
  double score[MOST] = {0};
  for (size_t i = 0; i < proposal->size; i++)
    score[i] = (kernel == NO_INDEX ? 0 : proposal->kernels[i][kernel]) + scale * random_normal(rng);
  for (size_t i = 0; i < proposal->size; i++)
    to[i] = origin[i] + vector_dot(i + 1, proposal->factor[i], score);
}

double proposal_draw(Proposal *proposal, const Sweep *sweep, const double *from, double *to) {
  gsl_rng *rng = sweep->rng;
  if (!proposal->fitted) {
    proposal->last = MOVE_COORDINATE;
    proposal->coordinate = (proposal->coordinate + 1) % proposal->size;
    vector_copy(proposal->size, from, to);
    const double step = step_size(&proposal->coordinates[proposal->coordinate]);
    to[proposal->coordinate] += fmin(step, 2) * random_normal(rng);
    return 0;
  }
  if (random_uniform(rng) > proposal->independent_share) {
    proposal->last = MOVE_WALK;
    scatter(proposal, rng, from, NO_INDEX,
            step_size(&proposal->walk) * exp(0.7 * random_normal(rng)), to);
    return 0;
  }
  proposal->last = MOVE_INDEPENDENT;
  if (random_uniform(rng) < tail_share)
    scatter(proposal, rng, proposal->mean, NO_INDEX,
            tail_scale * sqrt(TAIL_DEGREES / gsl_ran_chisq(rng, TAIL_DEGREES)), to);
  else
    scatter(proposal, rng, proposal->mean, gsl_rng_uniform_int(rng, proposal->kernel_count),
            proposal->bandwidth, to);
  return independent_log_density(proposal, from) - independent_log_density(proposal, to);
}

void proposal_learn(Proposal *proposal, Stage stage, double acceptance) {
  if (stage.phase == PHASE_SAMPLING) return;
  if (proposal->last == MOVE_COORDINATE)
    step_size_adapt(&proposal->coordinates[proposal->coordinate], acceptance, stage);
  if (proposal->last == MOVE_WALK) step_size_adapt(&proposal->walk, acceptance, stage);
  if (proposal->last == MOVE_INDEPENDENT) {
    // An accepted independent draw is worth several steps of a walk, the more so in many
    // dimensions.
    proposal->independent_accepted += acceptance;
    const double rate = proposal->independent_accepted / ++proposal->independent_tried;
    if (proposal->independent_tried > 20)
      proposal->independent_share = fmax(0.2, fmin(2 * rate * sqrt((double)proposal->size), 0.65));
  }
}

// The draws' covariance, drawn a little towards its diagonal to keep it full in rank. A coordinate
// that never moved leaves the proposal as it was.
static bool fit_factor(Proposal *proposal, size_t count) {
  const size_t d = proposal->size;
  const double *draws = proposal->history.items;
  double factor[MOST][MOST] = {{0}};
  for (size_t i = 0; i < d; i++)
    for (size_t j = 0; j <= i; j++) {
      double sum = 0;
      for (size_t t = 0; t < count; t++)
        sum += (draws[t * d + i] - proposal->mean[i]) * (draws[t * d + j] - proposal->mean[j]);
      const double rest =
          sum / (double)(count + (i == j ? 0 : 2 * d)) - vector_dot(j, factor[i], factor[j]);
      factor[i][j] = i == j ? sqrt(rest) : rest / factor[j][j];
      if (i == j && !(factor[i][i] > 1e-13 * fabs(proposal->mean[i]))) return false;
    }
  memcpy(proposal->factor, factor, sizeof factor);
  return true;
}

// Kernels are drawn in towards the mean, so that the mixture is only a little wider than the draws.
static void place_kernels(Proposal *proposal, size_t count) {
  const size_t d = proposal->size;
  proposal->kernel_count = count < MOST_KERNELS ? count : MOST_KERNELS;
  proposal->bandwidth =
      fmin(1.3 * pow((double)proposal->kernel_count / 2, -1 / ((double)d + 4)), 1.05);
  const double shrink = sqrt(1.15 - proposal->bandwidth * proposal->bandwidth);
  for (size_t k = 0; k < proposal->kernel_count; k++) {
    double score[MOST] = {0};
    to_scores(proposal, proposal->history.items + k * count / proposal->kernel_count * d, score);
    for (size_t i = 0; i < d; i++)
      proposal->kernels[i][k] = shrink * score[i];
  }
}

static void history_mean(const Proposal *proposal, double *mean) {
  const size_t d = proposal->size, count = proposal->history.count / d;
  vector_fill(d, 0, mean);
  for (size_t t = 0; t < count; t++)
    vector_add_scaled(d, 1 / (double)count, proposal->history.items + t * d, mean);
}

static void fit(Proposal *proposal) {
  const size_t count = proposal->history.count / proposal->size;
  double before[MOST];
  vector_copy(proposal->size, proposal->mean, before);
  history_mean(proposal, proposal->mean);
  if (fit_factor(proposal, count)) {
    place_kernels(proposal, count);
    proposal->fitted = true;
  } else {
    vector_copy(proposal->size, before, proposal->mean);
  }
}

// A proposal that is too narrow widens only as fast as it is refitted, so a long window is not
// waited for.
void proposal_remember(Proposal *proposal, const double *point) {
  const size_t count = proposal->history.count / proposal->size + 1, period = 40 * proposal->size;
  for (size_t i = 0; i < proposal->size; i++)
    PUSH(proposal->arena, proposal->history, point[i]);
  if (proposal->fitted && count % period == 0 && count > period) fit(proposal);
}

void proposal_refit(Proposal *proposal, Stage stage, double *mean) {
  history_mean(proposal, mean);
  if (stage.phase == PHASE_SLOW_WINDOWS) fit(proposal);
  proposal->history.count = 0;
  // The rate so far counts for a few tries, since the new fit is a better one.
  proposal->independent_accepted *= 10 / fmax(proposal->independent_tried, 10);
  proposal->independent_tried = fmin(proposal->independent_tried, 10);
}

double proposal_effort(const Proposal *proposal) {
  if (proposal->independent_tried < 10) return 1;
  return fmax(1, fmin(0.25 * proposal->independent_tried / proposal->independent_accepted, 3));
}

void proposal_archive(Proposal *proposal, Archive *archive) {
  archive_count(archive, &proposal->history.count, archive->left / sizeof(double));
  proposal->history.items =
      arena_reserve(proposal->arena, proposal->history.items, &proposal->history.capacity,
                    proposal->history.count, sizeof(double));
  archive_doubles(archive, proposal->history.count, proposal->history.items);
  ARCHIVE(archive, proposal->last);
  archive_count(archive, &proposal->coordinate, proposal->size - 1);
  ARCHIVE(archive, proposal->coordinates);
  ARCHIVE(archive, proposal->walk);
  ARCHIVE(archive, proposal->fitted);
  ARCHIVE(archive, proposal->mean);
  for (size_t i = 0; i < proposal->size; i++)
    archive_doubles(archive, proposal->size, proposal->factor[i]);
  archive_count(archive, &proposal->kernel_count, MOST_KERNELS);
  for (size_t i = 0; i < proposal->size; i++)
    archive_doubles(archive, proposal->kernel_count, proposal->kernels[i]);
  ARCHIVE(archive, proposal->bandwidth);
  ARCHIVE(archive, proposal->independent_share);
  ARCHIVE(archive, proposal->independent_accepted);
  ARCHIVE(archive, proposal->independent_tried);
}
