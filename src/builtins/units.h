// Warnings of coordinates, and of ranges, that seem to be in the wrong unit.
#ifndef TGM_BUILTINS_UNITS_H
#define TGM_BUILTINS_UNITS_H

#include "runtime/field/mesh.h"
#include "runtime/field/process.h"
#include "src/values/value.h"

// Of known coordinates that are taken as planar only because the model does not say.
void warn_of_degrees(CompileContext *ctx, const Value *x, const Value *y, Span span);
// Of coordinates on the globe that are named latitude first.
void warn_of_swap(CompileContext *ctx, const Value *x, const Value *y, Span span);

// Of a covariance's first parameter whose value, or all of whose prior, leaves even
// neighbouring sites uncorrelated.
void warn_of_short_range(CompileContext *ctx, const Process *process, const Value *parameter);

// Of a range whose value, or whose prior's median, the mesh cannot represent.
void warn_of_range_on_mesh(CompileContext *ctx, const Mesh *mesh, const Value *range);

#endif
