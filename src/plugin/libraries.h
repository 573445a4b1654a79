// The plug-ins of this process: the only native code that an `extern` can reach.
#ifndef TGM_PLUGIN_LIBRARIES_H
#define TGM_PLUGIN_LIBRARIES_H

#include "src/text/messages.h"

typedef void (*Address)(void);

// Runs the library's code, so `path` must come from the command line and from nowhere else. It is
// called before any thread starts, and the library stays loaded. On failure: an error, and false.
bool plugin_load(Arena *arena, Messages *messages, const char *path);

size_t plugin_count(void);

// A function that exactly one plug-in defines itself. On failure: an error at `place`, and NULL.
Address plugin_function(Arena *arena, Messages *messages, const char *symbol, Place place);

#endif
