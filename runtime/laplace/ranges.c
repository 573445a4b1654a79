// Passes the domains of the laws' arguments back through the DAG, wherever a step can be undone.
#include "runtime/laplace/ranges.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/field/covariance.h"
#include "runtime/field/mesh.h"
#include "runtime/field/process.h"
#include "runtime/laplace/parts.h"

static const ParameterRange positive = {0, INFINITY};

static void process_slots(const Process *process, ThetaSlot *slots) {
  const Covariance *covariance = process->covariance;
  const double extent = process->extent > 0 ? process->extent : 1;
  for (size_t k = 0; k < covariance->parameter_count; k++) {
    const CovarianceParameter *parameter = &covariance->parameters[k];
    for (size_t c = 0; c < process->class_count; c++)
      *slots++ = (ThetaSlot){{0, parameter->upper > 0 ? parameter->upper : INFINITY},
                             parameter->typical * pow(extent, parameter->length_power),
                             .range_sign = parameter->length_power};
  }
  if (!process->anisotropic) return;
  // At a ratio of 1 the angle has no effect, and a search could not tell which way to turn.
  slots[0] = (ThetaSlot){WHOLE_LINE, M_PI / 8, .is_angle = true};
  slots[1] = (ThetaSlot){positive, .typical = 0.6};
}

// Whatever the unit of time, neighbours start moderately correlated. A negative correlation has no
// fractional powers.
static void fit_to_times(Arena *arena, const Field *field, ThetaSlot *slot) {
  FieldWork *work = field_work_new(arena, field);
  if (!isfinite(field_log_det(work, (const double[]){-0.5}))) slot->range.lower = 0;
  double low = -25, high = 25; // of logit(rho)
  while (high - low > 0.1) {
    const double middle = (low + high) / 2;
    slot->typical = 1 / (1 + exp(-middle));
    *(field_log_det(work, &slot->typical) < 0.25 * (double)field->size ? &low : &high) = middle;
  }
}

static size_t theta_length(const Structure *structure, size_t order) {
  size_t length = 0;
  for (size_t k = 0; k < structure->parameter_count; k++)
    length += rank_length(structure->parameters[k].rank, order);
  return length;
}

static ThetaSlot structure_slot(const Structure *structure, const StructureParameter *parameter) {
  if (parameter->rank == RANK_MATRIX) return (ThetaSlot){WHOLE_LINE, .typical = NAN};
  if (parameter->rank == RANK_VECTOR) return (ThetaSlot){positive, .typical = 1};
  const ParameterRange range =
      structure->table_lower < structure->table_upper
          ? (ParameterRange){structure->table_lower, structure->table_upper}
          : (ParameterRange){parameter->lower, parameter->upper};
  return (ThetaSlot){range, range.upper == 1 ? 0.7 : NAN, .range_sign = range.upper == 1};
}

static void fill_slots(Arena *arena, const Field *field, ThetaSlot *slots) {
  if (field->factors[0]) {
    fill_slots(arena, field->factors[0], slots);
    fill_slots(arena, field->factors[1], slots + field->factors[0]->theta_count);
    return;
  }
  if (field->process) {
    process_slots(field->process, slots);
    return;
  }
  if (field->mesh) { // its range starts where an exact process's would
    const double typical = covariance_named("matern_cov")->parameters[0].typical;
    slots[0] = (ThetaSlot){positive, typical * field->mesh->extent, .range_sign = 1};
    return;
  }
  const Structure *structure = field->structure;
  size_t order = 1;
  while (theta_length(structure, order) < field->theta_count)
    order++;
  for (size_t k = 0, at = 0; k < structure->parameter_count; k++)
    for (size_t e = 0; e < rank_length(structure->parameters[k].rank, order); e++)
      slots[at++] = structure_slot(structure, &structure->parameters[k]);
  if (structure->layout == NODES_TIMES && field->theta_count == 1)
    fit_to_times(arena, field, slots);
}

const ThetaSlot *theta_slots(Arena *arena, const Field *field) {
  ThetaSlot *slots = NEW(arena, ThetaSlot, field->theta_count);
  fill_slots(arena, field, slots);
  return slots;
}

typedef struct RangeSearch {
  Arena *arena;
  const Model *model;
  ParameterRange **ranges;
} RangeSearch;

// A node of length 1 stands for every element.
static void confine(const RangeSearch *search, NodeId id, size_t element, ParameterRange range) {
  if (id == NO_NODE || node_constant(search->model, id) || range_is_whole(range)) return;
  const size_t length = node_length(search->model, id);
  if (!search->ranges[id]) {
    search->ranges[id] = NEW(search->arena, ParameterRange, length);
    for (size_t i = 0; i < length; i++)
      search->ranges[id][i] = WHOLE_LINE;
  }
  ParameterRange *own = &search->ranges[id][length > 1 ? element : 0];
  *own = range_within(*own, range);
}

