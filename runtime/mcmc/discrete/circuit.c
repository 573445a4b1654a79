// Makes a circuit's gates: folds constants, applies the identities of 0 and 1, and shares repeats.
#include "runtime/dag/analysis/properties.h"
#include "runtime/mcmc/discrete/circuit_gates.h"

#include <stdlib.h>
#include <string.h>

// Whether the function is finite at all finite arguments, or at positive ones if these are so.
static bool keeps_finite(Function function, bool first_is_positive, bool last_is_positive) {
  switch (function) {
  case FN_ADD:
  case FN_SUBTRACT:
  case FN_MULTIPLY:
  case FN_SQUARE:
  case FN_EXP:
  case FN_INV_LOGIT:
  case FN_LOG_INV_LOGIT:
  case FN_INV_PROBIT:
  case FN_LOG_INV_PROBIT:
  case FN_INV_CLOGLOG:
    return true;
  case FN_LOG:
  case FN_SQRT:
  case FN_POW:
    return first_is_positive;
  case FN_DIVIDE:
    return last_is_positive;
  default:
    return false;
  }
}

static bool is_finite_node(const Model *model, const Node *node, const bool *finite) {
  for (size_t k = 0; k < node->input_count; k++)
    if (!finite[node->inputs[k]]) return false;
  for (size_t i = 0; node->kind == NODE_CONSTANT && i < node->length; i++)
    if (!isfinite(node->constant[i])) return false;
  if (node->kind != NODE_MAP)
    return node_is_leaf(node) || node_properties(node)->algebra == ALGEBRA_SUM;
  return keeps_finite(node->map.function, model_node(model, node->inputs[0])->positive,
                      model_node(model, node->inputs[node->input_count - 1])->positive);
}

Circuit *circuit_new(Arena *arena, Model *model) {
  bool *finite = NEW(arena, bool, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++)
    finite[id] = is_finite_node(model, model_node(model, id), finite);
  const Circuit circuit = {arena, model, finite, .first_nodes = model->nodes.count};
  return COPY(arena, Circuit, &circuit, 1);
}

static uint64_t bits_of(double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return bits;
}

// Where the table has this gate, or else where it would go.
static Gate *table_entry(const Circuit *circuit, Index operation, const GateOperand *operands,
                         size_t count) {
  uint64_t hash = operation;
  for (size_t k = 0; k < count; k++) {
    hash = (hash + operands[k].gate + 1) * 0x9e3779b97f4a7c15U ^ bits_of(operands[k].weight);
    hash = (hash ^ hash >> 32) * 0xbf58476d1ce4e5b9U;
  }
  for (size_t at = (size_t)(hash >> 32);; at++) {
    Gate *entry = &circuit->table[at & (circuit->capacity - 1)];
    if (*entry == 0) return entry;
    const GateRecord *record = &circuit->gates.items[*entry - 1];
    const GateOperand *own = circuit->operands.items + record->first;
    bool same = record->operation == operation && record->count == count;
    for (size_t k = 0; same && k < count; k++)
      same =
          own[k].gate == operands[k].gate && bits_of(own[k].weight) == bits_of(operands[k].weight);
    if (same) return entry;
  }
}

static void grow_table(Circuit *circuit) {
  circuit->capacity = circuit->capacity > 0 ? 4 * circuit->capacity : 1024;
  circuit->table = NEW(circuit->arena, Gate, circuit->capacity);
  for (Gate g = 0; g < circuit->gates.count; g++) {
    const GateRecord *record = &circuit->gates.items[g];
    *table_entry(circuit, record->operation, circuit->operands.items + record->first,
                 record->count) = g + 1;
  }
}

// `record` is finite if it says so, and any operands are.
static Gate intern_gate(Circuit *circuit, GateRecord record, const GateOperand *operands) {
  if (2 * circuit->gates.count >= circuit->capacity) grow_table(circuit);
  Gate *entry = table_entry(circuit, record.operation, operands, record.count);
  if (*entry > 0) return *entry - 1;
  record.first = (Index)circuit->operands.count;
  for (size_t k = 0; k < record.count; k++) {
    PUSH(circuit->arena, circuit->operands, operands[k]);
    if (record.operation < OPERATION_SUM) continue;
    const GateRecord *operand = &circuit->gates.items[operands[k].gate];
    if (operand->level >= record.level) record.level = operand->level + 1;
    record.finite = record.finite && operand->finite;
  }
  PUSH(circuit->arena, circuit->gates, record);
  *entry = (Gate)circuit->gates.count;
  return *entry - 1;
}

Gate gate_constant(Circuit *circuit, double value) {
  return intern_gate(circuit,
                     (GateRecord){OPERATION_CONSTANT, .count = 1, .finite = isfinite(value)},
                     &(GateOperand){0, value});
}

