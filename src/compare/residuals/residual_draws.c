// A run has its draws. A fit's Gaussian is exact only for a normal response: for small counts it
// shifts the residuals by a tenth of an sd, which a few thousand rows would show as a misfit. So
// its random effects are sampled, with all else held at the estimates.
#include "src/compare/residuals/residual_draws.h"

#include "runtime/dag/analysis/law_queries.h"
#include "src/compare/fresh_draws.h"

static const ChainLengths short_chain = {1, .warmup = 40, .draws = RESIDUAL_SETS, .thin = 2};

static bool needs_sampling(const Model *model, const Laplace *fit) {
  bool has_effects = false, is_normal = true;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Law *law = &model->variables.items[v].law;
    has_effects = has_effects || fit->parts[v] == PART_RANDOM_EFFECT;
    if (fit->parts[v] == PART_OBSERVED)
      is_normal = is_normal &&
                  (law_is(law, "normal") || law_is(law, "lognormal") || law->kind == LAW_FIELD);
  }
  return has_effects && !is_normal;
}

// NULL if the compiler refuses an estimate, as it may one that lies on a bound.
static const Compiled *compile_at_estimates(Arena *arena, const Posterior *posterior) {
  const Compiled *fitted = posterior->compiled;
  State *state = state_new(arena, fitted->model);
  laplace_set_state(posterior->fit, state);
  LIST(FixedValue) fixed = {0};
  for (size_t q = 0; q < fitted->quantities.count; q++) {
    const Quantity *quantity = &fitted->quantities.items[q];
    if (quantity->variables.count == 0) continue;
    const Part part = posterior->fit->parts[quantity->variables.items[0]];
    if (part == PART_FIXED_EFFECT || part == PART_PARAMETER)
      PUSH(arena, fixed,
           {quantity->name, state_value(state, quantity->node),
            node_length(fitted->model, quantity->node)});
  }
  Inputs *inputs = COPY(arena, Inputs, posterior->inputs, 1);
  inputs->arena = arena;
  inputs->messages = messages_new(arena);
  CompileOptions *options = COPY(arena, CompileOptions, &posterior->options, 1);
  options->fixed = fixed.items;
  options->fixed_count = fixed.count;
  return compile(inputs, options);
}

ResidualDraws residual_draws(Arena *arena, const Posterior *posterior, uint64_t seed) {
  if (posterior->fit && needs_sampling(posterior->compiled->model, posterior->fit)) {
    ResidualDraws draws = {.compiled = compile_at_estimates(arena, posterior)};
    if (draws.compiled && fresh_draws(arena, draws.compiled->model, short_chain,
                                      (SeedAndThreads){seed, 1}, &draws.sample))
      return draws;
  }
  return (ResidualDraws){posterior->compiled, .posterior = posterior};
}

bool residual_draw_restore(const ResidualDraws *draws, size_t set, gsl_rng *rng, State *state) {
  const Posterior *posterior = draws->posterior;
  if (!posterior) {
    tape_write(tape_new(draws->sample.joint, state), posterior_point(&draws->sample, set));
    return true;
  }
  const size_t stored = posterior->replay ? replay_count(posterior->replay) : RESIDUAL_SETS;
  return posterior_restore(posterior, set * stored / RESIDUAL_SETS, rng, state);
}
