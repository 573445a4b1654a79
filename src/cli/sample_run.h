// What `run` and `resume` do once they are set up: sample, save the results, and print them.
#ifndef TGM_CLI_SAMPLE_RUN_H
#define TGM_CLI_SAMPLE_RUN_H

#include "src/cli/options.h"
#include "src/run/sampling.h"

enum { MOST_CHAINS = 1000, MOST_DRAWS = 100000000 };

#define QUIET_OPTION                                                                               \
  { "--quiet", OPTION_SWITCH, .help = "show no progress and no timings" }

typedef struct Execution {
  const OptionValue *threads;
  bool quiet;
  double began; // by seconds_elapsed
} Execution;

// Sets the sampling's threads, progress and interruption itself.
ExitStatus sample_run(Sampling *sampling, Execution execution);

// Only saves and prints the results, of a run that is complete.
ExitStatus finish_run(Run *run, const double *at_means, Execution execution);

#endif
