// Wires a distribution's kernels, and a field's, to their arguments.
#include "runtime/dag/law_nodes.h"

#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/dag/inverse_kernel.h"
#include "runtime/dag/known_trials.h"
#include "runtime/dag/weights.h"
#include "runtime/dist/normal_window.h"
#include "runtime/dist/truncated.h"

#include <float.h>

NodeId law_argument_in_role(const Law *law, Role role) {
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    if (law->distribution->parameters[k].role == role) return law->arguments[k];
  return NO_NODE;
}

// x / scale, as a product, which the planner sees to be linear in x.
static NodeId build_rescaled(Model *model, NodeId x, NodeId scale) {
  return build_binary(model, FN_MULTIPLY, x,
                      build_binary(model, FN_DIVIDE, build_number(model, 1), scale));
}

static NodeId standardised(Model *model, const Law *law, NodeId x) {
  const NodeId location = law_argument_in_role(law, ROLE_LOCATION);
  const NodeId scale = law_argument_in_role(law, ROLE_SCALE);
  if (location != NO_NODE) x = build_binary(model, FN_SUBTRACT, x, location);
  return scale != NO_NODE ? build_rescaled(model, x, scale) : x;
}

static NodeId formula_input(Model *model, const Law *law, KernelInput wanted, NodeId variate) {
  const NodeId x = wanted.source == VARIATE ? variate : law->arguments[wanted.source];
  switch (wanted.form) {
  case FORM_PLAIN:
    break;
  case FORM_LOG:
    return build_unary(model, FN_LOG, x);
  case FORM_LOG1M:
    return build_unary(model, FN_LOG1M, x);
  case FORM_LOG_GAMMA:
    return build_unary(model, FN_LOG_GAMMA, x);
  case FORM_LOG_FACTORIAL:
    return build_unary(model, FN_LOG_FACTORIAL, x);
  case FORM_STANDARD:
    return standardised(model, law, x);
  }
  return x;
}

static bool is_bound(const Distribution *distribution, int source) {
  return source != VARIATE && (distribution->parameters[source].role == ROLE_LOWER_BOUND ||
                               distribution->parameters[source].role == ROLE_UPPER_BOUND);
}

static NodeId apply(Model *model, const Law *law, const Formula *formula, NodeId variate,
                    bool confined, InterpolantTable *table) {
  NodeId inputs[KERNEL_MAX_INPUTS];
  unsigned jumps = 0;
  for (size_t k = 0; k < formula->input_count; k++) {
    const KernelInput wanted = formula->inputs[k];
    inputs[k] = formula_input(model, law, wanted, variate);
    // The density drops to zero where a bound crosses the variate.
    if (!confined && is_bound(law->distribution, wanted.source)) jumps |= 1U << k;
  }
  return intern_map(model, (Node){.length = node_length(model, variate),
                                  .input_count = formula->input_count,
                                  .inputs = inputs,
                                  .map = {FN_COUNT, formula->kernel, jumps, law->distribution,
                                          table, law->distribution->lacks_gradient}});
}

static bool is_truncated(const Law *law) {
  return law->lower != NO_NODE || law->upper != NO_NODE;
}

static NodeId through_cdf(Model *model, const Law *law, Kernel kernel, NodeId last) {
  NodeId inputs[KERNEL_MAX_INPUTS];
  size_t count = 0;
  inputs[count++] = law->lower != NO_NODE ? law->lower : build_number(model, -INFINITY);
  inputs[count++] = law->upper != NO_NODE ? law->upper : build_number(model, INFINITY);
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    inputs[count++] = law->arguments[k];
  if (last != NO_NODE) inputs[count++] = last;
  InterpolantTable *table = kernel == truncated_margin_kernel
                                ? intern_table(model, law->distribution->score_table)
                                : NULL;
  return intern_map(model, (Node){.input_count = count,
                                  .inputs = inputs,
                                  .map = {FN_COUNT, kernel, 0, law->distribution, table}});
}

