// The inverse and the log determinant, through a Cholesky factor that is kept in the scratch.
#include "runtime/math/matrix_functions.h"

#include "runtime/math/dense.h"

static void inverse_forward(const ArrayCall *call) {
  dense_cholesky(call->order, call->in[0], call->scratch);
  dense_inverse(call->order, call->scratch, call->out);
}

// d(A^-1) = -A^-1 dA A^-1, where only the symmetric part of dA counts.
static void inverse_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  if (!in_adjoint[0]) return;
  const size_t k = call->order;
  double *half = call->scratch + k * k, *whole = half + k * k;
  dense_times_transpose(k, call->out, out_adjoint, half);
  dense_times_transpose(k, call->out, half, whole);
  for (size_t i = 0; i < k; i++)
    for (size_t j = 0; j < k; j++)
      in_adjoint[0][i * k + j] -= (whole[i * k + j] + whole[j * k + i]) / 2;
}

const ArrayFunction matrix_inverse = {"inverse", inverse_forward, inverse_reverse};

static void log_determinant_forward(const ArrayCall *call) {
  dense_cholesky(call->order, call->in[0], call->scratch);
  *call->out = dense_log_determinant(call->order, call->scratch);
}

static void log_determinant_reverse(const ArrayCall *call, const double *out_adjoint,
                                    double *const *in_adjoint) {
  const size_t k = call->order;
  double *inverse = call->scratch + k * k;
  dense_inverse(k, call->scratch, inverse);
  dense_accumulate(k * k, *out_adjoint, inverse, in_adjoint[0]);
}

const ArrayFunction matrix_log_determinant = {"log_determinant", log_determinant_forward,
                                              log_determinant_reverse};

static void cholesky_forward(const ArrayCall *call) {
  dense_cholesky(call->order, call->in[0], call->out);
}

// A's adjoint is the symmetric part of L'^-1 P L^-1, where P is the lower triangle of L' times L's
// adjoint, with its diagonal halved (Murray 2016).
static void cholesky_reverse(const ArrayCall *call, const double *out_adjoint,
                             double *const *in_adjoint) {
  if (!in_adjoint[0]) return;
  const size_t k = call->order;
  double *p = call->scratch, *column = p + k * k;
  for (size_t i = 0; i < k; i++) {
    for (size_t j = 0; j < k; j++) {
      double sum = 0;
      for (size_t m = i; j <= i && m < k; m++)
        sum += call->out[m * k + i] * out_adjoint[m * k + j];
      p[i * k + j] = i == j ? sum / 2 : sum;
    }
    dense_solve_upper(k, call->out, p + i * k);
  }
  for (size_t j = 0; j < k; j++) {
    for (size_t i = 0; i < k; i++)
      column[i] = p[i * k + j];
    dense_solve_upper(k, call->out, column);
    for (size_t i = 0; i < k; i++) {
      in_adjoint[0][i * k + j] += column[i] / 2;
      in_adjoint[0][j * k + i] += column[i] / 2;
    }
  }
}

const ArrayFunction matrix_cholesky = {"cholesky", cholesky_forward, cholesky_reverse};
