// Checks that a block is a normal linear model, and lists its residuals by their precisions.
#include "runtime/mcmc/conjugate/linear_model.h"

#include "runtime/dag/affine.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/conjugate/conjugate.h"

enum { MEAN, SPREAD }; // the arguments of a normal, a lognormal or a multi_normal
enum { MOST_MATRIX_ENTRIES = SHORT_VARIABLE * SHORT_VARIABLE };

typedef struct Builder {
  Arena *arena, *scratch;
  const Model *model;
  LinearModel *linear;
  const Affine *affine;
  Sparse affine_jacobian;
  State *at_zero;
  bool *is_value;       // by node: of a hyperparameter
  Index **precision_at; // by node and element: the latest precision that was made of it, or 0
  TripletList entries, members;
  LIST(double) offset;
} Builder;

// Whether its whole density is that of normal residuals. A recurrence's is, though it is implicit.
static bool is_normal(const Variable *variable) {
  const Law *law = &variable->law;
  if (law->field || law->lower != NO_NODE || law->upper != NO_NODE || variable->term_count > 1)
    return false;
  const bool is_missing_part = variable->element && variable->unknown != NO_NODE;
  if (law_is(law, "multi_normal"))
    return law->order <= SHORT_VARIABLE && variable->term_count == !is_missing_part;
  return law_is(law, "normal") || (law_is(law, "lognormal") && variable->unknown == NO_NODE);
}

// A vector that is partly observed has its density with its observed part.
static NodeId whole_value(const Model *model, const Variable *variable) {
  return variable->law.kind == LAW_MULTIVARIATE && variable->element
             ? model_node(model, variable->terms[0])->inputs[0]
             : variable->value;
}

static bool law_reads(const Law *law, const bool *marked) {
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
    if (marked[law_input_at(law, k)]) return true;
  return false;
}

// Splits the block into x and the hyperparameters, and lists the variables that give residuals.
static bool sort_variables(Builder *self, const ModelAnalysis *analysis, const IndexList *block,
                           IndexList *normals) {
  const Model *model = self->model;
  bool *in_block = NEW(self->scratch, bool, model->variables.count);
  bool *reads_block = NEW(self->scratch, bool, model->nodes.count);
  bool *in_spread = NEW(self->scratch, bool, model->nodes.count);
  for (size_t i = 0; i < block->count; i++)
    in_block[block->items[i]] = reads_block[model->variables.items[block->items[i]].unknown] = true;
  mark_descendants(model, reads_block);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (!analysis->predictive[v] && is_normal(variable))
      in_spread[variable->law.arguments[SPREAD]] = true;
  }
  mark_ancestors(model, in_spread);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (analysis->predictive[v] || !(in_block[v] || variable_reads(variable, reads_block)))
      continue;
    if (in_block[v] && in_spread[variable->unknown]) {
      if (variable->law.field || variable->implicit || law_reads(&variable->law, reads_block) ||
          (variable->law.kind == LAW_MULTIVARIATE && variable->element))
        return false;
      PUSH(self->arena, self->linear->hyperparameters, v);
      self->is_value[variable->value] = true;
      continue;
    }
    const bool is_flat = law_is(&variable->law, "flat") && variable_is_plain(variable);
    if (!is_flat && !is_normal(variable)) return false;
    if (in_block[v]) PUSH(self->arena, self->linear->latent, variable->unknown);
    if (!is_flat && variable->term_count > 0) PUSH(self->scratch, *normals, v);
  }
  return true;
}

// False unless every value and mean is a constant plus a constant matrix times x.
static bool find_jacobian(Builder *self, const IndexList *normals) {
  const Model *model = self->model;
  IndexList outputs = {0};
  for (size_t i = 0; i < normals->count; i++) {
    const Variable *variable = &model->variables.items[normals->items[i]];
    PUSH(self->scratch, outputs, whole_value(model, variable));
    PUSH(self->scratch, outputs, variable->law.arguments[MEAN]);
  }
  const Linearity *linearity = linearity_in(self->scratch, model, &self->linear->latent);
  for (size_t o = 0; o < outputs.count; o++)
    if (!node_constant(model, outputs.items[o]) && linearity[outputs.items[o]] != LINEARITY_AFFINE)
      return false;
  const Subgraph *subgraph = subgraph_new(self->scratch, target_new(self->scratch, model, &outputs),
                                          &self->linear->latent);
  if (subgraph->passive.count > 0 || !(self->affine = affine_new(self->scratch, subgraph)))
    return false;
  self->at_zero = state_new(self->scratch, model);
  self->affine_jacobian =
      (Sparse){self->affine->pattern, affine_jacobian_new(self->affine, self->at_zero)};
  return true;
}

