// The inverse of a distribution's from_score formula, as a kernel.
#ifndef TGM_DAG_INVERSE_KERNEL_H
#define TGM_DAG_INVERSE_KERNEL_H

#include "runtime/math/kernel.h"

// Takes the formula's inputs, with a guess in the score's place, and then the formula's value.
// Gives the score that has that value. The guess has no derivative.
void score_inverse_kernel(const Lanes *lanes);

// The same, but NaN as soon as a score passes 8, where the tables end and each step is slow. For
// proposals: a latent score has a chance of 1e-15 of lying there.
void bounded_score_inverse_kernel(const Lanes *lanes);

#endif
