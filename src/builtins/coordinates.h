// Points, and the ids that tie them to the rows of the data.
#ifndef TGM_BUILTINS_COORDINATES_H
#define TGM_BUILTINS_COORDINATES_H

#include "src/values/value.h"

// A column of the data as labels, one for each row and none missing.
const Value *as_ids(CompileContext *ctx, const Value *ids);

// With no ids, each distinct position is a point, labelled by its coordinates.
const Value *points_located(CompileContext *ctx, const Value *x, const Value *y, const Value *ids,
                            bool lonlat, Span span);
// The same points under other ids, if there are any.
const Value *points_renamed(CompileContext *ctx, const Value *points, const Value *ids, Span span);

#endif
