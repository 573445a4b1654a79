// Initial values as BUGS and R write them.
#ifndef TGM_RUN_ARRAY_SETTINGS_H
#define TGM_RUN_ARRAY_SETTINGS_H

#include "src/data/arrays.h"
#include "src/run/settings.h"

// For a file that file_holds_arrays. Each of its lists is for one chain, and NA is no value.
bool settings_from_arrays(Inputs *inputs, const InputFile *file, SettingsByChain *chains);

#endif
