// The normal vector behind observations that have one joint law: a field, a copula or a
// multi_normal. It gives what their likelihood cannot, which is each observation's own part.
#ifndef TGM_ASSESS_JOINT_NORMAL_H
#define TGM_ASSESS_JOINT_NORMAL_H

#include "runtime/dag/state.h"

bool has_joint_normal(const Variable *observed);

// One observation's law at one draw of the unknowns.
typedef struct PointForecast {
  double log_density; // of its recorded value
  double mean, draw;  // where the mean has no formula, it is the draw too
} PointForecast;

typedef struct JointNormal JointNormal;

// For these of the observed variable's values, in rising order; or, for NULL, the whole vector.
JointNormal *joint_normal_new(State *state, const Variable *observed, const IndexList *chosen);

// The marginal law of each chosen value, given the values that were not chosen. False if the law is
// invalid at the state's point.
bool joint_normal_forecast(JointNormal *self, gsl_rng *rng, PointForecast *out);

// For the whole vector: each observed value's standardised residual, given those before it in some
// order. Under the law they are independent and standard normal.
bool joint_normal_residuals(JointNormal *self, gsl_rng *rng, double *out);

#endif
