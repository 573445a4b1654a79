// Which columns of a table are the two ends of its edges.
#ifndef TGM_GRAPH_EDGE_COLUMNS_H
#define TGM_GRAPH_EDGE_COLUMNS_H

#include "src/graph/neighbour_pairs.h"

#define NO_COLUMN SIZE_MAX

typedef struct EdgeColumns {
  size_t from, to, weight;
  size_t width;
  bool headed;
  bool holds_weights; // the column `weight` is headed as such, or not headed at all
} EdgeColumns;

// `top` is the header or the first pair. On failure: an error, and false.
bool find_edge_columns(const PairReader *reader, const TextGrid *grid, size_t top,
                       EdgeColumns *columns);

// Whether two cells of the row are headings such as `from` and `to`, or `src_ID` and `nbr_ID`.
// `V1` and `V2` do not count, since a matrix has those too.
bool names_two_ends(const TextGrid *grid, size_t row);

#endif
