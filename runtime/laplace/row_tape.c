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
  double *value;
  double *slope; // by predictor, if it reads the effects
  // An affine step is its base plus a multiple of one predictor.
  double *base, *multiple;
  Index *predictor;
} RowStep;

struct RowTape {
  Arena *arena;
  const Standardised *copy;
  const Model *model;
  size_t count; // of observations
  LIST(RowStep) steps;
  size_t visits;
  Index result;
  size_t predictor_count; // of each observation
  Index *predictors;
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
    step.kind = STEP_AFFINE;
    if (is_affine(tape, id)) {
      step.base = NEW(tape->arena, double, tape->count);
      step.multiple = NEW(tape->arena, double, tape->count);
      step.predictor = NEW(tape->arena, Index, tape->count);
    } else if (!unroll_inputs(tape, &step)) {
      return NO_INDEX;
    }
  }
  PUSH(tape->arena, tape->steps, step);
  return (Index)tape->steps.count - 1;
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

// Entry by entry, since the columns may be in any units.
static bool is_multiple(const Standardised *copy, Index row, Index of) {
  const Pattern *pattern = &copy->affine->pattern;
  const double multiple = projection(copy, row, of);
  for (Index e = pattern->start[of]; e < pattern->start[of + 1]; e++)
    if (multiple * copy->jacobian[e] != 0 &&
        pattern_find(pattern, row, pattern->column[e]) == NO_INDEX)
      return false;
  for (Index f = pattern->start[row]; f < pattern->start[row + 1]; f++) {
    const Index e = pattern_find(pattern, of, pattern->column[f]);
    const double wanted = e == NO_INDEX ? 0 : multiple * copy->jacobian[e];
    if (fabs(copy->jacobian[f] - wanted) > 1e-9 * fabs(wanted)) return false;
  }
  return true;
}

// The row of the Jacobian that an observation reads in a step, or NO_INDEX.
static Index affine_row(const RowTape *tape, const RowStep *step, size_t i) {
  return step->kind == STEP_AFFINE && step->element[i] != NO_INDEX
             ? tape->copy->affine->row[step->node] + step->element[i]
             : NO_INDEX;
}

// Whether a row makes the better predictor: it involves more effects, or as many and comes earlier.
static bool is_fuller(const Pattern *jacobian, Index row, Index than) {
  const Index entries = jacobian->start[row + 1] - jacobian->start[row];
  const Index others = jacobian->start[than + 1] - jacobian->start[than];
  return entries > others || (entries == others && row < than);
}

// Sorts the affine elements that an observation reads into sets of multiples, with a predictor
// each. False if there are too many.
static bool choose_predictors(RowTape *tape, size_t i) {
  const Standardised *copy = tape->copy;
  for (const RowStep *step = tape->steps.items; step < tape->steps.items + tape->steps.count;
       step++) {
    const Index row = affine_row(tape, step, i);
    for (size_t k = 0; row != NO_INDEX; k++) {
      if (k == LAPLACE_MOST_PREDICTORS) return false;
      Index *chosen = &tape->predictors[k * tape->count + i];
      if (*chosen == NO_INDEX) *chosen = row;
      const bool spanned = row == *chosen || is_multiple(copy, row, *chosen);
      if ((!spanned || is_fuller(&copy->affine->pattern, row, *chosen)) &&
          is_multiple(copy, *chosen, row))
        *chosen = row;
      else if (!spanned)
        continue;
      step->predictor[i] = (Index)(k * tape->count + i);
      if (k >= tape->predictor_count) tape->predictor_count = k + 1;
      break;
    }
  }
  return true;
}

RowTape *row_tape_new(Arena *arena, const Standardised *copy, NodeId density) {
  const Model *model = state_model(copy->state);
  const size_t count = node_length(model, density), most = count * LAPLACE_MOST_PREDICTORS;
  RowTape *tape = NEW(arena, RowTape, 1);
  *tape = (RowTape){arena,
                    copy,
                    model,
                    count,
                    .predictor_count = 1,
                    .predictors = NEW(arena, Index, most),
                    .partials = NEW(arena, double, (count * KERNEL_MAX_INPUTS))};
  Index *every = NEW(arena, Index, count);
  for (Index i = 0; i < count; i++)
    every[i] = i;
  if ((tape->result = unroll(tape, density, every)) == NO_INDEX) return NULL;
  for (size_t r = 0; r < most; r++)
    tape->predictors[r] = NO_INDEX;
  for (size_t i = 0; i < count; i++)
    if (!choose_predictors(tape, i)) return NULL;
  for (RowStep *step = tape->steps.items; step < tape->steps.items + tape->steps.count; step++)
    if (step->kind != STEP_KNOWN) step->slope = NEW(arena, double, count * tape->predictor_count);
  return tape;
}

size_t row_tape_predictor_count(const RowTape *tape) {
  return tape->predictor_count;
}

const Index *row_tape_predictors(const RowTape *tape) {
  return tape->predictors;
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
        step->slope[step->predictor[i]] = step->multiple[i] =
            projection(tape->copy, affine_row(tape, step, i), tape->predictors[step->predictor[i]]);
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
  const size_t all = tape->count * tape->predictor_count;
  vector_fill(all, 0, step->slope);
  for (size_t k = 0; k < step->inputs.count; k++) {
    const double *slope = tape->steps.items[step->inputs.items[k]].slope;
    for (size_t first = 0; slope && first < all; first += tape->count)
      for (size_t i = 0; i < tape->count; i++)
        step->slope[first + i] +=
            slope[first + i] != 0 ? lanes.partial[k][i] * slope[first + i] : 0;
  }
}

static void choice_forward(const RowTape *tape, const RowStep *step) {
  for (size_t k = 0; k < step->inputs.count; k++) {
    const RowStep *input = &tape->steps.items[step->inputs.items[k]];
    for (size_t i = 0; i < tape->count; i++) {
      if (input->element[i] == NO_INDEX) continue;
      step->value[i] = input->value[i];
      for (size_t r = i; r < tape->count * tape->predictor_count; r += tape->count)
        step->slope[r] = input->slope ? input->slope[r] : 0;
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
      at->value[i] = (at->base[i] + at->multiple[i] * eta[at->predictor[i]]) +
                     at->multiple[i] * multiple * step[at->predictor[i]];
  }
  const RowStep *result = &tape->steps.items[tape->result];
  vector_copy(tape->count, result->value, value);
  if (result->slope)
    vector_copy(tape->count * tape->predictor_count, result->slope, slope);
  else
    vector_fill(tape->count, 0, slope);
}
