// A model made ready for fitting, as the files of this folder share it.
#ifndef TGM_LAPLACE_PROBLEM_H
#define TGM_LAPLACE_PROBLEM_H

#include "runtime/laplace/coordinates.h"
#include "runtime/laplace/inner.h"

// How the objective moves with each eta_i, and the rest of what its derivatives share.
typedef struct Sensitivity {
  double *product;                   // A S, on the pattern of A
  double *leverage, *cross_leverage; // h = A S A', by row and by pair
  double *x_adjoint;                 // v = S A' q, where q is the gradient in eta of tr(h W)
  double *eta_adjoint;               // A v
  double *eta_slope;                 // -2 l' + q - W A v
} Sensitivity;

typedef struct Problem {
  Arena *arena;
  const Model *model;
  LaplaceMethod method;
  Part *parts;
  const LaplaceRequest *request; // which lasts only until the fit is made
  State *state;                  // of the model, at the coordinates' values
  CoordinateList coordinates;
  Likelihood *likelihood;
  Prior prior;
  InnerProblem *inner;
  struct MarginalFit *marginal; // or NULL. With one, `inner` has only the fixed effects to move

  size_t size, fixed_size; // of x
  bool *held;              // by element of x: given by the user, or left without rows
  bool *all_fixed;         // by element of x: whether it is a fixed effect
  IndexList free_fixed;    // the fixed effects that are not held
  // Directions of the fixed effects that no row in use can see, each with 1 at a held element.
  LIST(const double *) unseen;
  double *last_x;  // the last mode that was found at a fair likelihood,
  double *last_sd; // and each element's sd there
  double *tilt;    // under ML, that which would have made it the joint mode
  double slack;    // ten times the error that the objective may have, or 0 for the least
  double current;  // the last value of the objective, or NaN once anything has moved,
  double current_slack, *current_values; // and its slack and coordinates
  Arena *evaluation;                     // lasts until the objective is next evaluated,
  const Sensitivity *sensitivity;        // as does this, if that needed it
  LaplaceProgress progress;
} Problem;

// setup.c

// Finds the parts, the coordinates and the likelihood. Variables that are `barred` are never fixed
// effects. NULL, with the fault set, on failure.
Problem *problem_new(Arena *arena, const LaplaceRequest *request, const bool *barred, Fault *fault);
// Brings the state and the likelihood to the coordinates' values.
void problem_move(Problem *problem);

// screen.c

// Fits the fixed effects alone, from glm->x. False if that fails.
bool fit_without_random(InnerProblem *glm);
// Refuses collinear fixed effects, and leaves out the rows that an infinite one would fit.
bool screen_fixed_effects(Problem *problem, InnerProblem *glm, Fault *fault);

// start.c

// Screens the fixed effects, and gives each coordinate a scale, a box and a start that suit the
// data.
bool choose_start(Problem *problem, Fault *fault);

// objective.c

// -2 log likelihood at the coordinates' values, or infinity.
double objective(Problem *problem);
// var(b), for the free fixed effects, from a factor in which they are free.
void fixed_covariance(Problem *problem, double *out);

// gradient.c

// These follow a successful search for the mode.
Sensitivity sensitivity_of(Arena *arena, Problem *problem);
// Adds to v, and changes the rest to match.
void sensitivity_add(const Problem *problem, Sensitivity *sensitivity, const double *x_adjoint);
// In the z of the coordinates listed.
void objective_gradient(Problem *problem, const IndexList *which, double *gradient);

// naive.c

// C = (X' cov(w)^-1 X)^-1, where cov(w) gains a nugget of this share of its variances. Returns
// log det C, or NaN. Spoils the system's factor.
double naive_covariance(Problem *problem, double nugget, double *out);
#define NAIVE_NUGGET 1e-9

// search.c

typedef struct Optimum {
  bool converged;
  double value;
  EstimateStatus *status; // by coordinate
  double *z_covariance;   // by pair of coordinates; NaN where there is none
} Optimum;

// Leaves the coordinates and the mode at the optimum. False if the objective is nowhere finite.
bool find_optimum(Problem *problem, Optimum *optimum);

#endif
