// Runs the chains on threads for as long as they need, and streams their draws into a run.
#ifndef TGM_RUN_SAMPLING_H
#define TGM_RUN_SAMPLING_H

#include "src/run/analysis.h"
#include "src/run/initial.h"
#include "src/run/recorder.h"

#include <stdatomic.h>

// Between reports of progress, and so between flushes of the draws.
static const double PROGRESS_SECONDS = 0.2;

typedef struct Progress {
  double share; // of all the sweeps that are planned so far
  double seconds;
  size_t draws; // that each chain is now to make; 0 in the search for modes, whose share it is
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
  bool in_memory; // in place of that: nothing is written, and the arena holds the draws
  // In place of `first_chain` and `destination`: a run to continue, and where each chain does.
  Run *resumed;
  struct ResumePoint *resume_points;
  const atomic_bool *interrupted;  // or NULL
  void (*show)(Progress progress); // or NULL; called a few times a second, by any one thread
} Sampling;

typedef struct Sampled {
  Run *run; // NULL after an error
  const Analysis *analysis;
} Sampled;

// The directory is touched only once a chain has started.
Sampled sample_chains(const Sampling *request);

double seconds_elapsed(void); // from some fixed moment
double seconds_of_cpu(void);  // of this process

#endif
