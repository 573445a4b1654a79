// Where the rows of the data lie, whether or not the model has a field there.
#ifndef TGM_COMPARE_ROW_PLACES_H
#define TGM_COMPARE_ROW_PLACES_H

#include "src/compile/compile.h"

// A point for each row: from the model's first coordinates, or else the middles of the polygons of
// its graph. NULL if it has neither.
const Points *row_points(Arena *arena, const Compiled *compiled);

// By point: the name of the square of that side which holds it, such as "3_12". On the globe the
// side is in km, and the squares are those of an equal-area map.
const char *const *point_blocks(Arena *arena, const Points *points, double side);

#endif
