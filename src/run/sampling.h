// Runs the chains on threads, and streams their draws into a run directory.
#ifndef TGM_RUN_SAMPLING_H
#define TGM_RUN_SAMPLING_H

#include "src/run/initial.h"
#include "src/run/recorder.h"
#include "src/store/stored_run.h"

#include <stdatomic.h>

typedef struct Progress {
  double share; // of all sweeps
  double seconds;
} Progress;

typedef struct Sampling {
  Inputs *inputs;
  const Compiled *compiled;
  const Plan *plan;
  const Recorder *recorder;
  InitialValues initial;
  Manifest manifest; // with its seed, model, data and options
  uint64_t first_chain;
  size_t chains, threads;
  Destination destination;
  // In place of `first_chain` and `destination`: a run to continue, and where each chain does.
  Run *resumed;
  const struct ResumePoint *resume_points;
  const atomic_bool *interrupted;
  void (*show)(Progress progress); // or NULL; called a few times a second, by any one thread
} Sampling;

typedef struct Sampled {
  Run *run;               // NULL after an error
  const double *at_means; // NULL unless the run is complete and has observations
} Sampled;

// The directory is touched only once a chain has started.
Sampled sample_chains(const Sampling *sampling);

double seconds_elapsed(void); // from some fixed moment
double seconds_of_cpu(void);  // of this process

#endif
