// Proposes hyperparameters. In the initial buffer, one coordinate walks at a time. Afterwards a
// correlated random walk (Haario, Saksman and Tamminen 2001) alternates with independent draws from
// a kernel density of the last window, which follows skewed and bent posteriors, and has a wide
// Student t mixed in to cover their tails. Those draws are screened by a surrogate of the
// posterior, so that few costly evaluations go on a proposal that will be rejected.
#include "runtime/mcmc/adapt/hyper_proposal.h"

#include "runtime/base/index.h"
#include "runtime/base/random.h"
#include "runtime/base/simd.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/adapt/surrogate.h"

#include <gsl/gsl_randist.h>

enum { MOST = MOST_HYPERPARAMETERS };

// The surrogate is fitted to this many of the latest proposals, which is plenty for its terms.
enum { MOST_OBSERVED = 500 };
// Walks alone can follow a tail that warm-up never saw, so they always keep a share.
static const double LEAST_WALK_SHARE = 0.1;

typedef enum Kind { KIND_COORDINATE, KIND_WALK, KIND_INDEPENDENT } Kind;

typedef LIST(double) NumberList;

struct HyperProposal {
  Arena *arena;
  size_t size;
  double tail_constant; // the Student t's density at its centre
  NumberList history;   // this window's draws, end to end
  NumberList observed;  // for each proposal of the slow windows: from, to and the log ratio
  Kind last;
  size_t coordinate;
  StepSizeAdapter coordinates[MOST], walk;

  bool fitted;
  double mean[MOST], factor[MOST * MOST];        // value = mean + factor * score; `size` square
  double kernels[MOST][MOST_KERNELS], bandwidth; // their centres, by score
  size_t kernel_count;
  Surrogate surrogate;
  double independent_share, independent_accepted, independent_tried;
};

static double tail_width(void) {
  return TAIL_DEGREES * TAIL_SCALE * TAIL_SCALE;
}

HyperProposal *hyper_proposal_new(Arena *arena, size_t size) {
  HyperProposal *proposal = NEW(arena, HyperProposal, 1);
  proposal->arena = arena;
  proposal->size = size;
  proposal->tail_constant = tgamma((TAIL_DEGREES + (double)size) / 2) / tgamma(TAIL_DEGREES / 2.0) /
                            pow(M_PI * tail_width(), (double)size / 2);
  for (size_t i = 0; i < size; i++)
    proposal->coordinates[i] = (StepSizeAdapter){.log_scale = -0.5, .rate = COORDINATE_ACCEPTANCE};
  proposal->walk =
      (StepSizeAdapter){.log_scale = log(2 / sqrt((double)size)), .rate = WALK_ACCEPTANCE};
  proposal->independent_share = 0.5;
  return proposal;
}

bool hyper_proposal_is_fitted(const HyperProposal *proposal) {
  return proposal->fitted;
}

static void to_scores(const HyperProposal *proposal, const double *value, double *score) {
  vector_combine(proposal->size, 1, value, -1, proposal->mean, score);
  dense_solve_lower(proposal->size, proposal->factor, score);
}

