// Says in plain words whether a run's draws and criteria can be trusted, and if not what to try.
#ifndef TGM_RUN_VERDICT_H
#define TGM_RUN_VERDICT_H

#include "src/run/analysis.h"

typedef struct Limits {
  double rhat, ess;
} Limits;

// What each element of the series is held to.
Limits series_limits(const Analysis *analysis, const Series *series);

bool enough_to_judge(const Draws *draws);

typedef struct Finding {
  const char *problem, *remedy;
} Finding;

typedef struct Verdict {
  LIST(Finding) faults;  // none if the run has converged
  LIST(Finding) caveats; // worth knowing even then
  const char *evidence;  // "R-hat is at most 1.002, and ESS at least 1812", or NULL
} Verdict;

Verdict judge_convergence(const Analysis *analysis);

// Why each criterion cannot be trusted, or NULL where it can.
typedef struct CriteriaDiagnostics {
  const char *dic, *waic, *lpml, *elpd_loo;
  const char *remedy;
} CriteriaDiagnostics;

CriteriaDiagnostics judge_criteria(const Analysis *analysis);

#endif
