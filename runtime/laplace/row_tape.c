// Unrolls the nodes behind a density into steps with one value for each observation, and
// differentiates them forwards.
#include "runtime/laplace/row_tape.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/vector.h"

#include <string.h>

enum { MOST_STEPS = 2000 };

typedef enum StepKind { STEP_KNOWN, STEP_AFFINE, STEP_MAP, STEP_CHOICE } StepKind;

typedef struct RowStep {
  StepKind kind;
  NodeId node;
  const Index *element; // of the node, for each observation; NO_INDEX if it does not read it
  IndexList inputs;     // earlier steps
  double *value, *slope;
  double *base; // of an affine step: its value where the predictor is 0
} RowStep;

struct RowTape {
  Arena *arena;
  const Standardised *copy;
  const Model *model;
  size_t count; // of observations
  LIST(RowStep) steps;
  size_t visits;
  Index result;
  Index *predictor;
  double *partials;
};

static bool is_affine(const RowTape *tape, NodeId id) {
  const IndexList *outputs = &tape->copy->affine->outputs;
  for (size_t o = 0; o < outputs->count; o++)
    if (outputs->items[o] == id) return true;
  return false;
}

// The element of input k that a node's element reads, if any.
static Index element_read(const Model *model, const Node *node, size_t k, Index element) {
  const ElementSet read =
      element == NO_INDEX ? (ElementSet){0} : element_reads(model, node, k, element);
  return read.count > 0 ? element_set_at(read, 0) : NO_INDEX;
}

static Index unroll(RowTape *tape, NodeId id, const Index *element);

static bool unroll_inputs(RowTape *tape, RowStep *step) {
  const Node *node = model_node(tape->model, step->node);
  if (node->kind != NODE_MAP && !node_properties(node)->rearranges) return false;
  step->kind = node->kind == NODE_MAP ? STEP_MAP : STEP_CHOICE;
  for (size_t k = 0; k < node->input_count; k++) {
    const bool active = tape->copy->affine->subgraph->offset[node->inputs[k]] != NO_INDEX;
    if (active && node_jumps_in(node, k)) return false;
    Index *read = NEW(tape->arena, Index, tape->count);
    for (size_t i = 0; i < tape->count; i++)
      read[i] = element_read(tape->model, node, k, step->element[i]);
    const Index input = unroll(tape, node->inputs[k], read);
    if (input == NO_INDEX) return false;
    PUSH(tape->arena, step->inputs, input);
  }
  return true;
}

// The step that gives these elements of the node, or NO_INDEX.
static Index unroll(RowTape *tape, NodeId id, const Index *element) {
  for (Index s = 0; s < tape->steps.count; s++)
    if (tape->steps.items[s].node == id &&
        memcmp(tape->steps.items[s].element, element, tape->count * sizeof *element) == 0)
      return s;
  if (++tape->visits > MOST_STEPS) return NO_INDEX;
  RowStep step = {STEP_KNOWN, id, element, .value = NEW(tape->arena, double, tape->count)};
  if (tape->copy->affine->subgraph->offset[id] != NO_INDEX) {
    step.slope = NEW(tape->arena, double, tape->count);
    step.kind = STEP_AFFINE;
    if (is_affine(tape, id))
      step.base = NEW(tape->arena, double, tape->count);
    else if (!unroll_inputs(tape, &step))
      return NO_INDEX;
  }
  PUSH(tape->arena, tape->steps, step);
  return (Index)tape->steps.count - 1;
}

// Of the affine elements that it reads, the earliest of those that involve the most effects.
static Index choose_predictor(const RowTape *tape, size_t i) {
  const Affine *affine = tape->copy->affine;
  Index best = NO_INDEX, most = 0;
  for (size_t s = 0; s < tape->steps.count; s++) {
    const RowStep *step = &tape->steps.items[s];
    if (step->kind != STEP_AFFINE || step->element[i] == NO_INDEX) continue;
    const Index row = affine->row[step->node] + step->element[i];
    const Index entries = affine->pattern.start[row + 1] - affine->pattern.start[row];
    if (entries < most || (entries == most && row > best)) continue;
    best = row;
    most = entries;
  }
  return best;
}