VECTORISED static double kernel_sum(const HyperProposal *proposal, const double *score,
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

// With the density of the mixture, before any screening. `score` is filled.
static ScoredPoint scored(const HyperProposal *proposal, const double *value, double *score) {
  const double d = (double)proposal->size, variance = proposal->bandwidth * proposal->bandwidth;
  to_scores(proposal, value, score);
  const double near = kernel_sum(proposal, score, variance) / (double)proposal->kernel_count /
                      pow(2 * M_PI * variance, d / 2);
  const double far =
      proposal->tail_constant *
      pow(1 + vector_dot(proposal->size, score, score) / tail_width(), -(TAIL_DEGREES + d) / 2);
  return (ScoredPoint){score, log((1 - TAIL_SHARE) * near + TAIL_SHARE * far)};
}

// to = origin + factor * (the kernel's centre, if there is one, + scale * noise)
static void scatter(const HyperProposal *proposal, gsl_rng *rng, const double *origin,
                    size_t kernel, double scale, double *to) {
  double score[MOST] = {0};
  for (size_t i = 0; i < proposal->size; i++)
    score[i] = (kernel == NO_INDEX ? 0 : proposal->kernels[i][kernel]) + scale * random_normal(rng);
  for (size_t i = 0; i < proposal->size; i++)
    to[i] = origin[i] + vector_dot(i + 1, proposal->factor + i * proposal->size, score);
}

// Rejection sampling from the mixture q, which leaves a density in proportion to q h.
double hyper_proposal_draw_independent(const HyperProposal *proposal, gsl_rng *rng,
                                       const double *from, double *to) {
  const Surrogate *surrogate = &proposal->surrogate;
  double score[MOST] = {0};
  const ScoredPoint here = scored(proposal, from, score);
  const double back = here.log_q + log(surrogate_factor(surrogate, proposal->size, here));
  for (;;) {
    if (random_uniform(rng) < TAIL_SHARE)
      scatter(proposal, rng, proposal->mean, NO_INDEX,
              TAIL_SCALE * sqrt(TAIL_DEGREES / gsl_ran_chisq(rng, TAIL_DEGREES)), to);
    else
      scatter(proposal, rng, proposal->mean, gsl_rng_uniform_int(rng, proposal->kernel_count),
              proposal->bandwidth, to);
    const ScoredPoint there = scored(proposal, to, score);
    const double factor = surrogate_factor(surrogate, proposal->size, there);
    if (surrogate->degree == 0 || MOST_SURROGATE_FACTOR * random_uniform(rng) < factor)
      return back - there.log_q - log(factor);
  }
}

double hyper_proposal_draw(HyperProposal *proposal, const Sweep *sweep, const double *from,
                           double *to) {
  gsl_rng *rng = sweep->rng;
  if (!proposal->fitted) {
    proposal->last = KIND_COORDINATE;
    proposal->coordinate = (proposal->coordinate + 1) % proposal->size;
    vector_copy(proposal->size, from, to);
    const double step = step_size(&proposal->coordinates[proposal->coordinate]);
    to[proposal->coordinate] += fmin(step, LONGEST_COORDINATE_STEP) * random_normal(rng);
    return 0;
  }
  if (random_uniform(rng) > proposal->independent_share) {
    proposal->last = KIND_WALK;
    scatter(proposal, rng, from, NO_INDEX,
            step_size(&proposal->walk) * exp(WALK_SPREAD * random_normal(rng)), to);
    return 0;
  }
  proposal->last = KIND_INDEPENDENT;
  return hyper_proposal_draw_independent(proposal, rng, from, to);
}

bool hyper_proposal_was_independent(const HyperProposal *proposal) {
  return proposal->last == KIND_INDEPENDENT;
}

double hyper_proposal_renewal(const HyperProposal *proposal) {
  if (proposal->independent_tried < REMEMBERED_TRIES) return 0;
  return proposal->independent_share * proposal->independent_accepted / proposal->independent_tried;
}

void hyper_proposal_observe(HyperProposal *proposal, Stage stage, const double *from,
                            const double *to, double log_ratio) {
  if (stage.phase != PHASE_SLOW_WINDOWS || !isfinite(log_ratio)) return;
  for (size_t i = 0; i < 2 * proposal->size; i++)
    PUSH(proposal->arena, proposal->observed,
         i < proposal->size ? from[i] : to[i - proposal->size]);
  PUSH(proposal->arena, proposal->observed, log_ratio);
}

void hyper_proposal_learn(HyperProposal *proposal, Stage stage, double acceptance) {
  if (stage.phase == PHASE_SAMPLING) return;
  if (proposal->last == KIND_COORDINATE)
    step_size_adapt(&proposal->coordinates[proposal->coordinate], acceptance, stage);
  if (proposal->last == KIND_WALK) step_size_adapt(&proposal->walk, acceptance, stage);
  if (proposal->last == KIND_INDEPENDENT) {
    // An accepted independent draw is worth several steps of a walk, the more so in many
    // dimensions.
    proposal->independent_accepted += acceptance;
    const double rate = proposal->independent_accepted / ++proposal->independent_tried;
    const double most =
        fmax(MOST_INDEPENDENT_SHARE, fmin(rate + LEAST_WALK_SHARE, 1 - LEAST_WALK_SHARE));
    if (proposal->independent_tried > 2 * REMEMBERED_TRIES)
      proposal->independent_share =
          fmax(LEAST_INDEPENDENT_SHARE, fmin(2 * rate * sqrt((double)proposal->size), most));
  }
}

// The bandwidth is Scott's, for half as many independent draws. The kernels are shrunk towards the
// mean, so that the mixture is only a little wider than the draws (West 1993).
static void place_kernels(HyperProposal *proposal, size_t count) {
  const size_t d = proposal->size;
  proposal->kernel_count = count < MOST_KERNELS ? count : MOST_KERNELS;
  proposal->bandwidth =
      fmin(1.3 * pow((double)proposal->kernel_count / 2, -1 / ((double)d + 4)), 1.05);
  const double shrink = sqrt(KERNEL_INFLATION - proposal->bandwidth * proposal->bandwidth);
  for (size_t k = 0; k < proposal->kernel_count; k++) {
    double score[MOST] = {0};
    to_scores(proposal, proposal->history.items + k * count / proposal->kernel_count * d, score);
    for (size_t i = 0; i < d; i++)
      proposal->kernels[i][k] = shrink * score[i];
  }
}

static void history_mean(const HyperProposal *proposal, double *mean) {
  const size_t d = proposal->size, count = proposal->history.count / d;
  vector_fill(d, 0, mean);
  for (size_t t = 0; t < count; t++)
    vector_add_scaled(d, 1 / (double)count, proposal->history.items + t * d, mean);
}

static void fit_surrogate(HyperProposal *proposal) {
  const size_t d = proposal->size, width = 2 * d + 1, all = proposal->observed.count / width;
  const size_t count = all < MOST_OBSERVED ? all : MOST_OBSERVED;
  SurrogateRegression regression;
  surrogate_begin(&regression, d, count);
  for (size_t k = all - count; k < all && regression.degree > 0; k++) {
    const double *row = proposal->observed.items + k * width;
    double from[MOST] = {0}, to[MOST] = {0};
    surrogate_add(&regression, scored(proposal, row, from), scored(proposal, row + d, to),
                  row[2 * d]);
  }
  proposal->surrogate = surrogate_finish(&regression);
}

// The covariance is shrunk a little towards its diagonal, to keep it full in rank. A coordinate
// that never moved leaves the proposal as it was.
static void fit(HyperProposal *proposal) {
  const size_t d = proposal->size, count = proposal->history.count / d;
  double mean[MOST], covariance[MOST * MOST] = {0}, factor[MOST * MOST];
  history_mean(proposal, mean);
  for (const double *x = proposal->history.items; x < proposal->history.items + count * d; x += d)
    for (size_t i = 0; i < d; i++)
      for (size_t j = 0; j < d; j++)
        covariance[i * d + j] +=
            (x[i] - mean[i]) * (x[j] - mean[j]) / (double)(count + (i == j ? 0 : 2 * d));
  if (!dense_cholesky(d, covariance, factor)) return;
  for (size_t i = 0; i < d; i++)
    if (factor[i * d + i] <= 1e-13 * fabs(mean[i])) return;
  vector_copy(d, mean, proposal->mean);
  vector_copy(d * d, factor, proposal->factor);
  place_kernels(proposal, count);
  fit_surrogate(proposal);
  proposal->fitted = true;
}

// A proposal that is too narrow widens only as fast as it is refitted, so a long window is not
// waited for.
void hyper_proposal_remember(HyperProposal *proposal, const double *point) {
  const size_t count = proposal->history.count / proposal->size + 1,
               period = REFIT_DRAWS * proposal->size;
  for (size_t i = 0; i < proposal->size; i++)
    PUSH(proposal->arena, proposal->history, point[i]);
  if (proposal->fitted && count % period == 0 && count > period) fit(proposal);
}

bool hyper_proposal_refit(HyperProposal *proposal, Stage stage, double *mean) {
  if (proposal->history.count == 0) return false;
  history_mean(proposal, mean);
  // A move that the scheduler runs seldom may leave a stray run's draws, which are too few.
  if (stage.phase == PHASE_SLOW_WINDOWS && proposal->history.count / proposal->size >= stage.window)
    fit(proposal);
  proposal->history.count = 0;
  const double kept = REMEMBERED_TRIES / fmax(proposal->independent_tried, REMEMBERED_TRIES);
  proposal->independent_accepted *= kept;
  proposal->independent_tried *= kept;
  return true;
}

static void archive_numbers(Arena *arena, NumberList *list, Archive *archive) {
  archive_count(archive, &list->count, archive->left / sizeof(double));
  list->items = arena_reserve(arena, list->items, &list->capacity, list->count, sizeof(double));
  archive_doubles(archive, list->count, list->items);
}

void hyper_proposal_archive(HyperProposal *proposal, Archive *archive) {
  archive_numbers(proposal->arena, &proposal->history, archive);
  archive_numbers(proposal->arena, &proposal->observed, archive);
  surrogate_archive(&proposal->surrogate, proposal->size, archive);
  ARCHIVE(archive, proposal->last);
  archive_count(archive, &proposal->coordinate, proposal->size - 1);
  ARCHIVE(archive, proposal->coordinates);
  ARCHIVE(archive, proposal->walk);
  ARCHIVE(archive, proposal->fitted);
  ARCHIVE(archive, proposal->mean);
  archive_doubles(archive, proposal->size * proposal->size, proposal->factor);
  archive_count(archive, &proposal->kernel_count, MOST_KERNELS);
  for (size_t i = 0; i < proposal->size; i++)
    archive_doubles(archive, proposal->kernel_count, proposal->kernels[i]);
  ARCHIVE(archive, proposal->bandwidth);
  ARCHIVE(archive, proposal->independent_share);
  ARCHIVE(archive, proposal->independent_accepted);
  ARCHIVE(archive, proposal->independent_tried);
}
