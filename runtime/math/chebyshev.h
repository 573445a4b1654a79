// Chebyshev series on [-1, 1] for many functions at once, fitted at shared nodes.
#ifndef TGM_MATH_CHEBYSHEV_H
#define TGM_MATH_CHEBYSHEV_H

#include <stddef.h>

enum { CHEBYSHEV_MAX_NODES = 20 };

// Function i is the sum over k < terms of coefficient[k * width + i] T_k(x).
typedef struct Chebyshev {
  size_t width, terms;
  double *coefficient;
} Chebyshev;

// The extrema of T_(nodes - 1), from 1 down to -1.
double chebyshev_node(size_t node, size_t nodes);

// Turns the values at series->terms nodes, a row for each, into the series through them, in place.
void chebyshev_fit(Chebyshev *series);

// The most that any function changes, anywhere, if only its first `terms` terms are kept. NaN if a
// coefficient among the rest is.
double chebyshev_tail(const Chebyshev *series, size_t terms);

void chebyshev_values(const Chebyshev *series, double x, double *out);
// The derivative in x of sum_i weight_i f_i(x).
double chebyshev_slope(const Chebyshev *series, double x, const double *weight);

#endif
