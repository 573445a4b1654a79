// The law of some new nodes of any field, given the fitted ones. All values are for an sd of 1.
#ifndef TGM_PREDICT_NEW_FIELD_H
#define TGM_PREDICT_NEW_FIELD_H

#include "runtime/field/kriging.h"
#include "src/predict/field_growth.h"

// One thread's factors and scratch.
typedef struct NewField NewField;

// `nodes` are new, and must outlive the result. Unless `joint`, a draw need only have the right law
// at each node.
NewField *new_field_new(Arena *arena, FieldGrowth growth, const IndexList *nodes, bool joint);

// One value for each of the nodes, from one for each fitted node. False if they have no law.
bool new_field_draw(NewField *field, const double *theta, const double *given, gsl_rng *rng,
                    double *out);

// The law of one of the nodes, by its position among them, at parameters that never change. Its
// variance is NaN if it has none.
KrigingWeights new_field_law(NewField *field, const double *theta, size_t position);

// Whether the larger field leaves the fitted nodes with the law that they were fitted under, so
// that there is one model to predict from.
bool growth_is_coherent(Arena *arena, FieldGrowth growth, const double *theta);

#endif