RowTape *row_tape_new(Arena *arena, const Standardised *copy, NodeId density) {
  const Model *model = state_model(copy->state);
  const size_t count = node_length(model, density);
  RowTape *tape = NEW(arena, RowTape, 1);
  *tape = (RowTape){arena,
                    copy,
                    model,
                    count,
                    .predictor = NEW(arena, Index, count),
                    .partials = NEW(arena, double, (count * KERNEL_MAX_INPUTS))};
  Index *every = NEW(arena, Index, count);
  for (Index i = 0; i < count; i++)
    every[i] = i;
  if ((tape->result = unroll(tape, density, every)) == NO_INDEX) return NULL;
  for (size_t i = 0; i < count; i++)
    tape->predictor[i] = choose_predictor(tape, i);
  return tape;
}

Index row_tape_predictor(const RowTape *tape, size_t observation) {
  return tape->predictor[observation];
}

// The multiple of the Jacobian's row `onto` that is nearest to its row `row`.
static double projection(const Standardised *copy, Index row, Index onto) {
  if (row == onto) return 1;
  const Pattern *pattern = &copy->affine->pattern;
  double product = 0, square = 0;
  for (Index e = pattern->start[onto], f = pattern->start[row]; e < pattern->start[onto + 1]; e++) {
    square += copy->jacobian[e] * copy->jacobian[e];
    while (f < pattern->start[row + 1] && pattern->column[f] < pattern->column[e])
      f++;
    if (f < pattern->start[row + 1] && pattern->column[f] == pattern->column[e])
      product += copy->jacobian[e] * copy->jacobian[f];
  }
  return square > 0 ? product / square : 0;
}

void row_tape_move(RowTape *tape) {
  for (size_t s = 0; s < tape->steps.count; s++) {
    const RowStep *step = &tape->steps.items[s];
    if (step->kind == STEP_MAP || step->kind == STEP_CHOICE) continue;
    const double *values = state_value(tape->copy->state, step->node);
    for (size_t i = 0; i < tape->count; i++) {
      if (step->element[i] == NO_INDEX) continue;
      (step->base ? step->base : step->value)[i] = values[step->element[i]];
      if (step->base)
        step->slope[i] = projection(
            tape->copy, tape->copy->affine->row[step->node] + step->element[i], tape->predictor[i]);
    }
  }
}

static void map_forward(const RowTape *tape, const RowStep *step) {
  const Node *node = model_node(tape->model, step->node);
  Lanes lanes = {.count = tape->count,
                 .out = step->value,
                 .distribution = node->map.distribution,
                 .table = node->map.table};
  for (size_t k = 0; k < step->inputs.count; k++) {
    const RowStep *input = &tape->steps.items[step->inputs.items[k]];
    lanes.in[k] = input->value;
    lanes.partial[k] = tape->partials + k * tape->count;
    if (input->slope) lanes.wanted |= 1U << k;
  }
  node->map.kernel(&lanes);
  vector_fill(tape->count, 0, step->slope);
  for (size_t k = 0; k < step->inputs.count; k++) {
    const double *slope = tape->steps.items[step->inputs.items[k]].slope;
    for (size_t i = 0; slope && i < tape->count; i++)
      step->slope[i] += slope[i] != 0 ? lanes.partial[k][i] * slope[i] : 0;
  }
}

static void choice_forward(const RowTape *tape, const RowStep *step) {
  for (size_t k = 0; k < step->inputs.count; k++) {
    const RowStep *input = &tape->steps.items[step->inputs.items[k]];
    for (size_t i = 0; i < tape->count; i++) {
      if (input->element[i] == NO_INDEX) continue;
      step->value[i] = input->value[i];
      step->slope[i] = input->slope ? input->slope[i] : 0;
    }
  }
}

void row_tape_evaluate(RowTape *tape, const double *eta, double multiple, const double *step,
                       double *value, double *slope) {
  for (size_t s = 0; s < tape->steps.count; s++) {
    const RowStep *at = &tape->steps.items[s];
    if (at->kind == STEP_MAP) map_forward(tape, at);
    if (at->kind == STEP_CHOICE) choice_forward(tape, at);
    for (size_t i = 0; at->kind == STEP_AFFINE && i < tape->count; i++)
      at->value[i] = (at->base[i] + at->slope[i] * eta[i]) + at->slope[i] * multiple * step[i];
  }
  const RowStep *result = &tape->steps.items[tape->result];
  vector_copy(tape->count, result->value, value);
  if (result->slope)
    vector_copy(tape->count, result->slope, slope);
  else
    vector_fill(tape->count, 0, slope);
}
