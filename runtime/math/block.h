// The calling convention of functions of whole vectors and square matrices (stored by rows).
#ifndef TGM_MATH_BLOCK_H
#define TGM_MATH_BLOCK_H

#include <stddef.h>

enum { BLOCK_MAX_INPUTS = 4 };

typedef struct BlockCall {
  size_t order; // k: the length of a vector, or the side of a matrix
  const double *in[BLOCK_MAX_INPUTS];
  double *out;
  double *scratch; // block_scratch_size(order) values, kept from `forward` to `reverse`
} BlockCall;

typedef struct Block {
  const char *name;
  // Outside the function's domain the output is NaN (or -inf, for a density).
  void (*forward)(const BlockCall *call);
  // in_adjoint[j] += (d out / d in[j])' out_adjoint, for each in_adjoint[j] that is not NULL.
  void (*reverse)(const BlockCall *call, const double *out_adjoint, double *const *in_adjoint);
} Block;

static inline size_t block_scratch_size(size_t order) {
  return 4 * order * (order + 1);
}

#endif
