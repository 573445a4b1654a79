// A Gaussian approximation to the latent unknowns x, for any value of the hyperparameters.
//
// The affine nodes give eta = J x + offset. The fields' own terms are exactly quadratic in eta, and
// the rest of the density is replaced by a quadratic fitted in warm-up. Together they are
// -eta' B eta / 2 + c' eta, so x has precision J' B J (Rue and Held 2005, section 4.4).
#ifndef TGM_LGM_APPROXIMATION_H
#define TGM_LGM_APPROXIMATION_H

#include "runtime/lgm/approximation_design.h"

typedef struct Approximation Approximation;

Approximation *approximation_new(const ApproximationDesign *design, Tape *latent, State *state);

// Goes on with the same fit, under a design that approximation_design_whole has made of its own.
void approximation_redesign(Approximation *self, const ApproximationDesign *design);

// Measures the density's shape at the current point, for the next refit.
void approximation_measure(Approximation *self);
// Fits the quadratic to the points measured since the last refit. False if there were none.
bool approximation_refit(Approximation *self);

// Gives up the memory of the measurements, once no more are expected. The fit stays.
void approximation_end_measuring(Approximation *self);

// The precision's values, at the state's hyperparameters. This moves the state's x to the expansion
// point.
const double *approximation_precision(Approximation *self);
// Then, once the metric has that precision, gives it its centre.
void approximation_centre(Approximation *self, Metric *metric);

// How far a separable metric's precision is from the one that it was set to: the mean square of the
// relative errors in their eigenvalues, by one random probe.
double approximation_misfit(Approximation *self, Metric *metric, gsl_rng *rng);

void approximation_archive(Approximation *self, Archive *archive);

#endif
