// What a univariate distribution provides, and the registry of them.
#ifndef TGM_DIST_DISTRIBUTION_H
#define TGM_DIST_DISTRIBUTION_H

#include "runtime/dist/domain.h"
#include "runtime/math/incomplete.h"
#include "runtime/math/interp_table.h"
#include "runtime/math/kernel.h"

#include <gsl/gsl_rng.h>
#include <stdbool.h>

enum { MAX_PARAMETERS = 5 };

// A parameter may play a part that the DAG builder acts on.
typedef enum Role { ROLE_NONE, ROLE_LOCATION, ROLE_SCALE, ROLE_LOWER_BOUND, ROLE_UPPER_BOUND } Role;

typedef struct Parameter {
  const char *name;
  Domain domain;
  Role role;
  bool optional; // then it defaults to `fallback`
  double fallback;
} Parameter;

// A kernel asks for its inputs in the form it needs. The builder then computes each form once:
// at compile time for data, once for a scalar, and not at all for the log of an exp.
typedef enum Form {
  FORM_PLAIN,
  FORM_LOG,
  FORM_LOG1M,         // log(1 - x)
  FORM_LOG_GAMMA,     // log Gamma(x)
  FORM_LOG_FACTORIAL, // log Gamma(x + 1)
  FORM_STANDARD,      // of the variate: (x - location) / scale
} Form;

enum { VARIATE = -1 };

typedef struct KernelInput {
  int source; // a parameter's position, or VARIATE
  Form form;
} KernelInput;

typedef struct Formula {
  Kernel kernel;
  size_t input_count;
  KernelInput inputs[KERNEL_MAX_INPUTS];
} Formula;

typedef enum Link { LINK_IDENTITY, LINK_LOG, LINK_LOGIT } Link;

// Parameters at which the registry's tests exercise a distribution, with one known log density.
typedef struct CheckValue {
  double parameters[MAX_PARAMETERS];
  double x, log_density;
} CheckValue;

// A law without parameters that is computed for one model, and whose functions need its tables.
typedef struct TabulatedLaw TabulatedLaw;
struct TabulatedLaw {
  double (*log_cdf)(const TabulatedLaw *self, double x, Tail tail);
  double (*quantile)(const TabulatedLaw *self, double log_p, Tail tail);
  double mean;
};

typedef struct Distribution {
  const char *name;
  size_t parameter_count;
  Parameter parameters[MAX_PARAMETERS];
  Domain support;    // narrowed by any parameters with a bound's role
  bool atom_at_zero; // continuous but for a mass at zero
  bool kinked;       // the density has a corner, so its curvature is no guide
  bool improper;     // then only `density` and the CDF (of Lebesgue measure) are given
  // A plug-in may leave these out. The density's partials are then central differences, and
  // log_cdf and quantile, or draw, give NaN.
  bool lacks_gradient, lacks_cdf, lacks_draw;

  Formula density; // the log density, with all its constants

  // These four give NaN for parameters that the distribution does not accept.
  // log P(X <= x), or log P(X > x).
  double (*log_cdf)(double x, const double *parameters, Tail tail);
  // The inverse of log_cdf; for a discrete X, the smallest x that reaches the probability.
  double (*quantile)(double log_p, const double *parameters, Tail tail);
  double (*draw)(gsl_rng *rng, const double *parameters);
  double (*mean)(const double *parameters);
  const TabulatedLaw *tabulated; // if not NULL, it stands for those four

  // Optional, for speed as a copula's margin: link(F^-1(Phi(z))), where z is the VARIATE. Its
  // inputs are plain, or logs.
  Formula from_score;
  Link score_link;
  const InterpolantSpec *score_table; // what from_score expects in Lanes.table, if anything

  // Optional, for speed under censoring: truncated_log_mass_kernel in closed form, for the windows
  // that have one. It gives NaN for any other, which then goes through the CDF.
  Kernel log_mass;

  const CheckValue *checks;
  size_t check_count;
} Distribution;

size_t distribution_count(void);
const Distribution *distribution_at(size_t position);
const Distribution *distribution_named(const char *name); // or NULL

// The four functions, of any distribution.
double distribution_log_cdf(const Distribution *distribution, double x, const double *parameters,
                            Tail tail);
double distribution_quantile(const Distribution *distribution, double log_p,
                             const double *parameters, Tail tail);
double distribution_draw(const Distribution *distribution, gsl_rng *rng, const double *parameters);
double distribution_mean(const Distribution *distribution, const double *parameters);

// Whether each parameter is in its domain, and any bounds are in order.
bool distribution_accepts(const Distribution *distribution, const double *parameters);

// The end of the support on the side of `tail`.
double distribution_edge(const Distribution *distribution, const double *parameters, Tail tail);

// What a formula's input holds at one point.
double distribution_input(const Distribution *distribution, KernelInput input, double x,
                          const double *parameters);

// The log density at one point, for callers with no DAG; -inf outside the support.
double distribution_log_density(const Distribution *distribution, double x,
                                const double *parameters);

#endif
