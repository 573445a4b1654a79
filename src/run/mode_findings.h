// The verdict's findings on a posterior's modes, and on a prior that the data are at odds with.
#ifndef TGM_RUN_MODE_FINDINGS_H
#define TGM_RUN_MODE_FINDINGS_H

#include "src/run/verdict.h"

void judge_modes(const Analysis *analysis, Verdict *verdict);

#endif
