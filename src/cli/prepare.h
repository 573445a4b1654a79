// What the commands that take a model and its data do first: compile it, and plan its sampling.
#ifndef TGM_CLI_PREPARE_H
#define TGM_CLI_PREPARE_H

#include "runtime/mcmc/plan.h"
#include "src/cli/command.h"
#include "src/compile/compile.h"
#include "src/store/stored_run.h"

#define PRIOR_OPTION                                                                               \
  { "--prior", OPTION_SWITCH, .help = "ignore the observations, to see the prior" }
#define SAMPLER_OPTION                                                                             \
  { "--sampler", OPTION_LIST, "NODE=NAME", .help = "such as slice or langevin; NODE may be `all`" }

typedef struct Prepared {
  Inputs *inputs;
  const char *model_path;
  TextList data_paths;
  const Compiled *compiled;
  const Plan *plan;
} Prepared;

// The operands are the model, then the data. `samplers` are the items of `--sampler`.
ExitStatus prepare_model(const Invocation *invocation, bool prior, TextList samplers,
                         Prepared *prepared);

// From the run's own copies of its inputs, and its options.
ExitStatus prepare_stored(const Invocation *invocation, const Run *run, Prepared *prepared);

// Says which nodes are observed and from which columns, and what was understood of the data.
void print_observed(Arena *arena, const Prepared *prepared);

// The items of an option that may be repeated, and may hold commas.
TextList option_items(Arena *arena, const OptionValue *value);

#endif
