// Turns a fit into what is stored: named estimates, tests, criteria, warnings and CSV files.
#ifndef TGM_FIT_RECORD_H
#define TGM_FIT_RECORD_H

#include "src/compile/compile.h"
#include "src/store/stored_fit.h"

// Fills in the results, given the method and the folder's arena and messages. If the fixed effects
// separate the outcomes in a way that leaving out levels does not cure: an error, and false.
bool record_fit(const Compiled *compiled, const Laplace *fit, StoredFit *stored);

// estimates.csv, criteria.csv, effects.csv and factors.csv. On failure: an error, and false.
bool write_fit_files(const Compiled *compiled, const Laplace *fit, const StoredFit *stored);

#endif
