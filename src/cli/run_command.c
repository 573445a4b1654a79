// `tgmc run`: samples a model into a run directory, and prints what it found.
#include "src/cli/prepare.h"
#include "src/cli/results.h"
#include "src/cli/sample_run.h"
#include "src/run/run_length.h"

enum { MOST_SWEEPS = 1000000000 };

enum {
  CHAINS,
  WARMUP,
  DRAWS,
  THIN,
  SEED,
  THREADS,
  MONITOR,
  FIELD_DRAWS,
  INIT,
  PRIOR,
  CHAIN_ID,
  SAMPLER,
  QUIET,
  OUT,
  FORCE,
};

static const Option options[] = {
    [CHAINS] = {"--chains", OPTION_WHOLE, "N", "the number of chains (4)", 1, MOST_CHAINS},
    [WARMUP] = {"--warmup", OPTION_WHOLE, "N", "sweeps that tune each chain (as suits the model)",
                0, MOST_SWEEPS},
    [DRAWS] = {"--draws", OPTION_WHOLE, "N", "draws kept from each chain (as many as it needs)", 1,
               MOST_DRAWS},
    [THIN] = {"--thin", OPTION_WHOLE, "N", "sweeps for each kept draw (1)", 1, MOST_SWEEPS},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "makes the run repeatable (a fresh one)", 0, INT64_MAX},
    [THREADS] = THREADS_OPTION,
    [MONITOR] = {"--monitor", OPTION_LIST, "A,B",
                 .help = "nodes to keep every draw of (all but fields and per-row values)"},
    [FIELD_DRAWS] = {"--field-draws", OPTION_WHOLE, "N",
                     "draws kept of the other nodes, over all chains (about 1000)", 1, MOST_DRAWS},
    [INIT] = {"--init", OPTION_TEXT, "VALUES",
              .help = "starting values: nu=2,b=1,0.7 or a CSV or JSON file"},
    [PRIOR] = PRIOR_OPTION,
    [CHAIN_ID] = {"--chain-id", OPTION_WHOLE, "K",
                  "run only chain K of --seed, for `tgmc summary` to pool", 1, 1000000},
    [SAMPLER] = SAMPLER_OPTION,
    [QUIET] = QUIET_OPTION,
    [OUT] = {"--out", OPTION_TEXT, "DIR", .help = "the run's directory (runs/MODEL-N)"},
    [FORCE] = FORCE_OPTION,
};

static ExitStatus check_usage(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  if (given[CHAIN_ID].given && !given[SEED].given)
    return usage_error(invocation, "--chain-id needs --seed, the same for every chain");
  if (given[CHAIN_ID].given && given[CHAINS].given && given[CHAIN_ID].whole > given[CHAINS].whole)
    return usage_error(invocation, "--chain-id %s is not among the %s of --chains",
                       given[CHAIN_ID].text, given[CHAINS].text);
  if (given[DRAWS].whole * whole_or(&given[CHAINS], USUAL_CHAINS) > MOST_DRAWS)
    return usage_error(invocation, "a run keeps at most %d draws in all; use --thin to run longer",
                       MOST_DRAWS);
  return EXIT_DONE;
}

static Manifest settle_manifest(const Invocation *invocation, const Prepared *prepared,
                                const Recorder *recorder) {
  const OptionValue *given = invocation->options;
  RunOptions chosen = {.prior = given[PRIOR].given,
                       .monitor = option_items(invocation->arena, &given[MONITOR]),
                       .sampler = option_items(invocation->arena, &given[SAMPLER]),
                       .init = given[INIT].text};
  const size_t chains = whole_or(&given[CHAINS], USUAL_CHAINS);
  const LengthRequest lengths = {.chains = chains,
                                 .warmup = whole_or(&given[WARMUP], prepared->plan->warmup),
                                 .thin = whole_or(&given[THIN], 1),
                                 .draws = given[DRAWS].whole,
                                 .subset_draws = given[FIELD_DRAWS].whole,
                                 .apart = given[CHAIN_ID].given && chains > 1,
                                 .for_summary = true};
  set_lengths(invocation->arena, prepared->plan, recorder, lengths, &chosen);
  return (Manifest){.seed = seed_or_fresh(&given[SEED]),
                    .model = prepared->model_path,
                    .data = prepared->data_paths,
                    .options = chosen};
}

static ExitStatus set_up(const Invocation *invocation, Sampling *sampling) {
  Arena *arena = invocation->arena;
  const OptionValue *given = invocation->options;
  sampling->destination =
      (Destination){given[OUT].text, invocation->operands.items[0], given[FORCE].given};
  if (!destination_check(arena, invocation->messages, &sampling->destination))
    return EXIT_BAD_INPUT;
  Prepared prepared;
  const ExitStatus status = prepare_model(invocation, given[PRIOR].given,
                                          option_items(arena, &given[SAMPLER]), &prepared);
  if (status != EXIT_DONE) return status;
  if (prepared.plan->steps.count == 0) {
    report_error(invocation->messages, span_in_file(prepared.model_path, 0),
                 "there is nothing to sample: no node is both random and unobserved; give a "
                 "parameter a prior with `~`");
    return EXIT_BAD_INPUT;
  }
  sampling->recorder = recorder_new(arena, invocation->messages, prepared.compiled,
                                    option_items(arena, &given[MONITOR]));
  if (!sampling->recorder) return EXIT_BAD_USAGE;
  if (given[INIT].given &&
      !initial_read(prepared.inputs, prepared.compiled, given[INIT].text, &sampling->initial))
    return EXIT_BAD_INPUT;

  sampling->inputs = prepared.inputs;
  sampling->compiled = prepared.compiled;
  sampling->plan = prepared.plan;
  sampling->manifest = settle_manifest(invocation, &prepared, sampling->recorder);
  sampling->first_chain = whole_or(&given[CHAIN_ID], 1);
  sampling->chains = given[CHAIN_ID].given ? 1 : whole_or(&given[CHAINS], USUAL_CHAINS);

  messages_flush(invocation->messages, stderr);
  print_observed(arena, &prepared);
  if (!length_is_open(&sampling->manifest.options))
    print_sampling(arena, &sampling->manifest, sampling->chains);
  (void)fflush(stdout);
  return EXIT_DONE;
}

static ExitStatus run_model(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  const Execution execution = {&given[THREADS], given[QUIET].given, seconds_elapsed()};
  Sampling sampling = {0};
  ExitStatus status = check_usage(invocation);
  if (status == EXIT_DONE) status = set_up(invocation, &sampling);
  return status == EXIT_DONE ? sample_run(&sampling, execution) : status;
}

const Command run_command = {
    .name = "run",
    .operands = "MODEL [DATA...]",
    .summary = "sample a model, and print a summary, criteria and a verdict on convergence",
    .example = "tgmc run model.tgm counts.csv --seed 1 --out runs/first",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run_model,
};
