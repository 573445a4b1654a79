// Trajectories: Hamiltonian steps in a metric's whitened coordinates, accepted or rejected whole.
#ifndef TGM_MCMC_HMC_LEAPFROG_H
#define TGM_MCMC_HMC_LEAPFROG_H

#include "runtime/lgm/metric.h"
#include "runtime/math/running_moments.h"
#include "runtime/mcmc/sampler.h"

typedef enum Integrator {
  INTEGRATOR_MALA,     // one leapfrog step at a time, with a truncated gradient
  INTEGRATOR_LEAPFROG, // many
  INTEGRATOR_SPLIT,    // many, each solving the metric's Gaussian exactly (Shahbaba et al. 2014)
} Integrator;

// A place on a trajectory.
typedef struct PhasePoint {
  double *z, *x;
  double *gradient, *force; // of the log density, in x and in z
  double log_density, force_size;
} PhasePoint;

// One coordinate may range much further in z than all the others, as a dispersion often does. Time
// then runs faster in its direction, so that the whole trajectory need not be long.
typedef struct FastCoordinate {
  size_t coordinate;
  double haste;      // its speed, less the others' speed of 1
  double *direction; // a unit vector in z, under the current metric
} FastCoordinate;

typedef struct Trajectory {
  Integrator integrator;
  Tape *tape;
  Metric *metric;
  PhasePoint at, trial;
  PhasePoint reverse;           // on the way back from the trial
  double *momentum0, *momentum; // at the start of a trajectory, and along it
  StepSizeAdapter step;
  StepSizeAdapter reach; // the share of the ideal length that stays within the support
  double stretch;        // the posterior's widest sd in z, but for the fast coordinate's
  FastCoordinate fast;
  bool has_weak_force;   // beyond the Gaussian's, when the last window ended
  RunningMoments spread; // of the watched coordinates about the metric's centre, in this window
  double *variances;     // scratch, by watched coordinate
} Trajectory;

Trajectory *trajectory_new(const Subgraph *subgraph, State *state, Metric *metric,
                           Integrator integrator);
void trajectory_set_integrator(Trajectory *trajectory, Integrator integrator);

// Finds the current point under a metric that has been set or changed.
void trajectory_locate(Trajectory *trajectory);

// The same, if another move has changed the point.
void trajectory_relocate(Trajectory *trajectory);

void trajectory_move(Trajectory *trajectory, const Sweep *sweep);

// Fits the metric's precision as metric_fit does, by this window's draws, and retunes the length.
bool trajectory_refit(Trajectory *trajectory, const double *hessian, double *ridge);

// How many times a window should measure a Hessian that costs `gradients` gradients.
size_t trajectory_measurements(const Trajectory *trajectory, Stage stage, size_t gradients);

void trajectory_archive(Trajectory *trajectory, Archive *archive); // with its metric

#endif
