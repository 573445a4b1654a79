// Cholesky factors, solves and products of small matrices, in plain loops: at these sizes a call
// into the BLAS costs more than the arithmetic.
#include "runtime/math/dense.h"

#include "runtime/math/vector.h"

#include <math.h>

bool dense_is_symmetric(size_t k, const double *a) {
  for (size_t i = 0; i < k; i++)
    for (size_t j = 0; j < i; j++) {
      const double scale = sqrt(fabs(a[i * k + i])) * sqrt(fabs(a[j * k + j]));
      if (!(fabs(a[i * k + j] - a[j * k + i]) <= 1e-8 * scale)) return false;
    }
  return true;
}

static bool factorise(size_t k, const double *a, double *l) {
  for (size_t i = 0; i < k; i++) {
    for (size_t j = 0; j < i; j++) {
      const double entry = (a[i * k + j] + a[j * k + i]) / 2;
      l[i * k + j] = (entry - vector_dot(j, l + i * k, l + j * k)) / l[j * k + j];
      l[j * k + i] = 0;
    }
    const double pivot = a[i * k + i] - vector_dot(i, l + i * k, l + i * k);
    if (!(pivot > 0 && pivot < INFINITY)) return false;
    l[i * k + i] = sqrt(pivot);
  }
  return true;
}

bool dense_cholesky(size_t k, const double *a, double *l) {
  if (dense_is_symmetric(k, a) && factorise(k, a, l)) return true;
  for (size_t i = 0; i < k * k; i++)
    l[i] = NAN;
  return false;
}

double dense_log_determinant(size_t k, const double *l) {
  double sum = 0;
  for (size_t i = 0; i < k; i++)
    sum += log(l[i * k + i]);
  return 2 * sum;
}

void dense_solve_lower(size_t k, const double *l, double *x) {
  for (size_t i = 0; i < k; i++)
    x[i] = (x[i] - vector_dot(i, l + i * k, x)) / l[i * k + i];
}

void dense_solve_upper(size_t k, const double *l, double *x) {
  for (size_t i = k; i-- > 0;) {
    x[i] /= l[i * k + i];
    dense_accumulate(i, -x[i], l + i * k, x);
  }
}

void dense_inverse(size_t k, const double *l, double *inverse) {
  for (size_t i = 0; i < k; i++) {
    double *row = inverse + i * k;
    for (size_t j = 0; j < k; j++)
      row[j] = i == j;
    dense_solve_lower(k, l, row);
    dense_solve_upper(k, l, row);
    for (size_t j = 0; j < i; j++)
      row[j] = inverse[j * k + i]; // exactly symmetric, whatever the rounding
  }
}

void dense_times_transpose(size_t k, const double *a, const double *b, double *product) {
  for (size_t i = 0; i < k; i++)
    for (size_t j = 0; j < k; j++)
      product[i * k + j] = vector_dot(k, a + i * k, b + j * k);
}

void dense_accumulate(size_t count, double weight, const double *x, double *y) {
  if (y) vector_add_scaled(count, weight, x, y);
}
