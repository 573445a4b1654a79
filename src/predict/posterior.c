// Sets a state to one posterior draw: a run replays its stored draws, and a fit draws its effects
// at the estimated parameters.
#include "src/predict/posterior.h"

#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "src/fit/restore.h"

#include <math.h>

static bool compile_stored(Posterior *posterior) {
  if (posterior->inputs) posterior->compiled = compile(posterior->inputs, &posterior->options);
  return posterior->compiled != NULL;
}

bool posterior_of_run(const Run *run, Posterior *posterior) {
  *posterior = (Posterior){.inputs = run_inputs(run),
                           .options = {.model_path = run->manifest.model,
                                       .data_paths = run->manifest.data.items,
                                       .data_count = run->manifest.data.count,
                                       .ignore_observations = run->manifest.options.prior}};
  return compile_stored(posterior) && (posterior->replay = replay_new(run, posterior->compiled));
}

bool posterior_of_fit(const StoredFit *stored, Posterior *posterior) {
  *posterior =
      (Posterior){.inputs = fit_inputs(stored),
                  .options = fit_compile_options(stored->manifest.model, &stored->manifest.data)};
  return compile_stored(posterior) && (posterior->fit = fit_restore(stored, posterior->compiled));
}

bool posterior_open(Arena *arena, Messages *messages, const char *path, Posterior *posterior) {
  if (folder_holds_fit(arena, path)) {
    const StoredFit *fit = fit_open(arena, messages, path);
    return fit && posterior_of_fit(fit, posterior);
  }
  const Run *run = run_open(arena, messages, path);
  return run && posterior_of_run(run, posterior);
}

bool posterior_restore(const Posterior *posterior, size_t draw, gsl_rng *rng, State *state) {
  if (posterior->replay) return replay_restore(posterior->replay, state_arena(state), draw, state);
  laplace_draw_state(posterior->fit, rng, state);
  const Model *model = posterior->compiled->model;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (posterior->fit->parts[v] != PART_UNUSED ||
        (variable_can_draw(variable) && variable_redraw(state, variable, rng)))
      continue;
    // Neither the data nor a prior say anything of it.
    vector_fill(node_length(model, variable->unknown), NAN, state_edit(state, variable->unknown));
  }
  return true;
}
