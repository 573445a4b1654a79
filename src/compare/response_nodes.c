// Finds each row's node, from a graph or a per-node quantity that the rows index; and Moran's I.
#include "src/compare/response_nodes.h"

#include "src/run/quantities.h"

#include <math.h>

const Index *quantity_rows(Arena *arena, const Compiled *compiled, const Quantity *quantity) {
  const size_t length = node_length(compiled->model, quantity->node);
  const size_t rows = compiled->rows ? compiled->rows->row_count : 0;
  Index *row = NEW(arena, Index, length);
  for (Index i = 0; i < length; i++)
    row[i] = length == rows && !quantity->at_row ? i : NO_INDEX;
  for (Index r = 0; quantity->at_row && r < rows; r++)
    if (quantity->at_row[r] < length) row[quantity->at_row[r]] = r;
  return row;
}

static const Index *nodes_at_rows(Arena *arena, const Quantity *guide, size_t rows) {
  if (!guide->graph || !guide->at_row || !guide->per_node) return NULL;
  Index *element = COPY(arena, Index, guide->at_row, rows);
  for (size_t k = guide->axis_count; k-- > 0;) {
    const Index length = (Index)guide->axes[k].length;
    const Index *along = axis_nodes(arena, &guide->axes[k], guide->graph);
    for (size_t r = 0; length > 0 && r < rows; r++)
      element[r] = along ? along[element[r] % length] : element[r] / length;
    if (along) return element;
  }
  return NULL;
}

ResponseNodes response_nodes(Arena *arena, const Compiled *compiled, const Quantity *response) {
  const Quantity *guide;
  for (size_t k = 0; compiled->rows && (guide = quantity_or_graph_at(compiled, k)); k++) {
    if (response->graph && guide->graph != response->graph) continue;
    const Index *at_row = nodes_at_rows(arena, guide, compiled->rows->row_count);
    if (!at_row) continue;
    const size_t length = node_length(compiled->model, response->node);
    Index *node = COPY(arena, Index, quantity_rows(arena, compiled, response), length);
    for (size_t i = 0; i < length; i++)
      if (node[i] != NO_INDEX) node[i] = at_row[node[i]];
    return (ResponseNodes){guide->graph, node};
  }
  return (ResponseNodes){0};
}

double morans_i(const Pattern *adjacency, const double *values) {
  double count = 0, sum = 0, pairs = 0, products = 0, squares = 0;
  for (size_t i = 0; i < adjacency->rows; i++)
    if (!isnan(values[i])) count++, sum += values[i];
  const double mean = sum / count;
  for (size_t i = 0; i < adjacency->rows; i++) {
    if (isnan(values[i])) continue;
    squares += (values[i] - mean) * (values[i] - mean);
    for (Index e = adjacency->start[i]; e < adjacency->start[i + 1]; e++) {
      const double other = values[adjacency->column[e]];
      if (!isnan(other)) pairs++, products += (values[i] - mean) * (other - mean);
    }
  }
  return count * products / (pairs * squares);
}
