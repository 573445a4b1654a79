// The curve of a smooth() term, which can be evaluated anywhere.
//
// At x, a level's curve is `line` times its slope plus `weights` times its wiggles, from
// smooth_weights. Over the level's fitted rows the line and each weight sum to zero, and are
// orthogonal to each other.
#ifndef TGM_BUILTINS_SMOOTH_H
#define TGM_BUILTINS_SMOOTH_H

#include "runtime/dag/model.h"
#include "runtime/math/spline.h"

typedef struct Smooth {
  const char *name; // "f", whose random parts are the quantities `f.slope` and `f.wiggle`
  NodeId slope;     // one for each level; NO_NODE if it is cyclic
  NodeId wiggle;    // spline.size for each level, level by level
  const char *x_name, *by_name; // the second is NULL without `by`
  const struct Column *dates;   // the column of x, if it holds dates
  size_t level_count;           // 1 without `by`
  const char *const *levels;    // NULL without `by`
  size_t count;                 // of the fitted rows,
  const double *x;              // their values,
  const Index *level;           // and their levels
  Spline spline;                // its origin and width are the range of x, or the cycle
  // For smooth_weights.
  const struct SmoothLevel *centring;
  double line_scale, wiggle_scale;
} Smooth;

// Sets spline.size weights, and returns the line.
double smooth_weights(const Smooth *smooth, size_t level, double x, double *weights);

#endif
