// The dimensions of an array, with their labels and their tie to the rows of the data.
#ifndef TGM_VALUES_DIMENSION_H
#define TGM_VALUES_DIMENSION_H

#include "src/graph/graph.h"
#include "src/values/context.h"

typedef enum DimensionKind {
  DIMENSION_POSITIONS, // 1 to n
  DIMENSION_ROWS,      // the rows of the data
  DIMENSION_TERMS,     // the columns of a matrix
  DIMENSION_LEVELS,    // the values of a factor
  DIMENSION_NODES,     // those of a graph or a field
} DimensionKind;

// Dimensions outlive the attempt that makes them.
typedef struct Dimension {
  DimensionKind kind;
  const char *name; // the column that it comes from, or NULL
  size_t length;
  const char *const *labels; // NULL for positions and rows
  Labels sorted;
  const Index *unsorted; // the position of each sorted label
  const Index *at_row;   // the element that each row looks up, if every row has one
  const Graph *graph;
  size_t parts;         // a label joins this many with commas, if more than one
  bool is_ordered;      // by the model or the file, and not by sorting
  bool takes_positions; // a number as a subscript cannot be mistaken for a label
} Dimension;

enum { MAX_RANK = 6 };

// The last axis varies fastest.
typedef struct Shape {
  size_t rank;
  const Dimension *axes[MAX_RANK];
} Shape;

Dimension *dimension_positions(const CompileContext *ctx, size_t length);
// The labels are distinct, and keep their order.
Dimension *dimension_labelled(const CompileContext *ctx, DimensionKind kind, const char *name,
                              const char *const *labels, size_t count);
// Levels in a stated order.
Dimension *dimension_ordered(const CompileContext *ctx, const char *name, const char *const *labels,
                             size_t count);
// The distinct cells in sorted order. code[i] is where cells[i] went, or NO_INDEX if it is NULL.
Dimension *dimension_of_cells(const CompileContext *ctx, const char *name, const char *const *cells,
                              size_t count, Index *code);
Dimension *dimension_copy(const CompileContext *ctx, const Dimension *dimension);
// A copy whose elements are the nodes of a field.
Dimension *dimension_as_nodes(const CompileContext *ctx, const Dimension *dimension);
// Ties a dimension to the rows, unless one of them looks up NO_INDEX.
void dimension_tie(const CompileContext *ctx, Dimension *dimension, const Index *at_row);

// The position of a label, or NO_INDEX.
Index dimension_find(const Dimension *dimension, const char *label);
const char *dimension_label(const CompileContext *ctx, const Dimension *dimension, size_t position);
// For each element of `from`, the position in `to` of its label, or NO_INDEX.
Index *dimension_translate(const CompileContext *ctx, const Dimension *from, const Dimension *to);
// The labels of `a` that `b` lacks, as a listing; or NULL.
const char *dimension_surplus(const CompileContext *ctx, const Dimension *a, const Dimension *b);
bool dimension_same_name(const Dimension *a, const Dimension *b);
// Puts the order of a factor's levels in the account, where a position stands for one of them.
void account_order(CompileContext *ctx, const Dimension *levels);
bool account_has_order(const CompileContext *ctx, const Dimension *levels);

static inline Shape shape_vector(const Dimension *axis) {
  return (Shape){1, {axis}};
}
// Exact as a double, so that a limit can be checked before anything overflows.
double shape_extent(const Shape *shape);
size_t shape_size(const Shape *shape);
bool shape_is_rows(const Shape *shape);
// Whether each row of the data looks up one element.
bool shape_is_tied(const Shape *shape);
Index *shape_at_row(const CompileContext *ctx, const Shape *shape);
// `count` axes from `first` on.
Shape shape_part(const Shape *shape, size_t first, size_t count);
// False if the rank would pass its limit.
bool shape_append(Shape *shape, const Shape *more);

// "one value", "one value per row", "one value per fips (100)", "2 by 3 values"
const char *shape_describe(const CompileContext *ctx, const Shape *shape);
// "37009", "2,3"
const char *shape_element_label(const CompileContext *ctx, const Shape *shape, size_t element);
// "phi[37009]", or "rho"
const char *element_name(const CompileContext *ctx, const char *name, const Shape *shape,
                         size_t element);

#endif
