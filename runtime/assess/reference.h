// A normalised distribution that is close to a posterior, fitted to the first draws of each chain.
//
// The hyperparameters theta are multivariate t. Given them, the latent unknowns x follow the
// Gaussian approximation of runtime/sample, which narrows and widens with theta as a funnel does.
#ifndef TGM_ASSESS_REFERENCE_H
#define TGM_ASSESS_REFERENCE_H

#include "runtime/assess/posterior.h"
#include "runtime/block/approximation.h"

// Threads may share it.
typedef struct ReferenceDesign {
  const PosteriorSample *posterior;
  size_t training; // the draws of each chain that it is fitted to
  const Program *hyper, *latent;
  const double *hyper_mean, *hyper_root;       // the scale matrix is root root'
  const double *latent_mean, *latent_variance; // marginal
  const ApproximationDesign *approximation;    // NULL if it is too dense: x is then independent
  const FrameDesign *frame;                    // NULL if there is no x
} ReferenceDesign;

// NULL if the hyperparameters' draws are too few, or do not vary.
const ReferenceDesign *reference_design_new(Arena *arena, const PosteriorSample *posterior,
                                            size_t training);

// One thread's copy, and a point under it.
typedef struct Reference {
  const ReferenceDesign *design;
  State *state;
  Tape *joint, *hyper, *latent;
  Approximation *approximation;
  Frame *frame;
  double *ridge, *theta, *scores, *x;
  double *z;         // x in the frame, where the reference is standard normal
  double log_excess; // at the point: the log of the posterior's density over the reference's
} Reference;

Reference *reference_new(Arena *arena, const ReferenceDesign *design);

// Each sets the state, the frame, z and log_excess. That is -inf where the posterior vanishes, and
// +inf where the reference does.
void reference_draw(Reference *self, gsl_rng *rng);
void reference_locate(Reference *self, const double *point);

// A standard normal in the directions that z may take.
void reference_noise(const Reference *self, gsl_rng *rng, double *out);

#endif
