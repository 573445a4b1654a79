// Says in plain words whether a run's draws and criteria can be trusted, and if not what to try.
#ifndef TGM_RUN_VERDICT_H
#define TGM_RUN_VERDICT_H

#include "src/run/analysis.h"

typedef struct Limits {
  double rhat, ess;
} Limits;

// What each element of the series is held to.
Limits series_limits(const Analysis *analysis, const Series *series);

typedef struct Finding {
  const char *problem, *remedy;
} Finding;

typedef struct Verdict {
  LIST(Finding) faults;  // none if the run has converged
  LIST(Finding) caveats; // worth knowing even then
  const char *evidence;  // "R-hat is at most 1.002, and ESS at least 1812", or NULL
  double least_bulk_ess; // of what is held to the strict limits, or NaN
  double shortfall;      // about how many times as many draws would mend what draws can; or 0
  bool futile;           // a fault is one that draws cannot mend, such as chains that do not meet
} Verdict;

// Of as much as has been summarised.
Verdict judge_convergence(const Analysis *analysis);

// "Converged." or "Not converged.", and the sentence that follows it.
const char *verdict_word(const Verdict *verdict);
const char *verdict_sentence(Arena *arena, const Verdict *verdict);
// Those and every finding, a line for each.
const char *verdict_text(Arena *arena, const Verdict *verdict);

// Why each criterion cannot be trusted, or NULL where it can.
typedef struct CriteriaDiagnostics {
  const char *dic, *waic, *lpml, *elpd_loo;
} CriteriaDiagnostics;

CriteriaDiagnostics judge_criteria(const Analysis *analysis);

#endif
