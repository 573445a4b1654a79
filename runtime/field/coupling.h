// How near a precision is to being singular, for structures whose parameters nothing else bounds.
//
// Scale Q to a unit diagonal, as I - M. Its *coupling* is the largest eigenvalue of M, and Q is
// positive definite while that is below 1.
#ifndef TGM_FIELD_COUPLING_H
#define TGM_FIELD_COUPLING_H

#include "runtime/field/field.h"

// Whether all its parameters are unbounded numbers. M must then be linear in theta, as a test
// of every structure checks, so that the coupling at t theta is t times that at theta, for any t >
// 0.
bool field_is_bounded_by_coupling(const Field *field);

// An estimate from below, which has that same proportion to theta. `arena` is for scratch.
double field_coupling(Arena *arena, const Field *field, const double *theta);

#endif