Gate gate_element(Circuit *circuit, NodeElement element) {
  const double *known = node_constant(circuit->model, element.node);
  if (known) return gate_constant(circuit, known[element.element]);
  return intern_gate(
      circuit,
      (GateRecord){OPERATION_ELEMENT, .count = 1,
                   .finite = element.node < circuit->first_nodes && circuit->finite[element.node],
                   .node = element.node, .element = (Index)element.element},
      &(GateOperand){element.node, (double)element.element});
}

const double *gate_value(const Circuit *circuit, Gate gate) {
  const GateRecord *record = &circuit->gates.items[gate];
  return record->operation == OPERATION_CONSTANT ? &circuit->operands.items[record->first].weight
                                                 : NULL;
}

static bool equals(const Circuit *circuit, Gate gate, double value) {
  return gate_value(circuit, gate) && *gate_value(circuit, gate) == value;
}

// The one of x and y that is also x + y, or x y; or else NO_INDEX.
static Gate absorbed(const Circuit *circuit, Function function, Gate x, Gate y) {
  const bool product = function == FN_MULTIPLY;
  if (equals(circuit, x, product)) return y;
  return equals(circuit, x, product ? 0 : -INFINITY) && circuit->gates.items[y].finite ? x
                                                                                       : NO_INDEX;
}

// The argument that the function gives back, as x * 1 does, or else NO_INDEX.
static Gate simplified(const Circuit *circuit, Function function, const Gate *x) {
  if (function == FN_SUBTRACT) return equals(circuit, x[1], 0) ? x[0] : NO_INDEX;
  const double *condition = gate_value(circuit, x[0]);
  if (function == FN_IFELSE && condition)
    return isnan(*condition) ? x[0] : x[*condition != 0 ? 1 : 2];
  if (function != FN_ADD && function != FN_MULTIPLY) return NO_INDEX;
  const Gate first = absorbed(circuit, function, x[0], x[1]);
  return first != NO_INDEX ? first : absorbed(circuit, function, x[1], x[0]);
}

static Gate folded(Circuit *circuit, const Node *like, const Gate *arguments) {
  double value, partials[KERNEL_MAX_INPUTS];
  Lanes lanes = {1, .out = &value, .distribution = like->map.distribution,
                 .table = like->map.table};
  for (size_t k = 0; k < like->input_count; k++) {
    lanes.in[k] = gate_value(circuit, arguments[k]);
    lanes.partial[k] = &partials[k];
    if (!lanes.in[k]) return NO_INDEX;
  }
  like->map.kernel(&lanes);
  return gate_constant(circuit, value);
}

static Index map_operation(Circuit *circuit, const Node *like) {
  Index m = 0;
  for (const Node *map = circuit->maps.items; m < circuit->maps.count; m++)
    if (map[m].map.kernel == like->map.kernel &&
        map[m].map.distribution == like->map.distribution && map[m].map.table == like->map.table &&
        map[m].map.jumps == like->map.jumps)
      break;
  if (m == circuit->maps.count) PUSH(circuit->arena, circuit->maps, *like);
  return FIRST_MAP + m;
}

Gate gate_map(Circuit *circuit, const Node *like, const Gate *arguments) {
  Gate result = simplified(circuit, like->map.function, arguments);
  if (result == NO_INDEX) result = folded(circuit, like, arguments);
  if (result != NO_INDEX) return result;
  GateOperand operands[KERNEL_MAX_INPUTS];
  for (size_t k = 0; k < like->input_count; k++)
    operands[k] = (GateOperand){arguments[k], 0};
  return intern_gate(circuit,
                     (GateRecord){map_operation(circuit, like), .count = (Index)like->input_count,
                                  .finite = keeps_finite(like->map.function, false, false)},
                     operands);
}

static int by_gate(const void *a, const void *b) {
  const Gate x = ((const GateOperand *)a)->gate, y = ((const GateOperand *)b)->gate;
  return (x > y) - (x < y);
}

// The constants become one last operand, so that a sum is the same in whatever order it is given.
Gate gate_sum(Circuit *circuit, GateOperand *operands, size_t count) {
  if (count > 1) qsort(operands, count, sizeof *operands, by_gate);
  double offset = 0;
  size_t kept = 0;
  for (size_t k = 0; k < count; k++) {
    const double *known = gate_value(circuit, operands[k].gate);
    if (known)
      offset += operands[k].weight * *known;
    else if (kept > 0 && operands[kept - 1].gate == operands[k].gate)
      operands[kept - 1].weight += operands[k].weight;
    else
      operands[kept++] = operands[k];
  }
  if (kept == 0) return gate_constant(circuit, offset);
  if (offset != 0) operands[kept++] = (GateOperand){gate_constant(circuit, offset), 1};
  if (kept == 1 && operands->weight == 1) return operands->gate;
  return intern_gate(circuit, (GateRecord){OPERATION_SUM, .count = (Index)kept, .finite = true},
                     operands);
}
