// Posterior predictive checks: statistics of the data, beside those of data that the model makes.
#ifndef TGM_COMPARE_CHECKS_H
#define TGM_COMPARE_CHECKS_H

#include "src/compare/compared_run.h"

typedef struct Check {
  const char *response;
  const char *key, *title;  // the statistic, for programs and for people
  double observed;          // the mean over draws, if it depends on the parameters
  double low, median, high; // of the replicates; 95% lie between the two ends
  double p;                 // the share of replicates above the data, with ties counting half
  const double *replicates; // at each thinned draw, in ascending order
  size_t count;
} Check;
typedef LIST(Check) CheckList;

// For each response, those statistics that apply to it. The run's seed decides the replicates.
CheckList predictive_checks(Arena *arena, const ComparedRun *compared);

// Whether the data lie in the outer 5% of the replicates.
static inline bool check_fails(const Check *check) {
  return check->p < 0.025 || check->p > 0.975;
}

// On which side they lie, if so; or else "".
static inline const char *check_remark(const Check *check) {
  if (!check_fails(check)) return "";
  return check->p < 0.5 ? "data higher" : "data lower";
}

#endif
