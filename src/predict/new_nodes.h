// The law of a sparse field's new nodes, given the fitted ones: new times of a series, or new
// copies of the field. All values are for an sd of 1.
#ifndef TGM_PREDICT_NEW_NODES_H
#define TGM_PREDICT_NEW_NODES_H

#include "runtime/field/kriging.h"
#include "src/predict/field_growth.h"

// One thread's factors and scratch.
typedef struct NewNodes NewNodes;

NewNodes *new_nodes_new(Arena *arena, FieldGrowth growth);

// Whether the larger field leaves the fitted nodes with the law that they were fitted under, so
// that there is one model to predict from.
bool new_nodes_are_coherent(NewNodes *nodes, const double *theta);

// A value for every node; with no generator, the mean. NULL if the precision is indefinite.
const double *new_nodes_draw(NewNodes *nodes, const double *theta, const double *given,
                             gsl_rng *rng);

// The law of one new node, at parameters that never change; its variance is NaN if it has none.
KrigingWeights new_nodes_law(NewNodes *nodes, const double *theta, Index node);

#endif
