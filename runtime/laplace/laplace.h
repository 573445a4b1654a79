// Fits a model by maximum likelihood or REML, with its random effects integrated out by Laplace's
// approximation (Kristensen et al. 2016; Ver Hoef et al., see docs/how-to/fit.md), and gives what
// predictions need.
#ifndef TGM_LAPLACE_LAPLACE_H
#define TGM_LAPLACE_LAPLACE_H

#include "runtime/dag/state.h"

// Besides the fixed effects. The cost of the search grows faster than their square.
enum { LAPLACE_MOST_PARAMETERS = 200 };
// Of one observation.
enum { LAPLACE_MOST_PREDICTORS = 6 };

typedef enum LaplaceMethod { LAPLACE_REML, LAPLACE_ML, LAPLACE_ML_PAPER } LaplaceMethod;

// What a variable of the model is to a fit.
typedef enum Part {
  PART_UNUSED, // no observation depends on it
  PART_OBSERVED,
  PART_FIXED_EFFECT, // a coefficient of the linear predictor
  PART_RANDOM_EFFECT,
  PART_PARAMETER, // any other estimate: a variance, a range, a dispersion
} Part;

// One element of a variable's value, with a number.
typedef struct Element {
  Index variable, element;
  double value;
} Element;
typedef LIST(Element) ElementList;

typedef struct LaplaceProgress {
  size_t evaluations; // of the likelihood, in the present search
  double m2ll;        // the least of them
} LaplaceProgress;

typedef struct LaplaceRequest {
  const Model *model;
  LaplaceMethod method;
  ElementList held;  // values that are given, not estimated
  ElementList start; // guesses at any of the others
  // Every parameter is held, and `start` has the fixed effects, as an earlier fit left them. There
  // is then no search, and no naive standard error.
  bool restores;
  void (*watch)(LaplaceProgress progress); // or NULL; called after each evaluation
} LaplaceRequest;

typedef enum FaultKind {
  FAULT_NONE,
  FAULT_LATENT,         // the variable is neither a parameter nor a Gaussian effect
  FAULT_NO_PREDICTOR,   // its observations are not smooth functions of a few linear predictors each
  FAULT_NOT_HOLDABLE,   // it is held, but is no parameter, or only part of a matrix is
  FAULT_OUT_OF_RANGE,   // the element is held outside its range, or has no range at all
  FAULT_COLLINEAR,      // the element's column is a combination of other fixed effects'
  FAULT_SEPARATED,      // the fixed effects predict every observation perfectly
  FAULT_TOO_MANY,       // the variable takes the parameters past LAPLACE_MOST_PARAMETERS
  FAULT_NO_START,       // the likelihood is not finite at any starting point
  FAULT_SINGULAR_PAPER, // the paper's likelihood needs the inverse of a singular covariance
} FaultKind;

typedef struct Fault {
  FaultKind kind;
  Index variable, element; // where the kind speaks of them
  double lower, upper;     // for FAULT_OUT_OF_RANGE
} Fault;

typedef enum EstimateStatus {
  ESTIMATE_FREE,
  ESTIMATE_HELD,
  ESTIMATE_AT_LOWER, // of its range, or as near to it as the search goes
  ESTIMATE_AT_UPPER,
  ESTIMATE_ON_RIDGE,     // with others, it can move far at almost no cost in likelihood
  ESTIMATE_UNDETERMINED, // it can do so alone
  ESTIMATE_INFINITE,     // only rows left out would determine it: NaN, or 0 if it is a reference
} EstimateStatus;

typedef struct Estimate {
  Index variable, element;
  EstimateStatus status;
  double value;
  double working_value; // what the fit used: beside `value`, where that is 0 or infinite
  double se, se_naive;  // or NaN
  double lower, upper;  // its range
  // With each element of its variable, which are estimates in a row; NULL if it has no se.
  const double *covariance;
} Estimate;
typedef LIST(Estimate) EstimateList;

typedef struct Laplace {
  const Part *parts;      // by variable
  EstimateList estimates; // the fixed effects, and then the parameters
  double m2ll;            // -2 log likelihood, with all its constants
  size_t observation_count, fixed_count, parameter_count; // those used, and those estimated
  ElementList left_out; // observations that an infinite fixed effect would fit perfectly
  bool levels_left_out; // the effects that they leave without an estimate are all indicators
  bool converged;
  struct Problem *problem;
} Laplace;

// By variable, without fitting. NULL, with the fault set, if the model has no form that a fit
// takes.
const Part *laplace_parts(Arena *arena, const LaplaceRequest *request, Fault *fault);

// NULL, with the fault set, if the model cannot be fitted.
Laplace *laplace_fit(Arena *arena, const LaplaceRequest *request, Fault *fault);

// The functions below serve one thread at a time. They take the parameters as known, and the fixed
// and random effects as jointly Gaussian about their estimates.

// Gives every parameter and effect its estimate, in a state of the request's model.
void laplace_set_state(const Laplace *fit, State *state);
// The same, but with the effects drawn from that Gaussian.
void laplace_draw_state(const Laplace *fit, gsl_rng *rng, State *state);

// The variance of the sum of terms[k].value times that element of an effect, at the price of one
// sparse solve. Elements of other variables count as constants. For a new point, the terms are its
// covariates and its kriging weights; adding the kriging variances gives the corrected variance.
// It is infinite for a sum that has no estimate, such as that of a level which was left out.
double laplace_variance(const Laplace *fit, const Element *terms, size_t count);

// The same for many sums, whose terms lie end to end: sum k stops before terms[ends[k]]. Where it
// is cheaper than their solves, one factorisation serves them all.
void laplace_variances(const Laplace *fit, const Element *terms, const Index *ends, size_t count,
                       double *out);

// The prediction error variances of the elements of each random effect, into out[variable].
void laplace_effect_variances(const Laplace *fit, double *const *out);

// The log determinant of X'X, and the projection of a fixed vector on the columns of X, where X is
// the design of the fixed effects. REML likelihoods can be compared only if both agree.
void laplace_design_signature(const Laplace *fit, double signature[2]);

#endif