static void confine_all(const RangeSearch *search, NodeId id, ParameterRange range) {
  for (size_t i = 0; id != NO_NODE && i < node_length(search->model, id); i++)
    confine(search, id, i, range);
}

static void confine_arguments(const RangeSearch *search, const Law *law) {
  for (size_t k = 0; law->distribution && k < law->distribution->parameter_count; k++) {
    const Domain domain = law->distribution->parameters[k].domain;
    confine_all(search, law->arguments[k],
                (ParameterRange){domain_lower(domain), domain_upper(domain)});
  }
  confine_all(search, law->sd, positive);
  if (law->theta == NO_NODE) return;
  const ThetaSlot *slots = theta_slots(search->arena, law->field);
  for (size_t k = 0; k < law->field->theta_count; k++)
    confine(search, law->theta, k, slots[k].range);
}

// Adding zero turns -0 into 0.
static ParameterRange ordered(double a, double b) {
  return (ParameterRange){fmin(a, b) + 0.0, fmax(a, b) + 0.0};
}

// The range of input k, when the other is the constant c.
static ParameterRange undo_arithmetic(Function function, size_t k, double c, ParameterRange out) {
  if (function == FN_ADD) return ordered(out.lower - c, out.upper - c);
  if (function == FN_SUBTRACT)
    return k == 0 ? ordered(out.lower + c, out.upper + c) : ordered(c - out.lower, c - out.upper);
  if (c == 0) return WHOLE_LINE;
  if (function == FN_MULTIPLY) return ordered(out.lower / c, out.upper / c);
  if (k == 0) return ordered(out.lower * c, out.upper * c);
  return out.lower >= 0 ? ordered(c / out.lower, c / out.upper) : WHOLE_LINE;
}

static ParameterRange input_range(const Model *model, const Node *node, size_t k, size_t i,
                                  ParameterRange out) {
  const Function function = node->map.function;
  const Algebra algebra = node_properties(node)->algebra;
  if (algebra == ALGEBRA_SUM || algebra == ALGEBRA_PRODUCT || algebra == ALGEBRA_QUOTIENT) {
    const double known = constant_element(model, node->inputs[1 - k], i, NAN);
    if (!isnan(known)) return undo_arithmetic(function, k, known, out);
    // The factors of a positive product are taken to be positive.
    return algebra != ALGEBRA_SUM && out.lower >= 0 ? positive : WHOLE_LINE;
  }
  switch (function) {
  case FN_SQRT:
    return (ParameterRange){pow(fmax(out.lower, 0), 2), pow(out.upper, 2)};
  case FN_POW:
    return k == 0 && out.lower >= 0 ? positive : WHOLE_LINE;
  case FN_SQUARE:
  case FN_ABS:
    return out.lower >= 0 && node_length(model, node->inputs[0]) == 1 ? positive : WHOLE_LINE;
  case FN_LOG:
  case FN_LOG2:
  case FN_LOG10:
    return positive;
  case FN_LOGIT:
  case FN_PROBIT:
  case FN_CLOGLOG:
    return (ParameterRange){0, 1};
  default:
    return WHOLE_LINE;
  }
}

static void pass_back(const RangeSearch *search, NodeId id) {
  const Node *node = model_node(search->model, id);
  const ParameterRange *own = search->ranges[id];
  for (size_t i = 0; i < node->length; i++) {
    const ParameterRange out = own ? own[i] : WHOLE_LINE;
    if (node_properties(node)->rearranges) {
      const size_t k = element_set_at(element_inputs(node, i), 0);
      confine(search, node->inputs[k], element_set_at(element_reads(search->model, node, k, i), 0),
              out);
    }
    for (size_t k = 0; node->kind == NODE_MAP && k < node->input_count; k++)
      confine(search, node->inputs[k], i, input_range(search->model, node, k, i, out));
  }
}

ParameterRange *const *implied_ranges(Arena *arena, const Model *model, const Part *parts) {
  const RangeSearch search = {arena, model, NEW(arena, ParameterRange *, model->nodes.count)};
  for (size_t v = 0; v < model->variables.count; v++)
    if (parts[v] == PART_OBSERVED || parts[v] == PART_RANDOM_EFFECT)
      confine_arguments(&search, &model->variables.items[v].law);
  const bool *live = observed_influences(arena, model, REACH_ALL, NULL);
  for (NodeId id = (NodeId)model->nodes.count; id-- > 1;)
    if ((live[id] || search.ranges[id]) && !node_is_leaf(model_node(model, id)))
      pass_back(&search, id);
  return search.ranges;
}
