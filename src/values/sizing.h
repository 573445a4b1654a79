// What the uses of a parameter say about its size and its labels. It lasts from pass to pass.
#ifndef TGM_VALUES_SIZING_H
#define TGM_VALUES_SIZING_H

#include "src/values/value.h"

// What one use asks of one axis: these labels, or these positions, or (zeroed) nothing.
typedef struct Demand {
  const Dimension *dimension;
  const Value *positions; // known whole numbers, 1 or more
} Demand;

typedef struct AxisSizing {
  const Dimension *dimension; // NULL while no use has said
  LIST(bool) used;            // the positions that subscripts have taken, if only they have spoken
  Span subscript;             // the one that reaches furthest
  bool several_columns;       // so that no one of them ties it to the rows
} AxisSizing;

typedef struct Sizing {
  const char *name;
  size_t rank; // 0 while no use has given it a dimension
  AxisSizing axes[MAX_RANK];
  bool free; // in this pass, its shape is wholly from its uses
} Sizing;

// Takes in one use. True if that changed the shape.
bool sizing_merge(CompileContext *ctx, Sizing *sizing, const Demand *demands, size_t rank);
// False, with a shape of rank 0, unless every axis is known.
bool sizing_shape(const Sizing *sizing, Shape *shape);
// Whether every position up to the largest is used. If not: an error.
bool sizing_check_gaps(CompileContext *ctx, const Sizing *sizing);

// Passes a use on to the parameter behind `value`. False if the value is not to be used: either
// the pass has gone stale, or several parameters could be meant, which is an error.
bool value_request(CompileContext *ctx, const Value *value, const Demand *demands, size_t rank);
// The value in just this shape, which a parameter takes if it can.
const Value *value_demand(CompileContext *ctx, const Value *value, const Shape *shape, Span user);

void open_merge(Open *open, const Open *more);

#endif
