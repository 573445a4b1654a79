// The calling convention of functions of whole vectors and square matrices (stored by rows).
#ifndef TGM_MATH_ARRAY_FUNCTION_H
#define TGM_MATH_ARRAY_FUNCTION_H

#include <stddef.h>

enum { ARRAY_MAX_INPUTS = 4 };

typedef struct ArrayCall {
  size_t order; // k: the length of a vector, or the side of a matrix
  const double *in[ARRAY_MAX_INPUTS];
  double *out;
  double *scratch; // block_scratch_size(order) values, kept from `forward` to `reverse`
} ArrayCall;

typedef struct ArrayFunction {
  const char *name;
  // Outside the function's domain the output is NaN (or -inf, for a density).
  void (*forward)(const ArrayCall *call);
  // in_adjoint[j] += (d out / d in[j])' out_adjoint, for each in_adjoint[j] that is not NULL.
  void (*reverse)(const ArrayCall *call, const double *out_adjoint, double *const *in_adjoint);
} ArrayFunction;

static inline size_t block_scratch_size(size_t order) {
  return 4 * order * (order + 1);
}

#endif