// Adds a multiple of a node's element to the latest residual.
static void add_element(Builder *self, NodeId node, size_t i, double multiple) {
  const Index row = (Index)self->offset.count - 1;
  i = broadcast_index(self->model, node, i);
  self->offset.items[row] += multiple * state_value(self->at_zero, node)[i];
  if (node_constant(self->model, node)) return;
  const Pattern *from = &self->affine_jacobian.pattern;
  const Index *start = from->start + self->affine->row[node] + i;
  for (Index e = start[0]; e < start[1]; e++)
    if (self->affine_jacobian.value[e] != 0)
      PUSH(self->scratch, self->entries,
           {row, from->column[e], multiple * self->affine_jacobian.value[e]});
}

static void add_residual(Builder *self, const Variable *variable, size_t i, double multiple) {
  const NodeId value = whole_value(self->model, variable);
  if (law_is(&variable->law, "lognormal"))
    self->offset.items[self->offset.count - 1] +=
        multiple * log(node_constant(self->model, value)[i]);
  else
    add_element(self, value, i, multiple);
  add_element(self, variable->law.arguments[MEAN], i, -multiple);
}

// Gives the next residual, or vector of them, this precision. The first of the list is 1.
static void share(Builder *self, SharedPrecision precision) {
  LinearModel *linear = self->linear;
  Index found = 0;
  if (precision.node != NO_NODE) {
    Index **known = &self->precision_at[precision.node];
    if (!*known) *known = NEW(self->scratch, Index, node_length(self->model, precision.node));
    found = (*known)[precision.element];
    const SharedPrecision *last = &linear->precisions.items[found];
    if (found == 0 || last->power != precision.power || last->is_matrix != precision.is_matrix) {
      found = (*known)[precision.element] = (Index)linear->precisions.count;
      precision.first_weight = (Index)linear->weight_count;
      linear->weight_count += precision.order * precision.order;
      PUSH(self->arena, linear->precisions, precision);
    }
  }
  PUSH(self->scratch, self->members, {found, (Index)self->offset.count, 1});
}

// A positive value, as a known factor times a power of another.
typedef struct Monomial {
  NodeElement base;
  double power, factor;
} Monomial;

// One step from an sd towards the unknown that it is made of, so that the rows of
// `sd / sqrt(n)` or `dnorm(m, w * tau)` share one precision. False if there is no further step.
static bool unwrap(const Builder *self, Monomial *sd) {
  const Model *model = self->model;
  const Node *node = model_node(model, sd->base.node);
  Function function = node_function(node);
  if (function == FN_COUNT || node->input_count > 2 || self->is_value[sd->base.node]) return false;
  if (function == FN_MULTIPLY && node->inputs[0] == node->inputs[1]) function = FN_SQUARE;
  const bool is_binary = function_info(function)->arity == 2;
  const size_t inner = is_binary && node_constant(model, node->inputs[0]);
  const double other =
      is_binary ? constant_element(model, node->inputs[!inner], sd->base.element, NAN) : 1;
  if (!model_node(model, node->inputs[inner])->positive || !isfinite(other)) return false;
  if ((function == FN_MULTIPLY || function == FN_DIVIDE) && other > 0) {
    sd->factor *= pow(other, function == FN_DIVIDE && inner == 0 ? -sd->power : sd->power);
    if (function == FN_DIVIDE && inner == 1) sd->power = -sd->power;
  } else if (function == FN_SQRT || function == FN_SQUARE) {
    sd->power *= function == FN_SQRT ? 0.5 : 2;
  } else if (function == FN_POW && inner == 0) {
    sd->power *= other;
  } else {
    return false;
  }
  const NodeElement operand = element_operand(model, sd->base, inner);
  sd->base = node_source(model, operand.node, operand.element);
  return true;
}

static void add_numbers(Builder *self, const Variable *variable) {
  const Model *model = self->model;
  const NodeId spread = variable->law.arguments[SPREAD];
  Monomial sd = {0};
  for (size_t i = 0; i < node_length(model, variable->value); i++) {
    if (i < node_length(model, spread)) {
      sd = (Monomial){node_source(model, spread, i), 1, 1};
      while (unwrap(self, &sd)) {
      }
      const double *known = node_constant(model, sd.base.node);
      if (known) sd = (Monomial){.factor = sd.factor * pow(known[sd.base.element], sd.power)};
    }
    share(self, (SharedPrecision){sd.base.node, (Index)sd.base.element, -2 * sd.power, .order = 1});
    PUSH(self->scratch, self->offset, 0);
    add_residual(self, variable, i, sd.factor > 0 ? 1 / sd.factor : NAN);
  }
}

