// `tgmc cv`: refits a model with each fold of its data left out, and scores its predictions.
#include "src/cli/cv_results.h"
#include "src/cli/prepare.h"
#include "src/cli/sample_run.h"
#include "src/cli/terminal.h"
#include "src/compare/cv/cross_validation.h"
#include "src/compare/cv/stored_cv.h"
#include "src/fit/elements.h"
#include "src/lint/lint.h"
#include "src/run/run_length.h"
#include "src/store/version.h"
#include "src/text/escape.h"

#include <string.h>

enum { MOST_FOLDS = 1000000 };

// Those before FOLD decide the results, so jobs that are pooled must agree in them.
enum {
  FOLDS,
  BY,
  BLOCKS,
  SEED,
  FIT,
  METHOD,
  FIX,
  CHAINS,
  WARMUP,
  DRAWS,
  FIELD_DRAWS,
  FOLD,
  THREADS,
  QUIET,
  OUT,
  FORCE
};

static const Option options[] = {
    [FOLDS] = {"--folds", OPTION_WHOLE, "N", "how many (10)", 2, MOST_FOLDS},
    [BY] = {"--by", OPTION_TEXT, "COLUMN", .help = "keep the rows of each group in one fold"},
    [BLOCKS] = {"--blocks", OPTION_NUMBER, "SIZE",
                .help = "keep those of each square of that side in one fold"},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "deals the folds; the same for all models (1)", 0,
              INT64_MAX},
    [FIT] = {"--fit", OPTION_SWITCH, .help = "refit as `tgmc fit` does, in place of sampling"},
    [METHOD] = {"--method", OPTION_TEXT, "NAME", .help = "of --fit: reml or ml (reml)"},
    [FIX] = {"--fix", OPTION_LIST, "NODE=VALUES", .help = "of --fit: hold a parameter"},
    [CHAINS] = {"--chains", OPTION_WHOLE, "N", "for each fold (4)", 1, MOST_CHAINS},
    [WARMUP] = {"--warmup", OPTION_WHOLE, "N", "sweeps that tune each chain (as suits the model)",
                0, MOST_DRAWS},
    [DRAWS] = {"--draws", OPTION_WHOLE, "N", "draws from each chain (as many as it needs)", 1,
               MOST_DRAWS},
    [FIELD_DRAWS] = {"--field-draws", OPTION_WHOLE, "N",
                     "draws that a fold is scored by (about 1000; 2000 of a fit)", 10, MOST_DRAWS},
    [FOLD] = {"--fold", OPTION_WHOLE, "K", "do only fold K, for `tgmc summary` to pool", 1,
              MOST_FOLDS},
    [THREADS] = THREADS_OPTION,
    [QUIET] = QUIET_OPTION,
    [OUT] = {"--out", OPTION_TEXT, "DIR", .help = "the results' directory (runs/MODEL-cv-N)"},
    [FORCE] = FORCE_OPTION,
};

static ExitStatus check_usage(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  if (given[BY].given && given[BLOCKS].given)
    return usage_error(invocation, "--by and --blocks are two ways to make folds; give one");
  if (given[BLOCKS].given && given[BLOCKS].number == 0)
    return usage_error(invocation, "--blocks takes a side above 0, in the coordinates' units");
  for (size_t k = METHOD; k <= FIX; k++)
    if (given[k].given && !given[FIT].given)
      return usage_error(invocation, "%s needs --fit", options[k].name);
  for (size_t k = CHAINS; k <= DRAWS; k++)
    if (given[k].given && given[FIT].given)
      return usage_error(invocation, "%s is for sampling, and --fit does none", options[k].name);
  return EXIT_DONE;
}

static ExitStatus read_training(const Invocation *invocation, TrainingOptions *training) {
  const OptionValue *given = invocation->options;
  *training = (TrainingOptions){.fit = given[FIT].given,
                                .chains = whole_or(&given[CHAINS], USUAL_CHAINS),
                                .warmup = given[WARMUP].whole,
                                .has_warmup = given[WARMUP].given,
                                .draws = given[DRAWS].whole,
                                .scored_draws = given[FIELD_DRAWS].whole};
  const char *method = given[METHOD].given ? given[METHOD].text : method_name(LAPLACE_REML);
  training->method = strcmp(method, method_name(LAPLACE_ML)) == 0 ? LAPLACE_ML : LAPLACE_REML;
  if (strcmp(method, method_name(training->method)) != 0)
    return usage_error(invocation, "--method takes reml or ml, not `%s`", method);
  return read_settings(invocation, FIX, &training->fixed) ? EXIT_DONE : EXIT_BAD_USAGE;
}

static ExitStatus compile_whole(CrossValidation *request) {
  Inputs *inputs = request->inputs;
  if (!(request->whole = compile(inputs, &request->compiling))) return EXIT_BAD_INPUT;
  ElementList held = {0};
  if (!elements_of_settings(inputs, request->whole, "--fix", &request->training.fixed, &held))
    return EXIT_BAD_USAGE;
  if (request->training.fit)
    lint_fit(inputs->arena, inputs->messages, request->whole, &held);
  else
    lint_model(inputs->arena, inputs->messages, request->whole);
  return EXIT_DONE;
}

