// Replaces G, which is mostly the data's curvature, by a matrix that separates over time and space.
//
// Each period's part of G becomes its share b_t of their sum, the pooled matrix: as though every
// observation were made in every period. A border coordinate is first given an image p, the change
// in the cells that the data would take for a unit change in it, and the replacement is made for
// the cells plus that image. So the result is positive semidefinite if G is, and what the data
// cannot tell apart, such as an intercept and the field's level, it cannot either.
#ifndef TGM_LGM_SEPARABLE_FIT_H
#define TGM_LGM_SEPARABLE_FIT_H

#include "runtime/lgm/separable_design.h"

typedef struct BorderFit {
  // Its image is one number in each period, the `profile`, as that of an intercept or a trend is.
  bool is_level;
  double *profile;
  double *image, *with_contrasts; // unless it is level: p, and its column on each contrast's sites
  double *with_core;              // what its column gains, on the rows of the pooled matrix
  double *mean, *residual;        // by site: see fit_column
} BorderFit;

typedef struct SeparableFit {
  const SeparableDesign *design;
  // Patterns over the periods, by rows: contrasts that are orthonormal under diag(b), and then any
  // constant. A row of `duals` takes from the cells the coefficient of its pattern.
  double *patterns, *duals;
  double log_gram;    // log det of the patterns' inner products
  double *level;      // the pooled matrix times a 1 at every site
  BorderFit *columns; // by border coordinate
  double *correction; // what G's corner on the border gains
  struct FitWork *work;
} SeparableFit;

SeparableFit *separable_fit_new(Arena *arena, const SeparableDesign *design);

// From G on design->ordered, and the pooled matrix. Only the cells' part of either bears on it.
void separable_fit(SeparableFit *fit, const double *ordered, const double *pooled);

#endif
