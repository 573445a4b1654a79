// Says how a large process will be treated, where that depends on the rest of the model.

#include "runtime/lgm/marginal_model.h"
#include "src/lint/checks.h"

void tell_of_large_process(const Lint *lint) {
  const MarginalModel parts = marginal_model_of(lint->arena, lint->model);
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
  else if (!parts.obstacle)
    report_note(
        lint->messages, span,
        "under this normal response, `latent = false` in the covariance would integrate `%s` "
        "out, which is several times faster, and close unless the noise is large",
        variable->name);
  else if (parts.chosen)
    report_note(lint->messages, span, "`%s` stays a latent field, since %s", variable->name,
                parts.obstacle);
}
