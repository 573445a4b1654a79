// A Gaussian that stands in for the posterior of a block, and gives it coordinates z in which it
// is nearly standard normal: x = centre + M z, where M M' is the Gaussian's covariance.
//
// Each linear constraint in C x = 0 forbids z one direction, its normal.
#ifndef TGM_BLOCK_FRAME_H
#define TGM_BLOCK_FRAME_H

#include "runtime/dag/program.h"
#include "runtime/math/conditioned.h"

#include <gsl/gsl_rng.h>

typedef struct FrameDesign {
  size_t dimension;
  Pattern pattern; // of the precision
  const ConditionedPlan *plan;
  const Index *diagonal; // by coordinate: its entry
  Sparse constraints;    // with orthonormal rows
  // The coordinates of short variables, such as coefficients and hyperparameters. The curvature
  // misjudges their spread most, so it is held against their draws.
  IndexList watched;
  // Those of vague variables, whose sd is held to 1 at most: long tails are left to leap.c.
  IndexList vague;
} FrameDesign;

const FrameDesign *frame_design_new(Arena *arena, const Program *program, const Pattern *pattern);

typedef struct Frame {
  const FrameDesign *design;
  double *centre;      // which must satisfy the constraints
  double log_jacobian; // of x in z, on the constraints, up to a constant
  Conditioned *factor;
  double *values, *scratch, *excess;
} Frame;

Frame *frame_new(Arena *arena, const FrameDesign *design);

// Takes hessian + diag(ridge) as the precision, with a larger diagonal if that is not positive
// definite. The outcome depends on the arguments alone. If they are not finite, it takes the
// identity and returns false.
bool frame_set(Frame *frame, const double *hessian, const double *ridge);

// Raises `ridge` as little as makes the precision positive definite and its variances plausible,
// given the watched coordinates' `variances` over `draws` draws; then does as frame_set.
bool frame_fit(Frame *frame, const double *hessian, const double *variances, size_t draws,
               double *ridge);

// The Gaussian's variance in one coordinate.
double frame_variance(Frame *frame, Index coordinate);

// out = M z, which is a point less the centre. `out` may be `z`.
void frame_colour(Frame *frame, const double *z, double *out);
void frame_point(Frame *frame, const double *z, double *x);
void frame_locate(Frame *frame, const double *x, double *z);
// From a gradient in x to the gradient in z.
void frame_pull(Frame *frame, const double *gradient, double *out);
// Removes z's part along the normals, and returns that part's squared length.
double frame_confine(const Frame *frame, double *z);
// Adds a standard normal part along the normals, and returns its squared length.
double frame_release(const Frame *frame, gsl_rng *rng, double *z);

void frame_archive(Frame *frame, Archive *archive);

#endif
