// The formats of GIS that are recognised but not read.
#ifndef TGM_DATA_GIS_OTHER_FORMATS_H
#define TGM_DATA_GIS_OTHER_FORMATS_H

#include "src/data/inputs.h"

// What the file is, and how to convert it; or NULL.
const char *other_gis_format(Arena *arena, const InputFile *file);

// If it is one of them: an error, and true.
bool refuse_other_gis_format(Inputs *inputs, const InputFile *file);

#endif
