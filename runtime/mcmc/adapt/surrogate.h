// A cheap stand-in for the hyperparameters' log posterior, regressed on the log ratios that their
// proposals met in warm-up. It is given as a factor h on a proposal density q, so that q h is near
// the posterior. Points are in standard scores.
#ifndef TGM_MCMC_ADAPT_SURROGATE_H
#define TGM_MCMC_ADAPT_SURROGATE_H

#include "runtime/base/archive.h"

// h stays between these. So q h keeps the heavy tails of q, however wrong the regression is.
static const double LEAST_SURROGATE_FACTOR = 0.2, MOST_SURROGATE_FACTOR = 2.5;

// Enough for a quartic in four scores, with log q and one term for the noise.
enum { MOST_SURROGATE_TERMS = 71 };

typedef struct ScoredPoint {
  const double *scores;
  double log_q;
} ScoredPoint;

// All zero, it is h = 1.
typedef struct Surrogate {
  size_t degree;
  double level, coefficients[MOST_SURROGATE_TERMS];
} Surrogate;

double surrogate_factor(const Surrogate *surrogate, size_t size, ScoredPoint point);
void surrogate_archive(Surrogate *surrogate, size_t size, Archive *archive);

// The sums of a weighted least-squares fit.
typedef struct SurrogateRegression {
  size_t size, degree, terms, count;
  double gram[MOST_SURROGATE_TERMS * MOST_SURROGATE_TERMS], moments[MOST_SURROGATE_TERMS];
  double origins[MOST_SURROGATE_TERMS]; // the terms at the points where the chain stood
} SurrogateRegression;

// Chooses the degree that about `count` proposals can bear.
void surrogate_begin(SurrogateRegression *regression, size_t size, size_t count);
// `log_ratio` is of the posterior at `to` over that at `from`, where the chain stood.
void surrogate_add(SurrogateRegression *regression, ScoredPoint from, ScoredPoint to,
                   double log_ratio);
Surrogate surrogate_finish(const SurrogateRegression *regression);

#endif
