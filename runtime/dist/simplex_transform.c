// The simplex, as the softmax of a vector that sums to zero. The free coordinates are those of
// Helmert's orthonormal basis, so no share is treated differently from the rest.
#include "runtime/dist/constraints.h"

#include <math.h>

static size_t free_count(size_t order) {
  return order - 1;
}

// Basis vector j has 1 in its first j places and then -j, all times this.
static double basis_scale(size_t j) {
  return 1 / sqrt((double)j * (double)(j + 1));
}

static void log_shares(size_t order, const double *free, double *logs) {
  double later = 0, top = -INFINITY, sum = 0;
  for (size_t j = order; j-- > 0;) {
    const double part = j > 0 ? free[j - 1] * basis_scale(j) : 0;
    logs[j] = later - (double)j * part;
    later += part;
    top = fmax(top, logs[j]);
  }
  for (size_t j = 0; j < order; j++)
    sum += exp(logs[j] - top);
  const double log_total = top + log(sum);
  for (size_t j = 0; j < order; j++)
    logs[j] -= log_total;
}

// free += the coordinates of `vector` in the basis.
static void add_coordinates(size_t order, const double *vector, double *free) {
  double earlier = 0;
  for (size_t j = 1; j < order; j++) {
    earlier += vector[j - 1];
    free[j - 1] += (earlier - (double)j * vector[j]) * basis_scale(j);
  }
}

static void constrain(const ArrayCall *call) {
  log_shares(call->order, call->in[0], call->out);
  for (size_t j = 0; j < call->order; j++)
    call->out[j] = exp(call->out[j]);
}

static void constrain_reverse(const ArrayCall *call, const double *out_adjoint,
                              double *const *in_adjoint) {
  if (!in_adjoint[0]) return;
  double average = 0;
  for (size_t j = 0; j < call->order; j++)
    average += call->out[j] * out_adjoint[j];
  for (size_t j = 0; j < call->order; j++)
    call->scratch[j] = call->out[j] * (out_adjoint[j] - average);
  add_coordinates(call->order, call->scratch, in_adjoint[0]);
}

// The Jacobian is sqrt(k) times the product of the shares.
static void log_jacobian(const ArrayCall *call) {
  log_shares(call->order, call->in[0], call->scratch);
  *call->out = log((double)call->order) / 2;
  for (size_t j = 0; j < call->order; j++)
    *call->out += call->scratch[j];
}

static void log_jacobian_reverse(const ArrayCall *call, const double *out_adjoint,
                                 double *const *in_adjoint) {
  if (!in_adjoint[0]) return;
  double *adjoint = call->scratch + call->order;
  for (size_t j = 0; j < call->order; j++)
    adjoint[j] = *out_adjoint * (1 - (double)call->order * exp(call->scratch[j]));
  add_coordinates(call->order, adjoint, in_adjoint[0]);
}

static void unconstrain(size_t order, const double *value, double *free, double *scratch) {
  for (size_t j = 0; j < order; j++)
    scratch[j] = log(value[j]);
  for (size_t j = 0; j < free_count(order); j++)
    free[j] = 0;
  add_coordinates(order, scratch, free);
}

const Transform simplex_transform = {
    .free_count = free_count,
    .constrain = {"simplex", constrain, constrain_reverse},
    .log_jacobian = {"simplex_jacobian", log_jacobian, log_jacobian_reverse},
    .unconstrain = unconstrain,
};
