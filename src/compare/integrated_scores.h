// A run's pointwise scores with each observation's own latent value integrated out.
#ifndef TGM_COMPARE_INTEGRATED_SCORES_H
#define TGM_COMPARE_INTEGRATED_SCORES_H

#include "src/compare/compared_run.h"

typedef struct IntegratedScores {
  const char *latent;       // "`mu`", or NULL if the observations have no values of their own
  const char *doubt;        // why the scores are rough, or why there are none; or NULL
  const Analysis *analysis; // the run's, but for its points and criteria; or NULL
} IntegratedScores;

IntegratedScores integrate_scores(Arena *arena, const ComparedRun *compared);

#endif
