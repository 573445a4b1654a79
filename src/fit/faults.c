// One message for each kind of fault, at the statement that it concerns.
#include "src/fit/faults.h"

#include "src/compile/sites.h"
#include "src/fit/elements.h"

const char *range_text(Arena *arena, double lower, double upper) {
  if (isinf(upper)) return isinf(lower) ? "" : arena_format(arena, "above %g", lower);
  return isinf(lower) ? arena_format(arena, "below %g", upper)
                      : arena_format(arena, "between %g and %g", lower, upper);
}

static const char *why_latent(const Variable *variable) {
  if (variable->law.kind == LAW_COPULA) return "a field that is not Gaussian";
  if (variable->discrete) return "discrete and unobserved";
  return "latent, but neither a Gaussian field nor an untruncated normal whose sd is a parameter";
}

static const char *about_variable(Arena *arena, const Compiled *compiled, Fault fault) {
  const Variable *variable = &compiled->model->variables.items[fault.variable];
  const char *element = variable_element_name(arena, compiled, fault.variable, fault.element);
  switch (fault.kind) {
  case FAULT_LATENT:
    return arena_format(arena,
                        "`%s` is %s, so `tgmc fit` cannot integrate it out; give the parameters "
                        "priors, and sample the model with `tgmc run`",
                        variable->name, why_latent(variable));
  case FAULT_NO_PREDICTOR:
    return arena_format(
        arena,
        "`tgmc fit` needs each value of `%s` to depend smoothly on at most %d sums of "
        "the random effects, as in zip(inv_logit(a + u), exp(X*b + v)); for other "
        "models, give the parameters priors and use `tgmc run`",
        variable->name, LAPLACE_MOST_PREDICTORS);
  case FAULT_NOT_HOLDABLE:
    return arena_format(arena,
                        "--fix cannot hold `%s`: it takes parameters that the data depend on, and "
                        "a matrix only whole and valid; a random effect is removed by fixing its "
                        "variance at 0",
                        variable->name);
  case FAULT_TOO_MANY:
    return arena_format(
        arena,
        "with `%s` there are more than %d parameters besides the fixed effects; make it a fixed or "
        "a random effect on the scale of the link, or use `tgmc run`",
        variable->name, LAPLACE_MOST_PARAMETERS);
  case FAULT_OUT_OF_RANGE:
    if (fault.lower < fault.upper)
      return arena_format(arena, "--fix: `%s` must be %s", element,
                          range_text(arena, fault.lower, fault.upper));
    return arena_format(
        arena, "no value of `%s` suits both its prior and its uses; widen the prior", element);
  default:
    return arena_format(arena,
                        "`%s` cannot be estimated, as its column is 0 or a combination of those of "
                        "the other fixed effects; drop a term, hold it with --fix '%s=0', or make "
                        "`%s` random by giving it a normal law whose sd is a parameter",
                        element, element, variable->name);
  }
}

void report_fault(Arena *arena, Messages *messages, const Compiled *compiled, Fault fault) {
  switch (fault.kind) {
  case FAULT_SEPARATED:
    report_error(messages, (Span){0},
                 "the fixed effects can predict the observations perfectly, so their estimates are "
                 "infinite; drop the term that separates the outcomes, or give the effects priors "
                 "and use `tgmc run`");
    break;
  case FAULT_NO_START:
    report_error(messages, (Span){0},
                 "the likelihood could not be maximised from any starting point; check that the "
                 "model can produce these data, that the fixed effects alone do not fit them "
                 "exactly, and that the values of --fix are valid");
    break;
  case FAULT_SINGULAR_PAPER:
    report_error(messages, (Span){0},
                 "--method ml-paper needs random effects that could take the place of every fixed "
                 "effect; add a term gmrf(iid(), sd), or use --method ml");
    break;
  default:
    report_error(messages,
                 variable_site(compiled, &compiled->model->variables.items[fault.variable])->span,
                 "%s", about_variable(arena, compiled, fault));
  }
}