static ExitStatus deal(const Invocation *invocation, CrossValidation *request) {
  const OptionValue *given = invocation->options;
  const FoldRequest wanted = {given[FOLDS].whole, given[BY].text, given[BLOCKS].number,
                              request->seed};
  if (!cv_observations_find(invocation->arena, invocation->messages, request->whole,
                            &request->observations) ||
      !folds_deal(invocation->arena, invocation->messages, request->whole, &request->observations,
                  wanted, &request->folds))
    return EXIT_BAD_INPUT;
  if (request->only_fold <= request->folds.count) return EXIT_DONE;
  return usage_error(invocation, "--fold %zu is not among the %s", request->only_fold,
                     request->folds.description);
}

static const char *setup_hash(const Invocation *invocation, const CrossValidation *request) {
  Arena *arena = invocation->arena;
  const OptionValue *given = invocation->options;
  const char *text = arena_format(arena, TGMC_VERSION " %s %llu %d %d", request->folds.description,
                                  (unsigned long long)request->seed, request->training.fit,
                                  (int)request->training.method);
  for (size_t k = CHAINS; k < FOLD; k++)
    text = arena_format(arena, "%s|%s", text, given[k].given ? given[k].text : "");
  for (size_t k = 0; k < given[FIX].list.count; k++)
    text = arena_format(arena, "%s|%s", text, given[FIX].list.items[k]);
  for (size_t k = 0; k < request->inputs->files.count; k++) {
    const InputFile *file = request->inputs->files.items[k];
    text = arena_format(arena, "%s|%s", text, bytes_hash(arena, (Bytes){file->bytes, file->size}));
  }
  return bytes_hash(arena, (Bytes){(const unsigned char *)text, strlen(text)});
}

// A destination takes its usual name from a model's file.
static const char *name_for_results(Arena *arena, const char *model) {
  const char *base = strcmp(model, "-") == 0 ? "model" : path_base(model),
             *dot = strrchr(base, '.');
  return arena_format(arena, "%.*s-cv.tgm", (int)(dot ? (size_t)(dot - base) : strlen(base)), base);
}

// At most a line for each tenth of them.
static void show_folds(size_t done, size_t count) {
  if (done < count && 10 * done / count > 10 * (done - 1) / count)
    (void)fprintf(stderr, "%zu of %zu folds done.\n", done, count);
}

static ExitStatus run_and_save(const Invocation *invocation, const CrossValidation *request,
                               const Destination *destination, double began) {
  Arena *arena = invocation->arena;
  const bool quiet = invocation->options[QUIET].given;
  CvResult result = {.model = request->compiling.model_path,
                     .method =
                         request->training.fit ? method_name(request->training.method) : "mcmc",
                     .scheme = request->folds.description,
                     .seed = request->seed,
                     .fold_count = request->folds.count,
                     .setup = setup_hash(invocation, request)};
  for (size_t k = 0; k < request->compiling.data_count; k++)
    PUSH(arena, result.data, request->compiling.data_paths[k]);
  messages_flush(invocation->messages, stderr);
  print_observed(arena, &(Prepared){.compiled = request->whole, .data_paths = result.data});
  print_cv_scheme(arena, &result);
  (void)fflush(stdout);
  if (!cross_validate(request, &result)) return EXIT_BAD_INPUT;
  const char *path = cv_save(arena, invocation->messages, destination, &result);
  print_cv_results(arena, invocation->messages, &result);
  if (!path) return EXIT_BAD_INPUT;
  messages_flush(invocation->messages, stderr);
  if (!quiet)
    (void)fprintf(stderr, "Saved in %s after %.2f s (%.2f s of CPU).\n",
                  escape_printable(arena, path), seconds_elapsed() - began, seconds_of_cpu());
  else if (!destination->path)
    (void)fprintf(stderr, "Saved in %s.\n", escape_printable(arena, path));
  return EXIT_DONE;
}

static ExitStatus cv(const Invocation *invocation) {
  const double began = seconds_elapsed();
  Arena *arena = invocation->arena;
  const OptionValue *given = invocation->options;
  const char *const *operands = invocation->operands.items;
  Inputs inputs = {.arena = arena, .messages = invocation->messages};
  CrossValidation request = {.inputs = &inputs,
                             .compiling = {.model_path = operands[0],
                                           .data_paths = operands + 1,
                                           .data_count = invocation->operands.count - 1,
                                           .estimates_undefined = given[FIT].given,
                                           .only_for_chains = !given[FIT].given},
                             .seed = whole_or(&given[SEED], 1),
                             .only_fold = given[FOLD].whole,
                             .threads = thread_count(&given[THREADS]),
                             .show = given[QUIET].given ? NULL : show_folds};
  const Destination destination = {given[OUT].text, name_for_results(arena, operands[0]),
                                   given[FORCE].given};
  ExitStatus status = check_usage(invocation);
  if (status == EXIT_DONE) status = read_training(invocation, &request.training);
  if (status == EXIT_DONE && !destination_check(arena, invocation->messages, &destination))
    status = EXIT_BAD_INPUT;
  if (status == EXIT_DONE) status = compile_whole(&request);
  if (status == EXIT_DONE) status = deal(invocation, &request);
  return status == EXIT_DONE ? run_and_save(invocation, &request, &destination, began) : status;
}

const Command cv_command = {
    .name = "cv",
    .operands = "MODEL [DATA...]",
    .summary = "cross-validate: refit with each fold left out, and score the predictions",
    .example = "tgmc cv model.tgm tows.csv --blocks 50 --fit",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = cv,
};
