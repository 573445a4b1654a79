// Trains in memory, just as `tgmc run` or `tgmc fit` would on data that lack the fold.
#include "src/compare/cv/training.h"

#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "src/compile/sites.h"
#include "src/fit/elements.h"
#include "src/fit/faults.h"
#include "src/fit/record.h"
#include "src/run/quantities.h"
#include "src/run/run_length.h"
#include "src/run/sampling.h"

// Each draw costs a solve, and a large total is sure enough with fewer.
enum { FIT_DRAWS = 2000, LARGE_FIT = 20000, LARGE_FIT_DRAWS = 500 };

static bool sample(Inputs *inputs, const Compiled *reduced, const TrainingOptions *options,
                   uint64_t seed, size_t threads, Training *training) {
  Arena *arena = inputs->arena;
  const Plan *plan = plan_new(arena, reduced->model, NULL, 0);
  const Recorder *recorder = recorder_new(arena, inputs->messages, reduced, (TextList){0});
  Sampling sampling = {.inputs = inputs,
                       .compiled = reduced,
                       .plan = plan,
                       .recorder = recorder_without_log_lik(arena, recorder),
                       .manifest.seed = seed,
                       .first_chain = 1,
                       .chains = options->chains,
                       .threads = threads,
                       .in_memory = true};
  const LengthRequest lengths = {.chains = options->chains,
                                 .warmup = options->has_warmup ? options->warmup : plan->warmup,
                                 .thin = 1,
                                 .draws = options->draws,
                                 .subset_draws = options->scored_draws};
  set_lengths(arena, plan, recorder, lengths, &sampling.manifest.options);
  const Sampled sampled = sample_chains(&sampling);
  const Replay *replay = sampled.run ? replay_new(sampled.run, training->whole) : NULL;
  if (!replay) return false;
  const Verdict verdict = judge_convergence(sampled.analysis);
  training->posterior = (Posterior){.compiled = training->whole, .replay = replay};
  training->draws = replay_count(replay);
  training->problem = verdict.faults.count > 0 ? verdict.faults.items[0].problem : NULL;
  return true;
}

static bool fit(Inputs *inputs, const Compiled *reduced, const TrainingOptions *options,
                Training *training) {
  Arena *arena = inputs->arena;
  LaplaceRequest request = {reduced->model, .method = options->method};
  if (!elements_of_settings(inputs, reduced, "--fix", &options->fixed, &request.held)) return false;
  Fault fault;
  const Laplace *laplace = laplace_fit(arena, &request, &fault);
  if (!laplace) report_fault(arena, inputs->messages, reduced, fault);
  // Recording refuses outcomes that the fixed effects separate.
  StoredFit record = {.folder = {arena, inputs->messages, NULL}, .method = options->method};
  if (!laplace || !record_fit(reduced, laplace, &record)) return false;
  const Model *whole = training->whole->model;
  training->twins = NEW(arena, const Quantity *, whole->variables.count);
  for (size_t v = 0; v < whole->variables.count; v++)
    if (whole->variables.items[v].unknown != NO_NODE)
      training->twins[v] = quantity_named(
          reduced, variable_quantity(training->whole, &whole->variables.items[v])->name);
  training->posterior = (Posterior){.compiled = reduced, .fit = laplace};
  training->state = state_new(arena, reduced->model);
  const size_t usual = laplace->observation_count > LARGE_FIT ? LARGE_FIT_DRAWS : FIT_DRAWS;
  training->draws = options->scored_draws > 0 ? options->scored_draws : usual;
  training->problem = laplace->converged ? NULL : "The search found no maximum of the likelihood.";
  return true;
}

bool train(Inputs *inputs, const Compiled *whole, const Compiled *reduced,
           const TrainingOptions *options, uint64_t seed, size_t threads, Training *training) {
  *training = (Training){.whole = whole};
  return options->fit ? fit(inputs, reduced, options, training)
                      : sample(inputs, reduced, options, seed, threads, training);
}

// What the fit has no value for becomes NaN, and so does whatever reads it.
static void copy_unknowns(const Training *training, State *state) {
  const Model *model = training->whole->model;
  Arena *scratch = arena_child(state_arena(state));
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) continue;
    const double *all = state_value(training->state, training->twins[v]->node);
    double *values = NEW(scratch, double, node_length(model, variable->value));
    for (size_t i = 0; i < node_length(model, variable->value); i++)
      values[i] = all[variable_position(training->whole, variable, i)];
    if (!variable_set(state, variable, values))
      vector_fill(node_length(model, variable->unknown), NAN, state_edit(state, variable->unknown));
  }
  arena_free(scratch);
}

bool training_restore(const Training *training, size_t draw, gsl_rng *rng, State *state) {
  if (!posterior_restore(&training->posterior, draw, rng,
                         training->state ? training->state : state))
    return false;
  if (training->state) copy_unknowns(training, state);
  return true;
}
