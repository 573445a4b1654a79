// The version of the program, and of the run directories that it writes.
#ifndef TGM_STORE_VERSION_H
#define TGM_STORE_VERSION_H

#define TGMC_VERSION "0.4.0"

enum { RUN_FORMAT = 1 };

#endif
