// The calling convention of elementwise functions: densities, quantiles and arithmetic alike.
#ifndef TGM_MATH_KERNEL_H
#define TGM_MATH_KERNEL_H

#include "runtime/base/simd.h"

#include <stddef.h>

enum { KERNEL_MAX_INPUTS = 8 };

struct Distribution;
struct InterpolantTable;

// One call. Every array that the kernel takes is present, holds `count` values and overlaps no
// output. An input outside the function's domain gives NaN (or -inf, for a density).
typedef struct Lanes {
  size_t count;
  const double *in[KERNEL_MAX_INPUTS];
  double *out;
  double *partial[KERNEL_MAX_INPUTS]; // d out / d in[k]
  unsigned wanted;                    // bit k: partial[k] will be read; others may be left unset
  const struct Distribution *distribution; // for the kernels that serve every distribution
  struct InterpolantTable *table;          // for a kernel that interpolates
} Lanes;

typedef void (*Kernel)(const Lanes *lanes);

// Defines the kernel `name` from `double point(const double *in, double *partial)`, which must be
// ALWAYS_INLINE. The loop is vectorised when `point` calls only what simd.h lists.
#define KERNEL(name, point, arity)                                                                 \
  VECTORISED static void name(const Lanes *lanes) {                                                \
    const Lanes call = *lanes;                                                                     \
    _Pragma("GCC ivdep") for (size_t i = 0; i < call.count; i++) {                                 \
      double in[arity], partial[arity];                                                            \
      _Pragma("GCC unroll 8") for (size_t k = 0; k < (arity); k++) {                               \
        in[k] = call.in[k][i];                                                                     \
        partial[k] = 0;                                                                            \
      }                                                                                            \
      call.out[i] = point(in, partial);                                                            \
      _Pragma("GCC unroll 8") for (size_t k = 0; k < (arity); k++) {                               \
        call.partial[k][i] = partial[k];                                                           \
      }                                                                                            \
    }                                                                                              \
  }

#endif