static NodeId log_bound(Model *model, NodeId bound) {
  if (bound == NO_NODE) return NO_NODE;
  // The log of a moving bound must keep a finite slope.
  const double least = node_constant(model, bound) ? 0 : DBL_MIN;
  if (!model_node(model, bound)->positive)
    bound = build_binary(model, FN_MAX, bound, build_number(model, least));
  return build_unary(model, FN_LOG, bound);
}

NodeId law_log_mass(Model *model, const Law *law) {
  if (!is_truncated(law)) return build_number(model, 0);
  Law cut = *law;
  if (law->distribution == distribution_named("lognormal")) {
    cut.distribution = distribution_named("normal");
    cut.lower = log_bound(model, law->lower), cut.upper = log_bound(model, law->upper);
  }
  const bool normal = cut.distribution == distribution_named("normal");
  return through_cdf(model, &cut, normal ? normal_log_mass_kernel : truncated_log_mass_kernel,
                     NO_NODE);
}

// Adds log(1) or log(0), as `x` is on the right side of `bound` or not.
static NodeId fenced(Model *model, NodeId density, Function side, NodeId x, NodeId bound) {
  if (bound == NO_NODE) return density;
  const NodeId inside = build_binary(model, side, x, bound);
  return build_binary(model, FN_ADD, density, build_unary(model, FN_LOG, inside));
}

NodeId law_log_density(Model *model, const Law *law, NodeId x, bool confined) {
  NodeId density = known_trials_log_density(model, law, x);
  if (density == NO_NODE)
    density = apply(model, law, &law->distribution->density, x, confined, NULL);
  if (!is_truncated(law)) return density;
  density = build_binary(model, FN_SUBTRACT, density, law_log_mass(model, law));
  if (confined) return density;
  density = fenced(model, density, FN_AT_LEAST, x, law->lower);
  return fenced(model, density, FN_AT_MOST, x, law->upper);
}

// log w[x] - log sum(w)
NodeId law_categorical_log_density(Model *model, const Law *law, NodeId x) {
  const NodeId weights = law->arguments[0];
  const size_t rows = node_length(model, weights) / law->order;
  Arena *scratch = arena_child(model->arena);
  double *before_first = NEW(scratch, double, rows);
  for (size_t i = 0; i < rows; i++)
    before_first[i] = (double)(i * law->order) - 1;
  const NodeId position = build_binary(model, FN_ADD, x, build_constant(model, before_first, rows));
  const NodeId log_total = build_log_totals(model, weights, law->order);
  arena_free(scratch);
  return build_binary(model, FN_SUBTRACT, build_chosen_logs(model, weights, position), log_total);
}

NodeId law_multivariate_log_density(Model *model, const Law *law, NodeId x) {
  NodeId inputs[ARRAY_MAX_INPUTS] = {x};
  const size_t count = law->multivariate->parameter_count;
  for (size_t k = 0; k < count; k++)
    inputs[k + 1] = law->arguments[k];
  return build_block(model, &law->multivariate->density, law->order, inputs, count + 1, 1);
}

