// Says why a model cannot be fitted, and what to do about it.
#ifndef TGM_FIT_FAULTS_H
#define TGM_FIT_FAULTS_H

#include "runtime/laplace/laplace.h"
#include "src/compile/compile.h"

void report_fault(Arena *arena, Messages *messages, const Compiled *compiled, Fault fault);

// "between -1 and 1", "above 0"; or "" for the whole line.
const char *range_text(Arena *arena, double lower, double upper);

#endif
