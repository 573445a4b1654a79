// Shape inference. A parameter's shape is a variable, and each use of the parameter constrains it.
// These variables last from one attempt to the next.
#ifndef TGM_VALUES_SHAPE_INFERENCE_H
#define TGM_VALUES_SHAPE_INFERENCE_H

#include "src/values/value.h"

// What one use asks of one axis: these labels, or these positions, or (zeroed) nothing.
typedef struct AxisConstraint {
  const Dimension *dimension;
  const Value *positions; // known whole numbers, 1 or more
} AxisConstraint;

typedef struct AxisVariable {
  const Dimension *dimension; // NULL while no use has constrained it
  LIST(bool) used;      // the positions that subscripts have taken, if nothing else has sized it
  Span subscript;       // the one that reaches furthest
  bool several_columns; // so that no one of them ties it to the rows
} AxisVariable;

typedef struct ShapeVariable {
  const char *name;
  size_t rank; // 0 while no use has given it a dimension
  AxisVariable axes[MAX_RANK];
  bool free; // in this attempt, its shape is wholly from its uses
} ShapeVariable;

// Takes in one use. True if that changed the shape.
bool shape_constrain(CompileContext *ctx, ShapeVariable *variable,
                     const AxisConstraint *constraints, size_t rank);
// False, with a shape of rank 0, unless every axis is known.
bool shape_solution(const ShapeVariable *variable, Shape *shape);
// Whether every position up to the largest is used. If not: an error.
bool shape_check_gaps(CompileContext *ctx, const ShapeVariable *variable);

// Passes a use on to the parameter behind `value`. False if the value is not to be used: either
// the attempt has gone stale, or several parameters could be meant, which is an error.
bool value_constrain(CompileContext *ctx, const Value *value, const AxisConstraint *constraints,
                     size_t rank);
// The value in just this shape, which a parameter takes if it can.
const Value *value_conform(CompileContext *ctx, const Value *value, const Shape *shape, Span user);

void unresolved_merge(Unresolved *unresolved, const Unresolved *more);

#endif
