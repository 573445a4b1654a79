// Lets shapelib read files that are held in memory.
#ifndef TGM_DATA_GIS_SHAPELIB_HOOKS_H
#define TGM_DATA_GIS_SHAPELIB_HOOKS_H

#include "src/data/inputs.h"

#include <shapefil.h>

// For the next SHPOpenLL or DBFOpenLL on this thread: `file` is the .shp or the .dbf, and `index`
// the .shx or NULL.
SAHooks shapelib_hooks(const InputFile *file, const InputFile *index);

#endif
