// Joins chains that were run apart into one run.
#ifndef TGM_STORE_POOL_H
#define TGM_STORE_POOL_H

#include "src/store/stored_run.h"

// The runs must agree in model, data, seed and options, and have no chain twice. The result is the
// first run with all the chains, in order of id, whose files stay where they are. On failure:
// errors, and NULL.
Run *runs_pool(Run *const *runs, size_t count);

// Writes a run, pooled or not, to a new directory. On failure: an error, and NULL.
Run *run_copy(const Run *run, const Destination *destination);

#endif
