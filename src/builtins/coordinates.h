// Points, and the ids that tie them to the rows of the data.
#ifndef TGM_BUILTINS_COORDINATES_H
#define TGM_BUILTINS_COORDINATES_H

#include "runtime/field/points.h"
#include "src/builtins/builtin.h"

// A column of the data as labels, one for each row and none missing.
const Value *as_ids(CompileContext *ctx, const Value *ids);

// With no ids, each distinct position is a point, labelled by its coordinates. Vectors
// that are not columns of a table give a point for each element. With no `y` they lie on a line.
const Value *points_located(CompileContext *ctx, const Value *x, const Value *y, const Value *ids,
                            bool lonlat, Span span);
// The same points under other ids, if there are any.
const Value *points_renamed(CompileContext *ctx, const Value *points, const Value *ids, Span span);

// The points of a VALUE_POINTS. Those that only new rows have are left out if `fitted_only`.
typedef LIST(Point) PointList;
PointList points_listed(const CompileContext *ctx, const Value *points, bool fitted_only);

bool as_distance(CompileContext *ctx, const Value *value, double *distance);

// Keeps the names of the first pair of columns that serve as coordinates, for `predict`.
void record_coordinate_columns(const CompileContext *ctx, const Value *x, const Value *y);

// Called by add_coordinates.
void add_rasters(Arena *arena, BuiltinList *list);
void add_meshes(Arena *arena, BuiltinList *list);

#endif
