// The piecewise-linear hull of a log density that ARMS proposes from.
#ifndef TGM_MCMC_GIBBS_HULL_H
#define TGM_MCMC_GIBBS_HULL_H

#include <gsl/gsl_rng.h>
#include <stdbool.h>

enum { HULL_MOST_POINTS = 64 };

// h(x) = height + slope (x - from), for x from `from` to `to`; the left tail runs backwards.
typedef struct HullPiece {
  double from, to, height, slope;
  double mass; // of this and all earlier pieces
} HullPiece;

typedef struct Hull {
  size_t count, piece_count;
  double x[HULL_MOST_POINTS], y[HULL_MOST_POINTS]; // by increasing x; a y may be -inf
  HullPiece pieces[2 * HULL_MOST_POINTS];
} Hull;

// Ignores a point that it already has, or has no room for.
void hull_add(Hull *hull, double x, double y);

// Makes the pieces from three points or more. False if none has a finite density.
bool hull_build(Hull *hull);

double hull_height(const Hull *hull, double x);
double hull_draw(const Hull *hull, gsl_rng *rng); // from exp(h)

#endif
