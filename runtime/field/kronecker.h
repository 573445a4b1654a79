// Takes a Kronecker product's precision apart again.
#ifndef TGM_FIELD_KRONECKER_H
#define TGM_FIELD_KRONECKER_H

#include "runtime/field/field.h"

// From the product's coefficients, those of one factor and of the other. The product fixes them
// only up to a scale and a sign, so the largest of the first is made 1.
void kronecker_split(const Field *product, size_t factor, const double *coefficients, double *own,
                     double *other);

#endif
