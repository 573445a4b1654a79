// Ranks Laplace fits by their likelihoods.
#ifndef TGM_COMPARE_FITS_H
#define TGM_COMPARE_FITS_H

#include "src/compare/comparison.h"

// With AIC and -2 log likelihood. If those cannot be compared: an error, and NULL.
Comparison *comparison_of_fits(Arena *arena, Messages *messages, const char *const *paths,
                               size_t count);

#endif
