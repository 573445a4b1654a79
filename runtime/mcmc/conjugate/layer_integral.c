// Builds the ratio of the conditional's normalising constant to the prior's, from rising
// factorials. Those keep their digits where the prior's shapes are huge, as they are near no
// overdispersion.
#include "runtime/mcmc/conjugate/layer_integral.h"

#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/math/special.h"

// The second input is a count, or half of one, and so needs no slope.
ALWAYS_INLINE double rising_point(const double *in, double *partial) {
  const Sloped result = log_rising(in[0], in[1]);
  partial[0] = result.slope;
  return result.value + (in[0] > 0 ? 0 : NAN);
}
KERNEL(rising_kernel, rising_point, 2)

// log Gamma(a + n) - log Gamma(a)
static NodeId log_rise(Model *model, NodeId a, NodeId n) {
  return intern_map(model, (Node){.input_count = 2,
                                  .inputs = (NodeId[]){a, n},
                                  .map = {FN_COUNT, .kernel = rising_kernel}});
}

static NodeId plus(Model *model, NodeId x, NodeId y) {
  return build_binary(model, FN_ADD, x, y);
}

static NodeId minus(Model *model, NodeId x, NodeId y) {
  return build_binary(model, FN_SUBTRACT, x, y);
}

static NodeId times(Model *model, NodeId x, NodeId y) {
  return build_binary(model, FN_MULTIPLY, x, y);
}

// Adds each of a child's rows to the total of the element that it reads.
static NodeId add_by_owner(Model *model, const Conditional *layer, const Child *child, NodeId rows,
                           NodeId totals) {
  Arena *scratch = arena_child(model->arena);
  TripletList ones = {0};
  for (size_t i = 0; i < node_length(model, child->values.items[0]); i++) {
    const Index owner = child_owner(layer, NULL, child, broadcast_index(model, child->reader, i));
    if (owner != NO_INDEX) PUSH(scratch, ones, {owner, (Index)broadcast_index(model, rows, i), 1});
  }
  const Sparse matrix = sparse_from_triplets(scratch, layer->length, node_length(model, rows),
                                             ones.items, ones.count);
  const NodeId sums = build_linear(model, &matrix, rows);
  arena_free(scratch);
  return plus(model, totals, sums);
}

bool layer_has_integral(const Conditional *layer) {
  const bool is_beta = law_is(&layer->variable->law, "beta");
  if (!is_beta && !(layer->family == &gamma_family && gamma_sign(layer->variable) > 0))
    return false;
  for (size_t c = 0; c < layer->children.count; c++) {
    const Child *child = &layer->children.items[c];
    const Dependence *dependence = child_dependence(layer, child);
    const bool is_known = is_beta ? dependence->copy
                                  : law_is(child->law, "poisson") || law_is(child->law, "normal") ||
                                        law_is(child->law, "exponential");
    if (!is_known || dependence->switched) return false;
  }
  return true;
}

// The children give x^s (1 - x)^f, which is 2^-(s + f) in their terms.
static NodeId beta_integral(Model *model, const Conditional *layer) {
  NodeId successes = build_number(model, 0), trials = successes;
  for (size_t c = 0; c < layer->children.count; c++) {
    const Child *child = &layer->children.items[c];
    const NodeId n = child->argument == 1 ? child->law->arguments[0] : build_number(model, 1);
    successes = add_by_owner(model, layer, child, child->values.items[0], successes);
    trials = add_by_owner(model, layer, child, n, trials);
  }
  const NodeId a = layer->variable->law.arguments[0], b = layer->variable->law.arguments[1];
  const NodeId above = plus(model, log_rise(model, a, successes),
                            log_rise(model, b, minus(model, trials, successes)));
  return plus(model, minus(model, above, log_rise(model, plus(model, a, b), trials)),
              times(model, build_number(model, M_LN2), trials));
}

// The children give x^s exp(-r x), which is exp(-r) in their terms. With the prior's shape a and
// rate b, the integral is Gamma(a + s) / Gamma(a) (1 + r / b)^-(a + s) b^-s.
static NodeId gamma_integral(Model *model, const Conditional *layer) {
  const NodeId one = build_number(model, 1), half = build_number(model, 0.5);
  NodeId s = build_number(model, 0), r = s;
  for (size_t c = 0; c < layer->children.count; c++) {
    const Child *child = &layer->children.items[c];
    const NodeId y = child->values.items[0];
    NodeId shape = y, rate = child->reader;
    if (law_is(child->law, "exponential")) {
      shape = one, rate = times(model, child->reader, y);
    } else if (law_is(child->law, "normal")) {
      const NodeId z =
          build_binary(model, FN_DIVIDE, minus(model, y, child->law->arguments[0]), child->reader);
      shape = half, rate = times(model, half, times(model, z, z));
    }
    s = add_by_owner(model, layer, child, shape, s);
    r = add_by_owner(model, layer, child, rate, r);
  }
  const Law *prior = &layer->variable->law;
  const bool has_shape = prior->distribution->parameter_count == 2;
  const NodeId a = has_shape ? prior->arguments[0] : one, b = prior->arguments[has_shape];
  const NodeId log_growth = build_unary(model, FN_LOG1P, build_binary(model, FN_DIVIDE, r, b));
  const NodeId below = plus(model, times(model, plus(model, a, s), log_growth),
                            times(model, s, build_unary(model, FN_LOG, b)));
  return plus(model, minus(model, log_rise(model, a, s), below), r);
}

NodeId layer_log_integral(Model *model, const Conditional *layer) {
  return (layer->family == &beta_family ? beta_integral : gamma_integral)(model, layer);
}
