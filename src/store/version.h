// The version of the program, and of the run directories that it writes.
#ifndef TGM_STORE_VERSION_H
#define TGM_STORE_VERSION_H

#define TGMC_VERSION "0.4.0"

// A run is written in the later format only if it has series to be recomputed, which a reader of
// the first would pass over in silence.
enum { RUN_FORMAT = 1, RECOMPUTING_FORMAT = 2 };

#endif
