// The limited-memory BFGS correction of an inverse Hessian (Nocedal and Wright 2006, section 7.2).
//
// To apply the corrected inverse to a vector, call secants_before on it, then apply the first
// inverse, and then call secants_after.
#ifndef TGM_LAPLACE_SECANTS_H
#define TGM_LAPLACE_SECANTS_H

#include "runtime/base/arena.h"

typedef struct Secants Secants;

Secants *secants_new(Arena *arena, size_t size);
void secants_forget(Secants *secants);
// Learns that the Hessian takes `step` to `change`, unless that would make it indefinite.
void secants_add(Secants *secants, const double *step, const double *change);

void secants_before(Secants *secants, double *vector);
void secants_after(const Secants *secants, double *vector);

#endif
