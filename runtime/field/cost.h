// What a field's operations cost, in the nominal nanoseconds that state_work counts.
#ifndef TGM_FIELD_COST_H
#define TGM_FIELD_COST_H

#include "runtime/field/field.h"

// Of the precision and its determinant at a new theta. It is 0 where a formula or a table gives
// them.
double field_theta_cost(const Field *field);
// The part of that which goes on the dense matrices of exact processes.
double field_dense_cost(const Field *field);

// Of one row of the product Q x, and of the triangular solves that a sampler makes with it.
double field_row_cost(const Field *field);

#endif
