// Where and when the rows of the data lie, whether or not the model has a field there.
#ifndef TGM_COMPARE_ROW_POINTS_H
#define TGM_COMPARE_ROW_POINTS_H

#include "src/compile/compile.h"

// The middle of the box that holds it; NaN if it is empty.
void outline_middle(const Outline *outline, double *xy);

// A point for each row: from the model's first coordinates, or else the middles of the polygons of
// its graph. NULL if it has neither.
const Points *row_points(Arena *arena, const Compiled *compiled);

// The column that tells apart the copies of a field in space: its times, or its variables. NULL if
// the model has no such field.
const Column *field_time_column(const Compiled *compiled);
// That; or else a column of dates, or one with a name such as `year`; or NULL.
const Column *time_column(const Compiled *compiled);

// By point: the name of the square of that side which holds it, such as "3_12". On the globe the
// side is in km, and the squares are those of an equal-area map.
const char *const *point_blocks(Arena *arena, const Points *points, double side);

#endif
