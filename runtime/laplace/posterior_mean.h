// The mean of a fit's effects given the data, where that differs from their mode.
#ifndef TGM_LAPLACE_POSTERIOR_MEAN_H
#define TGM_LAPLACE_POSTERIOR_MEAN_H

#include "runtime/laplace/laplace.h"

// From now on the effects' estimates, and the centre of their draws, are that mean. A total of
// exponentials needs this: the mode is too high, and draws about it are higher still.
void laplace_move_to_mean(const Laplace *fit);

#endif
