// With s successes and f failures, the log density is log choose(s + f, s) + s log p +
// f log(1 - p). The first part is computed once, and under a link the two logs share their work.
#include "runtime/dag/known_trials.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/math/special.h"

enum { SUCCESSES, FAILURES, LOG_WAYS, LOGIT, LOG_P = LOGIT, LOG_Q };

ALWAYS_INLINE double at_logs(const double *in, double *partial) {
  partial[LOG_P] = in[SUCCESSES];
  partial[LOG_Q] = in[FAILURES];
  return in[LOG_WAYS] + times_log(in[SUCCESSES], in[LOG_P]) + times_log(in[FAILURES], in[LOG_Q]);
}
KERNEL(logs_kernel, at_logs, 5)

// The likelier outcome has probability 1 / (1 + odds), where the odds are at most 1.
ALWAYS_INLINE double at_logit(const double *in, double *partial) {
  const double logit = in[LOGIT], odds = exp(-fabs(logit));
  const double likely = logit < 0 ? in[FAILURES] : in[SUCCESSES];
  const double unlikely = logit < 0 ? in[SUCCESSES] : in[FAILURES];
  partial[LOGIT] = (logit < 0 ? -1 : 1) * (likely * odds - unlikely) / (1 + odds);
  return in[LOG_WAYS] + times_log(unlikely, -fabs(logit)) - (likely + unlikely) * log1p(odds);
}
KERNEL(logit_kernel, at_logit, 4)

static bool are_counts(const Model *model, NodeId node) {
  const double *known = node_constant(model, node);
  for (size_t i = 0; known && i < node_length(model, node); i++)
    if (!domain_contains(DOMAIN_COUNT, known[i])) return false;
  return known != NULL;
}

static NodeId log_factorial(Model *model, NodeId x) {
  return build_unary(model, FN_LOG_FACTORIAL, x);
}

NodeId known_trials_log_density(Model *model, const Law *law, NodeId x) {
  const bool is_single = law_is(law, "bernoulli");
  if (!(is_single || law_is(law, "binomial")) || !are_counts(model, x)) return NO_NODE;
  const NodeId n = is_single ? build_number(model, 1) : law->arguments[0];
  if (!are_counts(model, n)) return NO_NODE;
  const NodeId p = law->arguments[!is_single], failures = build_binary(model, FN_SUBTRACT, n, x);
  if (!are_counts(model, failures)) return NO_NODE;
  const Node made = *model_node(model, p);
  // Rows that share a probability do better to share its logs.
  const Function link = made.length >= node_length(model, x) ? node_function(&made) : FN_COUNT;
  if (is_single && link == FN_INV_PROBIT) {
    const NodeId sign = build_binary(model, FN_SUBTRACT, x, failures);
    return build_unary(model, FN_LOG_INV_PROBIT,
                       build_binary(model, FN_MULTIPLY, sign, made.inputs[0]));
  }
  NodeId inputs[] = {x, failures, build_number(model, 0), NO_NODE, NO_NODE};
  if (!is_single) {
    const NodeId ordered =
        build_binary(model, FN_SUBTRACT, log_factorial(model, n), log_factorial(model, x));
    inputs[LOG_WAYS] = build_binary(model, FN_SUBTRACT, ordered, log_factorial(model, failures));
  }
  const bool by_logit = link == FN_INV_LOGIT;
  inputs[LOG_P] = by_logit ? made.inputs[0] : build_unary(model, FN_LOG, p);
  if (!by_logit) inputs[LOG_Q] = build_unary(model, FN_LOG1M, p);
  return intern_map(model, (Node){.input_count = 1 + (by_logit ? LOGIT : LOG_Q),
                                  .inputs = inputs,
                                  .map = {FN_COUNT, by_logit ? logit_kernel : logs_kernel,
                                          .distribution = law->distribution}});
}
