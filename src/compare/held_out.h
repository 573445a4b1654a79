// Ranks runs by how they predict rows that they were not fitted to.
#ifndef TGM_COMPARE_HELD_OUT_H
#define TGM_COMPARE_HELD_OUT_H

#include "src/compare/comparison.h"

// Adds the rows' log predictive densities, apart and jointly, and the posterior predictive loss.
// `weight` may be infinite. On failure: an error, and false.
bool compare_held_out(Comparison *comparison, const char *path, double weight);

#endif
