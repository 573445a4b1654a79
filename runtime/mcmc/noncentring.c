// Copies the part of a model that a block's density needs, rebuilding its effects on the way.
#include "runtime/mcmc/noncentring.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/build.h"
#include "runtime/dag/law_nodes.h"
#include "runtime/math/dense.h"
#include "runtime/math/matrix_functions.h"
#include "runtime/math/vector.h"

#include <float.h>

LocationScale variable_location_scale(const Variable *variable) {
  const Law *law = &variable->law;
  LocationScale found = {NO_NODE, NO_NODE};
  if (variable->value != variable->unknown || variable->implicit) return found;
  if (law->kind == LAW_FIELD && !variable->element) found.scale = law->sd;
  if ((law_is(law, "multi_normal") || law_is(law, "dmt")) && !variable->element)
    found = (LocationScale){law->arguments[0], law->arguments[1]};
  if (law->kind == LAW_UNIVARIATE)
    found = (LocationScale){law_argument_in_role(law, ROLE_LOCATION),
                            law_argument_in_role(law, ROLE_SCALE)};
  return found;
}

typedef struct Rewriter {
  const Model *from;
  Model *to;
  NodeId *image; // by node of the original; NO_NODE for one that is left out
} Rewriter;

// L z, as a sum of products, so that it is seen to be affine in z.
static NodeId triangular_product(Model *model, size_t order, NodeId factor, NodeId z) {
  IndexList entry = {0}, row = {0}, column = {0};
  for (Index i = 0; i < order; i++)
    for (Index j = 0; j <= i; j++) {
      PUSH(model->arena, entry, i * (Index)order + j);
      PUSH(model->arena, row, i);
      PUSH(model->arena, column, j);
    }
  const NodeId entries = build_gather(model, factor, entry.items, entry.count);
  const NodeId products =
      build_binary(model, FN_MULTIPLY, entries, build_gather(model, z, column.items, column.count));
  return build_sums(model, products, row.items, order);
}

static void build_value(const Rewriter *rewriter, const Variable *effect, Counterpart *made) {
  Model *model = rewriter->to;
  const LocationScale original = variable_location_scale(effect);
  NodeId scale = rewriter->image[original.scale];
  if (effect->law.kind == LAW_MULTIVARIATE) {
    const size_t k = made->order = effect->law.order;
    if (law_is(&effect->law, "dmt"))
      scale = build_block(model, &matrix_inverse, k, &scale, 1, k * k);
    scale = build_block(model, &matrix_cholesky, k, &scale, 1, k * k);
    made->value = triangular_product(model, k, scale, made->unknown);
  } else {
    made->value = build_binary(model, FN_MULTIPLY, scale, made->unknown);
  }
  made->affine = (LocationScale){rewriter->image[original.location], scale};
  if (original.location != NO_NODE)
    made->value = build_binary(model, FN_ADD, made->affine.location, made->value);
}

// The density of a standardised unknown is its law's, at location 0 and scale 1.
static void standardise_terms(Model *model, Variable *effect) {
  Law law = effect->law;
  const size_t k = law.order;
  effect->term_count = 1;
  if (law.kind == LAW_FIELD) {
    law.sd = NO_NODE;
    const FieldTerms terms = law_field_terms(model, &law, effect->unknown);
    effect->terms[0] = terms.energy, effect->terms[effect->term_count++] = terms.normaliser;
  } else if (law_is(&law, "dmt")) {
    double *identity = NEW(model->arena, double, k *k);
    law.arguments[0] = build_constant(model, identity, k);
    for (size_t i = 0; i < k; i++)
      identity[i * k + i] = 1;
    law.arguments[1] = build_constant(model, identity, k * k);
    effect->terms[0] = law_multivariate_log_density(model, &law, effect->unknown);
  } else {
    if (law.kind == LAW_MULTIVARIATE) law = (Law){.distribution = distribution_named("normal")};
    for (size_t p = 0; p < law.distribution->parameter_count; p++) {
      const Role role = law.distribution->parameters[p].role;
      if (role != ROLE_NONE) law.arguments[p] = build_number(model, role == ROLE_SCALE);
    }
    effect->terms[0] = law_log_density(model, &law, effect->unknown, true);
  }
}

// The arrays of constants, indices and matrices stay the original's.
static NodeId copy_node(const Rewriter *rewriter, NodeId id) {
  Node node = *model_node(rewriter->from, id);
  NodeId *inputs = NEW(rewriter->to->arena, NodeId, node.input_count);
  for (size_t k = 0; k < node.input_count; k++)
    inputs[k] = rewriter->image[node.inputs[k]];
  node.inputs = inputs;
  PUSH(rewriter->to->arena, rewriter->to->nodes, node);
  return (NodeId)rewriter->to->nodes.count - 1;
}

// A variable outside the block keeps only the terms that read the block, and what its law needs.
static Variable copy_variable(const Rewriter *rewriter, Variable variable,
                              const bool *reads_block) {
  const NodeId *image = rewriter->image;
  Variable copy = variable;
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
    *law_input_slot(&copy.law, k) = image[law_input_at(&variable.law, k)];
  copy.value = image[variable.value], copy.unknown = image[variable.unknown];
  copy.lower = image[variable.lower], copy.upper = image[variable.upper];
  copy.pointwise = copy.log_sd = copy.scores = NO_NODE;
  copy.centred = (Centred){0};
  copy.term_count = 0;
  for (size_t t = 0; t < variable.term_count; t++)
    if (reads_block[variable.terms[t]]) copy.terms[copy.term_count++] = image[variable.terms[t]];
  return copy;
}

