// The root of an increasing function on the real line, in a bounded number of steps.
#ifndef TGM_MATH_ROOT_H
#define TGM_MATH_ROOT_H

typedef struct Residual {
  double value;
  double step; // towards the root, by Newton's rule or better; NaN to leave it to the secant
} Residual;

typedef struct RootProblem {
  Residual (*residual)(double x, const void *context);
  const void *context;
  // The search ends with one last step once the value is within the first, and the step within
  // the second times max(1, |x|).
  double value_tolerance, step_tolerance;
} RootProblem;

// NaN if the function gives NaN or the steps run out.
double find_root(const RootProblem *problem, double start);

#endif
