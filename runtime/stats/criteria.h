// DIC, WAIC, LPML and leave-one-out cross-validation, from each observation's log likelihood at
// each draw. WAIC and LOO (Vehtari, Gelman and Gabry 2017) equal what R's `loo` gives.
#ifndef TGM_STATS_CRITERIA_H
#define TGM_STATS_CRITERIA_H

#include "runtime/base/arena.h"

// One observation's scores. All are NaN if its log likelihood is not finite at some draw.
typedef struct PointScores {
  double mean_log_lik;
  double lpd;      // the log of its mean likelihood
  double p_waic;   // the variance of its log likelihood
  double log_cpo;  // the log of its harmonic mean likelihood
  double elpd_loo; // by Pareto-smoothed importance sampling
  double pareto_k; // NaN if the likelihood is constant, which makes the scores exact
} PointScores;

// One thread's workspace.
typedef struct PointScorer PointScorer;
PointScorer *point_scorer_new(Arena *arena, size_t chains, size_t length);

// `log_lik` holds the chains end to end.
PointScores score_point(PointScorer *scorer, const double *log_lik);

typedef struct Criterion {
  double value;
  double se;         // from the spread over observations
  double parameters; // their effective number
  size_t doubtful;   // observations at which the estimate cannot be trusted
} Criterion;

typedef struct Criteria {
  Criterion dic, waic;      // on the scale of the deviance: lower is better
  Criterion lpml, elpd_loo; // log densities: higher is better
  double max_pareto_k;
} Criteria;

// Above these an observation is doubtful. LPML averages raw importance ratios, whose variance is
// infinite from k = 1/2.
#define P_WAIC_LIMIT 0.4
#define LPML_K_LIMIT 0.5
double loo_k_limit(size_t draws);

// `at_means` has each observation's log likelihood at the posterior means. DIC is NaN if that is
// NULL, or not finite.
Criteria criteria_total(const PointScores *points, const double *at_means, size_t count,
                        size_t draws);

#endif
