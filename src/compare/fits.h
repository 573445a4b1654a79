// Ranks Laplace fits by their likelihoods.
#ifndef TGM_COMPARE_FITS_H
#define TGM_COMPARE_FITS_H

#include "src/compare/comparison.h"

// Whether the directories hold only fits, or only runs. If not: an error that ends with `remedy`.
bool of_one_kind(Arena *arena, Messages *messages, const char *const *paths, size_t count,
                 const char *remedy);

// With AIC and -2 log likelihood. If those cannot be compared: an error, and NULL.
Comparison *comparison_of_fits(Arena *arena, Messages *messages, const char *const *paths,
                               size_t count);

#endif
