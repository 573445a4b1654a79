// Works out which elements of an array its subscripts pick.
#ifndef TGM_VALUES_SUBSCRIPT_H
#define TGM_VALUES_SUBSCRIPT_H

#include "src/values/broadcast.h"
#include "src/values/shape_inference.h"

typedef struct Subscripts {
  size_t count;
  const Value *items[MAX_RANK]; // NULL for an empty one, which takes its whole axis
  Span span;                    // of the array with its subscripts
} Subscripts;

typedef struct Selection {
  Broadcast broadcast;
  const Index *element;
  NodeId offset; // what random subscripts add to each element, or NO_NODE
} Selection;

// What the subscripts would ask of an array that took its size from them.
bool subscript_constraints(CompileContext *ctx, const Subscripts *subscripts,
                           AxisConstraint *constraints);
// Lets a parameter take its size or its labels from these subscripts; as value_constrain.
bool subscripts_constrain(CompileContext *ctx, const Value *array, const Subscripts *subscripts);

// `array` needs no node.
bool select_elements(CompileContext *ctx, const Value *array, const Subscripts *subscripts,
                     Selection *selection);
const Value *value_select(CompileContext *ctx, const Value *array, const Selection *selection);
const Value *value_index(CompileContext *ctx, const Value *array, const Subscripts *subscripts);

#endif
