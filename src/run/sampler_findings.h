// The verdict's findings on the samplers: divergences, invalid proposals and long standstills.
#ifndef TGM_RUN_SAMPLER_FINDINGS_H
#define TGM_RUN_SAMPLER_FINDINGS_H

#include "src/run/verdict.h"

void judge_samplers(const Run *run, Verdict *verdict);

#endif