// By node: the terms that read the block but for the effects' own, the block's values and laws, and
// all that those read.
static bool *needed_nodes(Arena *arena, const ModelAnalysis *analysis, const bool *in_block,
                          const bool *effects, const bool *reads_block) {
  bool *needed = NEW(arena, bool, analysis->model->nodes.count);
  for (Index v = 0; v < analysis->model->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    for (size_t t = 0; !analysis->predictive[v] && !effects[v] && t < variable->term_count; t++)
      needed[variable->terms[t]] |= reads_block[variable->terms[t]];
    if (!in_block[v]) continue;
    needed[variable->unknown] = needed[variable->value] = true;
    needed[variable->lower] = needed[variable->upper] = true;
    for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
      needed[law_input_at(&variable->law, k)] = true;
  }
  mark_ancestors(analysis->model, needed);
  return needed;
}

Noncentring noncentring_new(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables,
                            const bool *effects) {
  const Model *from = analysis->model;
  Arena *scratch = arena_child(arena);
  const Rewriter rewriter = {from, model_new(arena), NEW(scratch, NodeId, from->nodes.count)};
  bool *in_block = NEW(scratch, bool, from->variables.count);
  bool *reads_block = NEW(scratch, bool, from->nodes.count);
  for (size_t i = 0; i < variables->count; i++) {
    in_block[variables->items[i]] = true;
    reads_block[analysis_variable(analysis, variables->items[i])->unknown] = true;
  }
  mark_descendants(from, reads_block);
  const bool *needed = needed_nodes(scratch, analysis, in_block, effects, reads_block);

  Noncentring result = {0};
  NodeId *unknown_of = NEW(scratch, NodeId, from->variables.count);
  for (NodeId id = 1; id < from->nodes.count; id++) {
    if (!needed[id]) continue;
    const NodeId copy = rewriter.image[id] = copy_node(&rewriter, id);
    if (model_node(from, id)->kind != NODE_UNKNOWN) continue;
    const Index v = model_node(from, id)->variable;
    Counterpart made = {id, copy, copy, .in_block = in_block[v]};
    if (effects[v]) build_value(&rewriter, analysis_variable(analysis, v), &made);
    rewriter.image[id] = made.value, unknown_of[v] = copy;
    PUSH(arena, result.counterparts, made);
  }
  for (Index v = 0; v < from->variables.count; v++) {
    Variable copy = copy_variable(&rewriter, *analysis_variable(analysis, v), reads_block);
    if (analysis->predictive[v] || (copy.term_count == 0 && unknown_of[v] == NO_NODE)) continue;
    copy.unknown = unknown_of[v];
    if (effects[v]) standardise_terms(rewriter.to, &copy);
    const Index place = (Index)rewriter.to->variables.count;
    if (copy.unknown != NO_NODE) rewriter.to->nodes.items[copy.unknown].variable = place;
    if (in_block[v]) PUSH(arena, result.variables, place);
    PUSH(arena, rewriter.to->variables, copy);
  }
  bool *retained = NEW(scratch, bool, rewriter.to->variables.count);
  for (size_t v = 0; v < rewriter.to->variables.count; v++)
    retained[v] = true;
  result.analysis = analysis_new(arena, rewriter.to, retained);
  arena_free(scratch);
  return result;
}

static bool agree_but_for_rounding(size_t n, const double *a, const double *b) {
  for (size_t i = 0; i < n; i++)
    if (!(fabs(a[i] - b[i]) <= 4 * DBL_EPSILON * fabs(a[i]))) return false;
  return true;
}

// Standardised values that still give an effect's values are kept, since they hold more digits.
void noncentring_enter(const Noncentring *noncentring, State *original, State *noncentred) {
  for (size_t c = 0; c < noncentring->counterparts.count; c++) {
    const Counterpart *each = &noncentring->counterparts.items[c];
    const size_t n = node_length(state_model(original), each->original);
    const double *x = state_value(original, each->original);
    const double *held = state_value(noncentred, each->value);
    if (each->value == each->unknown) {
      if (!vector_equal(n, x, held)) vector_copy(n, x, state_edit(noncentred, each->unknown));
    } else if (!agree_but_for_rounding(n, x, held)) {
      const Strided location = state_strided(noncentred, each->affine.location, &(double){0});
      const Strided scale = state_strided(noncentred, each->affine.scale, &(double){1});
      double *z = state_edit(noncentred, each->unknown);
      for (size_t i = 0; i < n; i++)
        z[i] = (x[i] - strided_at(location, i)) / (each->order > 0 ? 1 : strided_at(scale, i));
      dense_solve_lower(each->order, scale.values, z);
    }
  }
}

void noncentring_leave(const Noncentring *noncentring, State *noncentred, State *original) {
  for (size_t c = 0; c < noncentring->counterparts.count; c++) {
    const Counterpart *each = &noncentring->counterparts.items[c];
    if (each->in_block)
      vector_copy(node_length(state_model(original), each->original),
                  state_value(noncentred, each->value), state_edit(original, each->original));
  }
}
