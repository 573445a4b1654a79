// Ranks cross-validations of one response, whether they were of runs or of fits.
#ifndef TGM_COMPARE_CV_CV_COMPARISON_H
#define TGM_COMPARE_CV_CV_COMPARISON_H

#include "src/compare/comparison.h"

// On failure, or unless all have the same observations in the same folds: an error, and NULL.
Comparison *comparison_of_cvs(Arena *arena, Messages *messages, const char *const *paths,
                              size_t count);

#endif