// With a known covariance L L', the residuals are L^-1 (value - mean), which are independent.
static void add_vector(Builder *self, const Variable *variable) {
  const size_t k = variable->law.order;
  const NodeId spread = variable->law.arguments[SPREAD];
  const double *known = node_constant(self->model, spread);
  double factor[MOST_MATRIX_ENTRIES];
  if (known) {
    (void)dense_cholesky(k, known, factor);
  } else {
    const NodeId inverted = node_inverted(self->model, spread);
    share(self, (SharedPrecision){inverted != NO_NODE ? inverted : spread, 0,
                                  inverted != NO_NODE ? 1 : -1, .is_matrix = true, .order = k});
  }
  for (size_t i = 0; i < k; i++) {
    double multiples[SHORT_VARIABLE] = {0};
    multiples[i] = 1;
    if (known) {
      dense_solve_upper(k, factor, multiples);
      share(self, (SharedPrecision){NO_NODE});
    }
    PUSH(self->scratch, self->offset, 0);
    for (size_t j = 0; j <= i; j++)
      if (multiples[j] != 0) add_residual(self, variable, j, multiples[j]);
  }
}

static bool build(Builder *self, const ModelAnalysis *analysis, const IndexList *block) {
  LinearModel *linear = self->linear;
  IndexList normals = {0};
  if (!sort_variables(self, analysis, block, &normals) || linear->latent.count == 0 ||
      !find_jacobian(self, &normals))
    return false;
  PUSH(self->arena, linear->precisions, {.order = 1});
  linear->weight_count = 1;
  for (size_t i = 0; i < normals.count; i++) {
    const Variable *variable = &self->model->variables.items[normals.items[i]];
    (variable->law.kind == LAW_MULTIVARIATE ? add_vector : add_numbers)(self, variable);
  }
  const size_t rows = self->offset.count;
  linear->jacobian = sparse_from_triplets(self->arena, rows, self->affine->pattern.columns,
                                          self->entries.items, self->entries.count);
  linear->offset = COPY(self->arena, double, self->offset.items, rows);
  linear->members = sparse_from_triplets(self->arena, linear->precisions.count, rows,
                                         self->members.items, self->members.count)
                        .pattern;
  return vector_is_finite(rows, linear->offset) &&
         vector_is_finite(pattern_entries(&linear->jacobian.pattern), linear->jacobian.value);
}

const LinearModel *linear_model_of(Arena *arena, const ModelAnalysis *analysis,
                                   const IndexList *variables) {
  Builder builder = {arena, arena_child(arena), analysis->model,
                     .linear = NEW(arena, LinearModel, 1)};
  builder.precision_at = NEW(builder.scratch, Index *, analysis->model->nodes.count);
  builder.is_value = NEW(builder.scratch, bool, analysis->model->nodes.count);
  const bool is_linear = build(&builder, analysis, variables);
  arena_free(builder.scratch);
  return is_linear ? builder.linear : NULL;
}

// Each returns the log determinant of one precision.
static double read_number(const SharedPrecision *precision, const double *values, double *weight) {
  const double base = values[precision->element], power = precision->power;
  *weight = power == 1 ? base : power == -2 ? 1 / (base * base) : pow(base, power);
  return power * log(base);
}

static double read_matrix(const SharedPrecision *precision, const double *values, double *weights) {
  const size_t k = precision->order;
  double factor[MOST_MATRIX_ENTRIES];
  (void)dense_cholesky(k, values, factor);
  if (precision->power > 0)
    vector_copy(k * k, values, weights);
  else
    dense_inverse(k, factor, weights);
  return precision->power * dense_log_determinant(k, factor);
}

double linear_model_weights(const LinearModel *linear, State *state, double *weights) {
  double log_determinant = 0;
  const double *values = NULL;
  weights[0] = 1;
  for (size_t p = 1; p < linear->precisions.count; p++) {
    const SharedPrecision *precision = &linear->precisions.items[p];
    if (!values || precision->node != precision[-1].node)
      values = state_value(state, precision->node);
    log_determinant += (double)linear_model_sharers(linear, p) *
                       (precision->is_matrix ? read_matrix : read_number)(
                           precision, values, weights + precision->first_weight);
  }
  return log_determinant / 2;
}