// -r'Qr / 2 with r = x / sd, and (log det Q - rank log(2 pi)) / 2 - the logs of the sds.
FieldTerms law_field_terms(Model *model, const Law *law, NodeId x) {
  const Field *field = law->field;
  if (law->mean != NO_NODE) x = build_binary(model, FN_SUBTRACT, x, law->mean);
  const double rank = (double)field->rank;
  const NodeId log_det = intern_field_node(model, NODE_LOG_DET, field, law->theta, 1);
  NodeId normaliser =
      build_binary(model, FN_ADD, build_number(model, -rank * log(2 * M_PI) / 2),
                   build_binary(model, FN_MULTIPLY, build_number(model, 0.5), log_det));
  if (law->kind == LAW_FIELD && law->sd != NO_NODE) {
    const NodeId log_sd = build_unary(model, FN_LOG, law->sd);
    const NodeId total = node_length(model, log_sd) == 1
                             ? build_binary(model, FN_MULTIPLY, build_number(model, rank), log_sd)
                             : build_sums(model, log_sd, NULL, 1);
    normaliser = build_binary(model, FN_SUBTRACT, normaliser, total);
    x = build_rescaled(model, x, law->sd);
  }
  const NodeId inputs[] = {
      x, intern_field_node(model, NODE_COEFFICIENTS, field, law->theta, field->coefficient_count)};
  const NodeId energy = intern_node(model, (Node){.kind = NODE_ENERGY,
                                                  .length = field->size,
                                                  .input_count = 2,
                                                  .inputs = inputs,
                                                  .field = field});
  return (FieldTerms){energy, normaliser};
}

NodeId law_linked_value(Model *model, const Law *law, NodeId z) {
  const Distribution *distribution = law->distribution;
  if (!distribution->from_score.kernel || is_truncated(law)) return NO_NODE;
  return apply(model, law, &distribution->from_score, z, true,
               intern_table(model, distribution->score_table));
}

NodeId law_score_of_linked(Model *model, const Law *law, NodeId linked, NodeId guess) {
  const Formula *formula = &law->distribution->from_score;
  NodeId inputs[KERNEL_MAX_INPUTS];
  for (size_t k = 0; k < formula->input_count; k++)
    inputs[k] = formula_input(model, law, formula->inputs[k], guess);
  inputs[formula->input_count] = linked;
  InterpolantTable *table = intern_table(model, law->distribution->score_table);
  return intern_map(model,
                    (Node){.input_count = formula->input_count + 1,
                           .inputs = inputs,
                           .map = {FN_COUNT,
                                   node_constant(model, linked) ? score_inverse_kernel
                                                                : bounded_score_inverse_kernel,
                                   0, law->distribution, table}});
}

NodeId law_from_score(Model *model, const Law *law, NodeId z) {
  const Distribution *distribution = law->distribution;
  if (!distribution->from_score.kernel)
    return through_cdf(model, law, truncated_from_score_kernel, z);
  if (is_truncated(law)) return through_cdf(model, law, truncated_margin_kernel, z);
  const NodeId linked = law_linked_value(model, law, z);
  if (distribution->score_link == LINK_IDENTITY) return linked;
  return build_unary(model, distribution->score_link == LINK_LOG ? FN_EXP : FN_INV_LOGIT, linked);
}

NodeId law_to_score(Model *model, const Law *law, NodeId x) {
  return through_cdf(model, law, truncated_to_score_kernel, x);
}

static bool is_infinite(const Model *model, NodeId bound) {
  const double *values = node_constant(model, bound);
  for (size_t i = 0; values && i < node_length(model, bound); i++)
    if (!isinf(values[i])) return false;
  return values != NULL;
}

static NodeId tightest(Model *model, Function tighter, double support, NodeId own, NodeId cut) {
  const NodeId bounds[] = {build_number(model, support), own, cut};
  NodeId result = NO_NODE;
  for (size_t k = 0; k < COUNT_OF(bounds); k++) {
    if (bounds[k] == NO_NODE || is_infinite(model, bounds[k])) continue;
    result = result == NO_NODE ? bounds[k] : build_binary(model, tighter, result, bounds[k]);
  }
  return result;
}

NodeId law_lower_bound(Model *model, const Law *law) {
  return tightest(model, FN_MAX, domain_lower(law->distribution->support),
                  law_argument_in_role(law, ROLE_LOWER_BOUND), law->lower);
}

NodeId law_upper_bound(Model *model, const Law *law) {
  return tightest(model, FN_MIN, domain_upper(law->distribution->support),
                  law_argument_in_role(law, ROLE_UPPER_BOUND), law->upper);
}
