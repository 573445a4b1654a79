// Four doubles that are added and multiplied as one, for loops whose sums must stay in registers.
// The compiler's own vectorised sums end in a long serial tail, which a short array never repays.
#ifndef TGM_BASE_QUAD_H
#define TGM_BASE_QUAD_H

#include "runtime/base/simd.h"

#include <stddef.h>

enum { LANES = 4 };

typedef double Quad __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

#define QUAD_AT(address) (*(Quad *)(address))
#define QUAD_OF(x, index)                                                                          \
  ((Quad){(x)[(index)[0]], (x)[(index)[1]], (x)[(index)[2]], (x)[(index)[3]]})
#if defined(TGM_PORTABLE) && defined(__clang__)
#define UNROLLED // copying the sanitizers' checks would more than double the time to compile
#else
#define UNROLLED _Pragma("GCC unroll 4")
#endif

ALWAYS_INLINE double quad_total(const Quad *quad) {
  return ((*quad)[0] + (*quad)[1]) + ((*quad)[2] + (*quad)[3]);
}

#endif
