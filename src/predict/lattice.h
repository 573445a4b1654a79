// Finds the regular grid whose cells some points are the centres of.
#ifndef TGM_PREDICT_LATTICE_H
#define TGM_PREDICT_LATTICE_H

#include "src/data/gis/raster.h"

// `xy` has x and y for each point. Sets the size and the position of `frame`, with north up. False
// if the points lie on no grid, or fill under a hundredth of it.
bool lattice_of_points(Arena *arena, const double *xy, size_t count, Raster *frame);

// The cell that holds a point of the frame, counting along the rows from the top left.
size_t lattice_cell(const Raster *frame, const double xy[2]);

#endif
