// `tgmc resume`: continues a run from its checkpoints, or gives a finished one more draws.
#include "src/cli/prepare.h"
#include "src/cli/results.h"
#include "src/cli/sample_run.h"
#include "src/run/dic_deviance.h"
#include "src/run/resume_point.h"

enum { DRAWS, THREADS, QUIET };

static const Option options[] = {
    [DRAWS] = {"--draws", OPTION_WHOLE, "N", "draws to add to each chain, beyond those planned", 1,
               MOST_DRAWS},
    [THREADS] = THREADS_OPTION,
    [QUIET] = QUIET_OPTION,
};

static ExitStatus add_draws(const Invocation *invocation, Run *run) {
  RunOptions *planned = &run->manifest.options;
  const size_t total = planned->draws + (size_t)invocation->options[DRAWS].whole;
  if (total > MOST_DRAWS / run->files.count)
    return usage_error(invocation, "a run keeps at most %d draws in all", MOST_DRAWS);
  if (total == planned->draws) return EXIT_DONE;
  planned->first_draws = 0;
  planned->apart = false;
  planned->draws = total;
  planned->subset_draws = subset_size(planned, total);
  return EXIT_DONE;
}

static ExitStatus set_up(const Invocation *invocation, Run *run, Sampling *sampling) {
  const RunOptions *planned = &run->manifest.options;
  Prepared prepared;
  if (prepare_stored(invocation, run, &prepared) != EXIT_DONE) return EXIT_BAD_INPUT;
  *sampling = (Sampling){.inputs = prepared.inputs,
                         .compiled = prepared.compiled,
                         .plan = prepared.plan,
                         .recorder = recorder_of_run(run, prepared.compiled),
                         .manifest = run->manifest,
                         .chains = run->files.count,
                         .resumed = run};
  if (!sampling->recorder || (planned->init && !initial_read(prepared.inputs, prepared.compiled,
                                                             planned->init, &sampling->initial)))
    return EXIT_BAD_INPUT;
  if (!run_thin_subset(run)) return EXIT_BAD_INPUT;
  sampling->resume_points = find_resume_points(run, prepared.compiled);
  return EXIT_DONE;
}

static void print_resumption(const Invocation *invocation, const Sampling *sampling) {
  size_t draws = 0;
  for (size_t c = 0; c < sampling->chains; c++)
    draws += sampling->resume_points[c].draws;
  messages_flush(invocation->messages, stderr);
  if (!length_is_open(&sampling->manifest.options))
    print_sampling(invocation->arena, &sampling->manifest, sampling->chains);
  printf("Resuming with %zu of the %zu draws made.\n", draws,
         sampling->chains * sampling->manifest.options.draws);
  (void)fflush(stdout);
}

static ExitStatus resume_run(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  const Execution execution = {&given[THREADS], given[QUIET].given, seconds_elapsed()};
  Run *run = run_reclaim(invocation->arena, invocation->messages, invocation->operands.items[0]);
  if (!run) return EXIT_BAD_INPUT;
  // Chains that ran apart and have been pooled can now be judged together.
  if (run->manifest.options.apart && run->files.count > 1) {
    run->manifest.options.apart = false;
    run->manifest.status = RUN_INTERRUPTED;
  }
  // A kill or a full disk may have come between the last draw and the results.
  if (run->manifest.status == RUN_COMPLETE && !given[DRAWS].given) {
    print_sampling(invocation->arena, &run->manifest, run->files.count);
    puts("The run has all its draws; --draws N adds more.");
    run->compiled = run_compile_quietly(run);
    return finish_run(run, at_means_of_run(run), execution);
  }
  Sampling sampling;
  ExitStatus status = add_draws(invocation, run);
  if (status == EXIT_DONE) status = set_up(invocation, run, &sampling);
  if (status != EXIT_DONE) return status;
  print_resumption(invocation, &sampling);
  return sample_run(&sampling, execution);
}

const Command resume_command = {
    .name = "resume",
    .operands = "RUN",
    .summary = "continue an interrupted run, or add draws to a finished one",
    .example = "tgmc resume runs/model-1 --draws 1000",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = resume_run,
};
