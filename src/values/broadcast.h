// Broadcasting: lines arrays up by label, by position, or through the rows of the data.
#ifndef TGM_VALUES_BROADCAST_H
#define TGM_VALUES_BROADCAST_H

#include "src/values/value.h"

// The shape that the operands of an operation or a statement are brought to.
typedef struct Broadcast {
  Shape shape;
  size_t batch;
  Span span; // of what gave it its shape
} Broadcast;

static inline size_t broadcast_length(const Broadcast *broadcast) {
  return iterations(broadcast->batch) * shape_size(&broadcast->shape);
}
static inline Broadcast value_broadcast(const Value *value) {
  return (Broadcast){value->shape, value->batch, value->span};
}

// Widens a shape to the one in which it and these values meet. NULL values are passed over.
bool broadcast_of(CompileContext *ctx, const Value *const *values, size_t count, Span span,
                  Broadcast *broadcast);

// One element for each of the shape's. What is given per row serves a shape of nodes or levels if
// it is the same on all the rows of each.
const Value *broadcast_to(CompileContext *ctx, const Value *value, const Broadcast *broadcast);
// The same, but a single value stays single.
const Value *broadcast_unless_single(CompileContext *ctx, const Value *value,
                                     const Broadcast *broadcast);

// Whether a value lines up with a shape without passing through the rows.
bool shape_embeds(const CompileContext *ctx, const Shape *from, const Shape *to);

#endif
