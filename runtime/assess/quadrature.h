// Many integrals over the real line at once, so that each evaluation is one vectorised pass.
#ifndef TGM_ASSESS_QUADRATURE_H
#define TGM_ASSESS_QUADRATURE_H

#include "runtime/base/arena.h"

// out_i = log f_i(t_i), where NaN counts as a density of zero.
typedef struct Integrands {
  void (*evaluate)(void *context, const double *t, double *out);
  void *context;
} Integrands;

typedef struct Quadrature Quadrature;

Quadrature *quadrature_new(Arena *arena, size_t count);

// out_i = the log of the integral of f_i, which is positive at start_i; width_i is a guess at its
// spread, and may be far out. Returns how many of the integrals did not settle.
size_t quadrature_integrate(Quadrature *self, Integrands integrands, const double *start,
                            const double *width, double *out);

#endif
