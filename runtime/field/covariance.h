// What a covariance function (exp_cov, matern_cov, ...) provides, and the registry of them.
//
// It only turns distances into covariances. Copies, anisotropy, the nugget and all the algebra
// follow in process.h.
#ifndef TGM_FIELD_COVARIANCE_H
#define TGM_FIELD_COVARIANCE_H

#include "runtime/base/index.h"
#include "runtime/math/interp_log1d.h"
#include "runtime/math/special.h"

enum { COVARIANCE_MAX_PARAMETERS = 2, COVARIANCE_MAX_INTERPOLANTS = 4, COVARIANCE_BATCH = 256 };

// Every parameter is positive.
typedef struct CovarianceParameter {
  const char *name;
  int length_power; // its unit is that of the coordinates to this power
  double typical;   // on sites that span a distance of 1
  double upper;     // excluded; 0 for no limit
} CovarianceParameter;

// At most COVARIANCE_BATCH pairs of points, at a theta that is in range.
typedef struct CovarianceCall {
  const double *theta;
  size_t class_count;
  LogInterpolant *const *interpolants;
  size_t count;
  const double *distance;
  const Index *first, *second; // the classes of each pair
} CovarianceCall;

// A known covariance, at which the registry's tests check it. If there are classes there are two,
// and the points differ in theirs.
typedef struct CovarianceCheck {
  double theta[2 * COVARIANCE_MAX_PARAMETERS];
  double distance, value;
} CovarianceCheck;

typedef struct Covariance {
  const char *name;
  bool classed; // sites have classes, and each parameter has a value for each class
  size_t parameter_count;
  CovarianceParameter parameters[COVARIANCE_MAX_PARAMETERS];
  InterpolatedFunction
      interpolants[COVARIANCE_MAX_INTERPOLANTS]; // slow functions, which the call has as tables
  void (*evaluate)(const CovarianceCall *call, double *out);
  CovarianceCheck check;
} Covariance;

// exp(-x), or 0 once that is negligible: numbers near underflow slow a factorisation greatly.
ALWAYS_INLINE double decayed(double x) {
  const double negligible = 50;
  return pick(x < negligible, exp(-pick(x < negligible, x, negligible)), 0);
}

size_t covariance_count(void);
const Covariance *covariance_at(size_t position);
const Covariance *covariance_named(const char *name); // or NULL

#endif
