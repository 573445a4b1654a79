// The law of a process at new points, each on its own, given its values at the sites.
//
// A point is conditioned on all the sites of its copy or, under Vecchia's approximation, on the
// nearest of them. Memory is linear in the number of points. Variances are for an sd of 1.
#ifndef TGM_FIELD_KRIGING_H
#define TGM_FIELD_KRIGING_H

#include "runtime/field/process.h"

// One thread's factors and scratch.
typedef struct Kriging Kriging;

// Finds the neighbours of `targets`, which must outlive the result. A target whose copy has no
// sites gets the unconditional law; one that lies on a site gets that site's value, and variance 0.
Kriging *kriging_new(Arena *arena, const Process *process, const Point *targets, size_t count);

// Costs one factorisation of an exact process. False if theta is out of range or the factorisation
// fails. The rest need a successful move.
bool kriging_move(Kriging *kriging, const double *theta);

// The means and variances of targets `first` to `first + count - 1`, from one value for each site.
void kriging_predict(Kriging *kriging, const double *values, size_t first, size_t count,
                     double *mean, double *variance);

// A target's mean is the sum of weight[k] values[site[k]].
typedef struct KrigingWeights {
  size_t count;
  const Index *site;
  const double *weight;
  double variance;
} KrigingWeights;

// The arrays last until the next call.
KrigingWeights kriging_weights(Kriging *kriging, size_t target);

#endif
