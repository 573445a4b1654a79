// Fits a model given as text, and the same by the dense formulas of Ver Hoef et al.
#ifndef TGM_TESTS_FITS_H
#define TGM_TESTS_FITS_H

#include "runtime/laplace/laplace.h"
#include "src/compile/compile.h"

typedef struct TextFit {
  Arena *arena;
  const Compiled *compiled;
  LaplaceRequest request;
  const Laplace *fit;
} TextFit;

// `fix` is as for --fix, or "". Both fail on any error; the first only compiles.
TextFit request_from_text(Arena *arena, const char *model, const char *data, LaplaceMethod method,
                          const char *fix);
TextFit fit_text(Arena *arena, const char *model, const char *data, LaplaceMethod method,
                 const char *fix);
const Estimate *estimate_named(const TextFit *fit, const char *name);
// Holds the gradient of the objective at the start of the search against its differences.
void assert_gradient(const TextFit *text, double tolerance);

// An observation's log density, its slope and its negative curvature in the linear predictor.
typedef struct Derivatives {
  double value, slope, weight;
} Derivatives;
typedef Derivatives (*DenseFamily)(double y, double w, double phi);

// w ~ N(X b, S), with the matrices by rows.
typedef struct DenseModel {
  size_t n, p;
  const double *y, *x, *s;
  DenseFamily family;
  double phi;
} DenseModel;

typedef struct DenseFit {
  double m2ll;
  double *b, *covariance; // var(b)
  double *g, *precision;  // V^-1 (z - X b) and V^-1
} DenseFit;

// REML, or with `b` the usual likelihood at those fixed effects.
DenseFit dense_fit(Arena *arena, const DenseModel *model, const double *b);
// (X' A^-1 X)^-1
double *dense_gls_covariance(Arena *arena, const DenseModel *model, const double *a);
double *dense_inverted(Arena *arena, size_t k, const double *a, double *log_det);

#endif
