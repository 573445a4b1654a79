// Turns a fit into what is stored: named estimates, tests, criteria, warnings and CSV files.
#ifndef TGM_FIT_RECORD_H
#define TGM_FIT_RECORD_H

#include "src/compile/compile.h"
#include "src/store/stored_fit.h"

// Fills in the results; the method is already there. False if the fixed effects separate the
// outcomes in a way that leaving out levels does not cure.
bool record_fit(Arena *arena, const Compiled *compiled, const Laplace *fit, StoredFit *stored);

// estimates.csv, criteria.csv and effects.csv. On failure: an error, and false.
bool write_fit_files(const Compiled *compiled, const Laplace *fit, const StoredFit *stored);

#endif
