// Says at the start what a large process will cost the command at hand, and how it will be treated
// where that depends on the rest of the model.
#include "runtime/field/cost.h"
#include "runtime/field/process.h"
#include "runtime/lgm/marginal_model.h"
#include "src/lint/checks.h"

// The rest of an evaluation, which factors the posterior precision, costs about as much again.
static const double seconds_per_work = 2e-9;
// How many values a default run of four chains tries, and a fit.
static const double run_values = 4000, fit_values = 150;
static const double tolerable_seconds = 30;

static const char *duration_text(Arena *arena, double seconds) {
  return seconds < 100    ? arena_format(arena, "%.0f seconds", 10 * round(seconds / 10))
         : seconds < 6000 ? arena_format(arena, "%.0f minutes", seconds / 60)
                          : arena_format(arena, "%.0f hours", seconds / 3600);
}

static void tell_of_exact_costs(const Lint *lint, const MarginalModel *parts) {
  for (Index v = 0; lint->influences && v < lint->model->variables.count; v++) {
    const Variable *variable = &lint->model->variables.items[v];
    const Law *law = &variable->law;
    if (!law->field || variable->term_count == 0 || !law->theta ||
        node_constant(lint->model, law->theta))
      continue;
    const double seconds =
        seconds_per_work * field_dense_cost(law->field) * (lint->held ? fit_values : run_values);
    if (seconds < tolerable_seconds) continue;
    report_note(
        lint->messages, variable_site(lint->compiled, variable)->span,
        "`%s` is the exact process, for which a %s needs roughly %s of CPU; `neighbours = 30` "
        "in its covariance is %s",
        variable->name, lint->held ? "fit" : "run", duration_text(lint->arena, seconds),
        parts->process == v && !parts->obstacle
            ? "close and several times faster, and with `latent = false` faster again"
            : "close, and several times faster");
  }
}

void tell_of_large_processes(const Lint *lint) {
  const MarginalModel parts = marginal_model_of(lint->arena, lint->model);
  tell_of_exact_costs(lint, &parts);
  if (parts.process == NO_INDEX) return;
  const Variable *variable = &lint->model->variables.items[parts.process];
  const Span span = variable_site(lint->compiled, variable)->span;
  if (is_marginal(&parts))
    report_note(
        lint->messages, span,
        "`%s` is integrated out: Vecchia's approximation is made of the response, noise and "
        "all (`latent = true` makes it of the process, which is closer where the noise is "
        "large, but slower)",
        variable->name);
  else if (parts.chosen)
    report_note(lint->messages, span, "`%s` stays a latent field, since %s", variable->name,
                parts.obstacle);
  else if (!parts.obstacle && variable->law.field->process->neighbours > 0)
    report_note(
        lint->messages, span,
        "under this normal response, `latent = false` in the covariance would integrate `%s` "
        "out, which is several times faster, and close unless the noise is large",
        variable->name);
}
