// The structures' formulas, written apart from the code in runtime/field that they check.
#ifndef TGM_TESTS_DEFINITIONS_H
#define TGM_TESTS_DEFINITIONS_H

#include "runtime/field/structure.h"

// Entry (i, j) of one copy's precision, for up to four variables.
typedef double PrecisionEntry(const Sites *sites, const double *theta, size_t i, size_t j);

// NULL if the structure's formula has not been written down.
PrecisionEntry *precision_definition(const Structure *structure);

// By GSL. Eigenvector k is column k of `vectors`, which is stored by rows.
void symmetric_eigen(size_t n, const double *matrix, double *values, double *vectors);

#endif
