// Sizes, gaps and orders of the layouts.
#include "runtime/field/geometry.h"

#include <math.h>
#include <stdlib.h>

size_t sites_size(NodeSet layout, const Sites *sites) {
  if (layout == NODES_GRAPH) return sites->graph->rows;
  if (layout == NODES_GRAPH_VARIABLE || layout == NODES_GRAPH_STEPS)
    return sites->graph->rows * sites->count;
  return sites->count;
}

// A gap that is whole but for the rounding of its ends, such as 2.3 - 1.3, counts as whole.
static double gap_before(const Sites *sites, size_t t) {
  const double gap = sites->times[t] - sites->times[t - 1], whole = round(gap);
  return fabs(gap - whole) <= 1e-11 * whole ? whole : gap;
}

static int compare_gaps(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

Geometry geometry_of(Arena *arena, NodeSet layout, const Sites *copies, size_t copy_count) {
  if ((layout == NODES_GRAPH_VARIABLE || layout == NODES_VARIABLES) && copy_count > 0)
    return (Geometry){.variables = copies[0].count};
  if (layout != NODES_TIMES) return (Geometry){.variables = 1};

  LIST(double) gaps = {0};
  for (size_t c = 0; c < copy_count; c++)
    for (size_t t = 1; t < copies[c].count; t++)
      PUSH(arena, gaps, gap_before(&copies[c], t));
  if (gaps.count > 0) qsort(gaps.items, gaps.count, sizeof(double), compare_gaps);
  Index *uses = NEW(arena, Index, gaps.count);
  size_t distinct = 0;
  for (size_t k = 0; k < gaps.count; k++) {
    if (k == 0 || gaps.items[k] != gaps.items[distinct - 1]) gaps.items[distinct++] = gaps.items[k];
    uses[distinct - 1]++;
  }
  return (Geometry){1, distinct, gaps.items, uses};
}

size_t geometry_gap_before(const Geometry *geometry, const Sites *sites, size_t t) {
  const double gap = gap_before(sites, t);
  const double *found =
      bsearch(&gap, geometry->gaps, geometry->gap_count, sizeof gap, compare_gaps);
  return (size_t)(found - geometry->gaps);
}

const Index *order_by_time(Arena *arena, NodeSet layout, const Sites *copies, size_t copy_count) {
  if (layout != NODES_STEPS && layout != NODES_GRAPH_STEPS) return NULL;
  IndexList order = {0};
  for (size_t c = 0; c < copy_count; c++) {
    const size_t offset = order.count, size = sites_size(layout, &copies[c]),
                 steps = copies[c].count;
    for (size_t step = 0; step < steps; step++)
      for (size_t node = step; node < size; node += steps)
        PUSH(arena, order, (Index)(offset + node));
  }
  return order.items;
}
