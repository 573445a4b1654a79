// Lines arrays up with each other: by label, by position, or through the rows of the data.
#ifndef TGM_VALUES_ALIGN_H
#define TGM_VALUES_ALIGN_H

#include "src/values/value.h"

// The extent of an operation or a statement.
typedef struct Frame {
  Shape shape;
  size_t batch;
  Place place; // of what gave it its shape
} Frame;

static inline size_t frame_length(const Frame *frame) {
  return iterations(frame->batch) * shape_size(&frame->shape);
}
static inline Frame value_frame(const Value *value) {
  return (Frame){value->shape, value->batch, value->place};
}

// Widens a frame to the one in which it and these values meet. NULL values are passed over.
bool frame_of(Pass *pass, const Value *const *values, size_t count, Place place, Frame *frame);

// One element for each of the frame's. What is given per row serves a frame of nodes or levels if
// it is the same on all the rows of each.
const Value *value_spread(Pass *pass, const Value *value, const Frame *frame);
// The same, but a single value stays single.
const Value *value_fit(Pass *pass, const Value *value, const Frame *frame);

// Whether a value lines up with a shape without passing through the rows.
bool shape_embeds(const Pass *pass, const Shape *from, const Shape *to);

#endif
