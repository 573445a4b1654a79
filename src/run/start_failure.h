// Explains why a chain could not start.
#ifndef TGM_RUN_START_FAILURE_H
#define TGM_RUN_START_FAILURE_H

#include "runtime/mcmc/chain.h"
#include "src/compile/compile.h"

// `initial` is what the chain was given.
void report_start_failure(Arena *arena, Messages *messages, const Compiled *compiled,
                          const StartFailure *failure, const double *const *initial);

#endif
