// Pairs of a response's observations, in classes of distance.
#ifndef TGM_COMPARE_RESIDUALS_PAIRS_H
#define TGM_COMPARE_RESIDUALS_PAIRS_H

#include "src/compare/residuals/residuals.h"

typedef enum DistanceKind { DISTANCE_IN_PLANE, DISTANCE_IN_KM, DISTANCE_IN_STEPS } DistanceKind;

typedef struct Pair {
  Index first, second; // among the members
} Pair;

typedef struct DistanceClass {
  double distance; // the mean of its pairs'
  LIST(Pair) pairs;
} DistanceClass;

typedef struct Pairing {
  IndexList members; // among the residuals: all that have a place, or a sample of very many
  LIST(DistanceClass) classes; // none if the rows have no places, or too few pairs
  DistanceKind kind;
  const char *time; // the column in which the two of a pair agree, or NULL
} Pairing;

// By the rows' coordinates, or else by steps through the model's graph.
Pairing pair_residuals(Arena *arena, const Compiled *compiled, const Quantity *response,
                       const Residuals *residuals, gsl_rng *rng);

#endif
