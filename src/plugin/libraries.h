// The plug-ins of this process: the only native code that an `extern` can reach.
#ifndef TGM_PLUGIN_LIBRARIES_H
#define TGM_PLUGIN_LIBRARIES_H

#include "src/data/inputs.h"

typedef void (*Address)(void);

// Runs the library's code, so `path` must come from the command line and from nowhere else. It is
// called before any thread starts, and the library stays loaded. On failure: an error, and false.
bool plugin_load(Arena *arena, Messages *messages, const char *path);

// Whether there is any, for the extern of this name. If not: an error at `span`.
bool plugins_are_loaded(const Inputs *inputs, const char *name, Span span);

// A function that exactly one plug-in defines itself. That plug-in is noted among the inputs, with
// a warning if they are a run's that used another. On failure: an error at `span`, and NULL.
Address plugin_function(Inputs *inputs, const char *symbol, Span span);

#endif
