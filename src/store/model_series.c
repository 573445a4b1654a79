// Names each series after its quantity, and finds a variable's elements among the quantity's.
#include "src/store/model_series.h"

#include "src/compile/sites.h"

Series quantity_series(const Quantity *quantity, SeriesRole role) {
  return (Series){.name = quantity->name,
                  .role = role,
                  .wide = quantity->is_field || quantity->per_row || quantity->per_node,
                  .axis_count = quantity->axis_count,
                  .axes = quantity->axes};
}

Series variable_series(Arena *arena, const Compiled *compiled, const Variable *variable,
                       SeriesRole role, size_t count) {
  const Quantity *quantity = variable_quantity(compiled, variable);
  Index *elements = NEW(arena, Index, count);
  bool whole = count == node_length(compiled->model, quantity->node);
  for (size_t i = 0; i < count; i++) {
    elements[i] = variable_position(compiled, variable, i);
    whole = whole && elements[i] == i;
  }
  Series series = quantity_series(quantity, role);
  series.count = count;
  series.elements = whole ? NULL : elements;
  return series;
}

size_t log_lik_length(const Model *model, const Variable *variable) {
  return variable->pointwise == NO_NODE ? 1 : node_length(model, variable->pointwise);
}

Series log_lik_series(Arena *arena, const Compiled *compiled, const Variable *variable) {
  return variable_series(arena, compiled, variable,
                         variable->pointwise == NO_NODE ? SERIES_JOINT_LOG_LIK : SERIES_LOG_LIK,
                         log_lik_length(compiled->model, variable));
}
