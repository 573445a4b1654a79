// Finds each row's node, from a graph or a per-node quantity that the rows index; and Moran's I.
#include "src/compare/response_nodes.h"

#include "src/run/quantities.h"

#include <math.h>

const Index *quantity_rows(Arena *arena, const Compiled *compiled, const Quantity *quantity) {
  const size_t length = node_length(compiled->model, quantity->node);
  const size_t rows = compiled->rows ? compiled->rows->row_count : 0;
  Index *row = NEW(arena, Index, length);
  // As in a matrix from cbind(), a row may have several values.
  const bool along_rows =
      rows > 0 && !quantity->at_row &&
      (length == rows ||
       (quantity->axis_count > 1 && !quantity->axes[0].labels && quantity->axes[0].length == rows));
  for (size_t i = 0; i < length; i++)
    row[i] = along_rows ? (Index)(i / (length / rows)) : NO_INDEX;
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

GraphNodes row_nodes(Arena *arena, const Compiled *compiled, const Graph *graph) {
  const Quantity *guide;
  for (size_t k = 0; compiled->rows && (guide = quantity_or_graph_at(compiled, k)); k++) {
    if (graph && guide->graph != graph) continue;
    const Index *at_row = nodes_at_rows(arena, guide, compiled->rows->row_count);
    if (at_row) return (GraphNodes){guide->graph, at_row};
  }
  return (GraphNodes){0};
}

GraphNodes response_nodes(Arena *arena, const Compiled *compiled, const Quantity *response) {
  const GraphNodes by_row = row_nodes(arena, compiled, response->graph);
  if (!by_row.graph) return by_row;
  const size_t length = node_length(compiled->model, response->node);
  Index *node = COPY(arena, Index, quantity_rows(arena, compiled, response), length);
  for (size_t i = 0; i < length; i++)
    if (node[i] != NO_INDEX) node[i] = by_row.node[node[i]];
  return (GraphNodes){by_row.graph, node};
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
