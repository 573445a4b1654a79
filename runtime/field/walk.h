// Random walks of the first and second order: on equal or unequal steps, open or round a cycle.
#ifndef TGM_FIELD_WALK_H
#define TGM_FIELD_WALK_H

#include "runtime/field/basis.h"

// Adds the precision to B_0. A series with no more nodes than the order has the identity instead.
void walk_add_precision(Basis *basis, const Sites *sites, size_t order);

// A constant; and for an open walk of the second order, a line in time too.
void walk_add_null_space(Basis *basis, const Sites *sites, size_t order);

// About what share of the walk's smoothest variation is lost in rounding its precision.
double walk_rounding_error(const Sites *sites, size_t order);

#endif
