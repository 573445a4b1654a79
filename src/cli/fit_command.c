// `tgmc fit`: fits a model by REML or maximum likelihood, into a run directory.
#include "src/cli/fit_results.h"
#include "src/cli/options.h"
#include "src/cli/prepare.h"
#include "src/cli/terminal.h"
#include "src/fit/elements.h"
#include "src/fit/faults.h"
#include "src/fit/record.h"
#include "src/fit/restore.h"
#include "src/lint/lint.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <string.h>
#include <strings.h>

enum { METHOD, FIX, THREADS, QUIET, OUT, FORCE };

static const Option options[] = {
    [METHOD] = {"--method", OPTION_TEXT, "NAME", .help = "reml, ml or ml-paper (reml)"},
    [FIX] = {"--fix", OPTION_LIST, "NODE=VALUES",
             .help = "hold a parameter, as in rho=0.999 or b[size]=0"},
    [THREADS] = THREADS_OPTION,
    [QUIET] = {"--quiet", OPTION_SWITCH, .help = "show no progress or timings"},
    [OUT] = {"--out", OPTION_TEXT, "DIR", .help = "the fit's directory (runs/MODEL-N)"},
    [FORCE] = FORCE_OPTION,
};

static ExitStatus read_method(const Invocation *invocation, LaplaceMethod *method) {
  const OptionValue *given = &invocation->options[METHOD];
  for (*method = LAPLACE_REML; *method <= LAPLACE_ML_PAPER; ++*method)
    if (!given->given || strcasecmp(given->text, method_name(*method)) == 0) return EXIT_DONE;
  return usage_error(invocation, "--method takes reml, ml or ml-paper, not `%s`", given->text);
}

static bool read_options(const Invocation *invocation, StoredFit *stored, Settings *fixed) {
  const OptionValue *fix = &invocation->options[FIX];
  for (size_t i = 0; i < fix->list.count; i++)
    PUSH(invocation->arena, stored->fix, fix->list.items[i]);
  stored->manifest.model = invocation->operands.items[0];
  for (size_t i = 1; i < invocation->operands.count; i++)
    PUSH(invocation->arena, stored->manifest.data, invocation->operands.items[i]);
  return read_method(invocation, &stored->method) == EXIT_DONE &&
         read_settings(invocation, FIX, fixed);
}

static void print_names(Arena *arena, const char *lead, TextList names, const char *rest) {
  const char *text = "";
  for (size_t i = 0; i < names.count; i++)
    text = arena_format(arena, "%s%s%s", text, i > 0 ? ", " : "", names.items[i]);
  if (names.count > 0) print_wrapped(arena, lead, arena_format(arena, "%s%s.", text, rest));
}

static void print_parts(Arena *arena, const Compiled *compiled, const Laplace *fit) {
  TextList random = {0}, parameters = {0};
  bool has_priors = false;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (quantity->variables.count == 0 || quantity->data) continue;
    const Part part = fit->parts[quantity->variables.items[0]];
    if (part == PART_RANDOM_EFFECT) PUSH(arena, random, quantity->name);
    if (part != PART_FIXED_EFFECT && part != PART_PARAMETER) continue;
    PUSH(arena, parameters, quantity->name);
    has_priors |= strcmp(quantity->law_name, "flat") != 0;
  }
  print_names(arena, "Random effects: ", random, "");
  print_names(arena, "Parameters: ", parameters,
              has_priors ? ". A fit ignores priors, but keeps to any bounds that they set" : "");
}

// A fit that is over at once shows nothing.
static void show_progress(LaplaceProgress progress) {
  const double seconds = seconds_of_cpu();
  if (seconds < 0.5) return;
  char text[128];
  (void)snprintf(text, sizeof text, "Fitting: -2 log likelihood %.3f after %zu evaluations, %.0f s",
                 progress.m2ll, progress.evaluations, seconds);
  progress_say(text, seconds);
}

static void print_saved_path(const Invocation *invocation, const StoredFit *stored, double began) {
  const bool quiet = invocation->options[QUIET].given;
  messages_flush(invocation->messages, stderr);
  if (quiet && invocation->options[OUT].given) return;
  (void)fprintf(stderr, "Saved in %s", escape_printable(invocation->arena, stored->folder.path));
  if (!quiet)
    (void)fprintf(stderr, " after %.2f s (%.2f s of CPU)", seconds_elapsed() - began,
                  stored->manifest.cpu_seconds);
  (void)fputs(".\n", stderr);
}

static ExitStatus fit_model(const Invocation *invocation) {
  const double began = seconds_elapsed();
  Arena *arena = invocation->arena;
  Inputs inputs = {.arena = arena, .messages = invocation->messages};
  StoredFit stored = {.folder = {arena, inputs.messages, NULL}};
  Settings fixed = {0};
  if (!read_options(invocation, &stored, &fixed)) return EXIT_BAD_USAGE;
  const Destination destination = {invocation->options[OUT].text, stored.manifest.model,
                                   invocation->options[FORCE].given};
  if (!destination_check(arena, inputs.messages, &destination)) return EXIT_BAD_INPUT;
  const CompileOptions compiling =
      fit_compile_options(stored.manifest.model, &stored.manifest.data);
  const Compiled *compiled = compile(&inputs, &compiling);
  if (!compiled) return EXIT_BAD_INPUT;
  LaplaceRequest request = {compiled->model, .method = stored.method};
  if (!elements_of_settings(&inputs, compiled, "--fix", &fixed, &request.held))
    return EXIT_BAD_USAGE;
  lint_fit(arena, inputs.messages, compiled, &request.held);
  messages_flush(inputs.messages, stderr);
  print_observed(arena, &(Prepared){.compiled = compiled, .data_paths = stored.manifest.data});
  (void)fflush(stdout);

  Fault fault;
  if (!invocation->options[QUIET].given) request.watch = show_progress;
  const Laplace *fit = laplace_fit(arena, &request, &fault);
  if (request.watch) progress_clear();
  if (!fit) report_fault(arena, inputs.messages, compiled, fault);
  if (!fit || !record_fit(compiled, fit, &stored)) return EXIT_BAD_INPUT;
  bool saved =
      fit_create(&inputs, &destination, &stored) && write_fit_files(compiled, fit, &stored);
  stored.manifest.cpu_seconds = seconds_of_cpu();
  saved = saved && fit_save(&stored);
  print_parts(arena, compiled, fit);
  print_fit(&stored);
  if (!saved) return EXIT_BAD_INPUT;
  print_saved_path(invocation, &stored, began);
  return EXIT_DONE;
}

const Command fit_command = {
    .name = "fit",
    .operands = "MODEL DATA...",
    .summary = "fit a model by REML or maximum likelihood, with Laplace's approximation",
    .example = "tgmc fit model.tgm counts.csv --method ml --fix rho=0.999",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = fit_model,
};
