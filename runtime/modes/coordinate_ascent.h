// Climbs a function one coordinate at a time, with no derivatives and no notion of units.
#ifndef TGM_MODES_COORDINATE_ASCENT_H
#define TGM_MODES_COORDINATE_ASCENT_H

#include "runtime/base/arena.h"

#include <gsl/gsl_rng.h>

typedef struct Ascent {
  size_t count;
  double *x; // the start, and then the result
  // Sets one coordinate and returns the log density, which is NaN or -inf outside its support.
  double (*move)(void *context, size_t coordinate, double value);
  void *context;
} Ascent;

// Takes the coordinates in random order, and stops within a few units of a local maximum, or after
// a few passes.
void coordinate_ascent(Arena *arena, const Ascent *ascent, gsl_rng *rng);

#endif
