// The law of the new nodes of a Kronecker product, one of whose factors is a process with new
// sites. The functions are as in new_field.h; draws are always joint.
#ifndef TGM_PREDICT_NEW_PRODUCT_H
#define TGM_PREDICT_NEW_PRODUCT_H

#include "src/predict/new_field.h"

typedef struct NewProduct NewProduct;

bool product_gains_sites(Arena *arena, FieldGrowth growth);

NewProduct *new_product_new(Arena *arena, FieldGrowth growth, const IndexList *nodes);
bool new_product_draw(NewProduct *product, const double *theta, const double *given, gsl_rng *rng,
                      double *out);
KrigingWeights new_product_law(NewProduct *product, const double *theta, size_t position);

#endif
