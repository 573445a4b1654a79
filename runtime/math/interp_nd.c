// Fits a piece by interpolation at Chebyshev's nodes, and measures its error.
#include "runtime/math/interp_nd.h"

#include <math.h>

enum { ORDER = INTERPOLANT_ORDER };

typedef double Square[ORDER][ORDER];

static size_t power(size_t base, size_t exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

size_t interpolant_size(size_t dimensions) {
  return sizeof(Interpolant) + power(ORDER, dimensions) * sizeof(double);
}

// Multiplies every line of the array, along every axis, by `map`.
static void transform(double *values, size_t size, Square map) {
  for (size_t stride = 1; stride < size; stride *= ORDER)
    for (size_t line = 0; line < size / ORDER; line++) {
      double *first = values + line / stride * stride * ORDER + line % stride;
      double result[ORDER] = {0};
      for (size_t from = 0; from < ORDER; from++)
        for (size_t to = 0; to < ORDER; to++)
          result[to] += first[from * stride] * map[from][to];
      for (size_t to = 0; to < ORDER; to++)
        first[to * stride] = result[to];
    }
}

// From values at the nodes to the coefficients of T_0, T_1, ...
static void to_chebyshev(double *values, size_t size, const double *nodes) {
  Square map;
  for (size_t j = 0; j < ORDER; j++) {
    map[j][0] = 2. / ORDER;
    map[j][1] = 2. / ORDER * nodes[j];
    for (size_t k = 2; k < ORDER; k++)
      map[j][k] = 2 * nodes[j] * map[j][k - 1] - map[j][k - 2];
    map[j][0] /= 2;
  }
  transform(values, size, map);
}

static void to_powers(double *values, size_t size) {
  Square map = {{1}, {0, 1}};
  for (size_t k = 2; k < ORDER; k++)
    for (size_t j = 0; j <= k; j++)
      map[k][j] = (j > 0 ? 2 * map[k - 1][j - 1] : 0) - map[k - 2][j];
  transform(values, size, map);
}

static double polynomial(const double *coefficients, size_t dimensions, const double *t) {
  if (dimensions == 0) return *coefficients;
  const size_t stride = power(ORDER, dimensions - 1);
  double sum = 0;
  for (size_t k = ORDER; k-- > 0;)
    sum = sum * t[0] + polynomial(coefficients + k * stride, dimensions - 1, t + 1);
  return sum;
}

// Point number `position` of the grid that has `marks` along each axis, as t and as x.
static void grid_point(const Interpolant *piece, size_t dimensions, const double *marks,
                       size_t count, size_t position, double *t, double *x) {
  for (size_t d = dimensions; d-- > 0; position /= count) {
    t[d] = marks[position % count];
    x[d] = piece->centre[d] + t[d] / piece->scale[d];
  }
}

// The error is nearly a sum of multiples of T_8(t), which peaks at -1, 0 and 1. Half of the
// tolerance is kept for the points between.
static double excess_error(const Interpolant *piece, size_t dimensions, SmoothFunction exact) {
  static const double peaks[] = {-1, 0, 1};
  double worst = 0, least = INFINITY, most = -INFINITY;
  for (size_t i = 0; i < power(3, dimensions); i++) {
    double t[INTERPOLANT_MAX_DIMENSIONS], x[INTERPOLANT_MAX_DIMENSIONS];
    grid_point(piece, dimensions, peaks, 3, i, t, x);
    const double want = exact(x);
    const double error = fabs(polynomial(piece->coefficients, dimensions, t) - want);
    if (!isfinite(error)) return INFINITY;
    worst = fmax(worst, error);
    least = fmin(least, want);
    most = fmax(most, want);
  }
  return worst / (INTERPOLANT_TOLERANCE / 2 * fmax(1, fmax(least, -most)));
}

InterpolantFit interpolant_fit(Interpolant *piece, size_t dimensions, SmoothFunction exact) {
  const size_t size = power(ORDER, dimensions);
  double nodes[ORDER], *values = piece->coefficients;
  for (size_t j = 0; j < ORDER; j++)
    nodes[j] = cos(M_PI * ((double)j + 0.5) / ORDER);
  for (size_t i = 0; i < size; i++) {
    double t[INTERPOLANT_MAX_DIMENSIONS], x[INTERPOLANT_MAX_DIMENSIONS];
    grid_point(piece, dimensions, nodes, ORDER, i, t, x);
    values[i] = exact(x);
  }
  to_chebyshev(values, size, nodes);

  InterpolantFit fit = {0};
  for (size_t i = 0; i < size; i++)
    for (size_t d = dimensions, rest = i; d-- > 0; rest /= ORDER)
      if (rest % ORDER == ORDER - 1) fit.roughness[d] += fabs(values[i]);
  to_powers(values, size);
  fit.excess = excess_error(piece, dimensions, exact);
  return fit;
}
