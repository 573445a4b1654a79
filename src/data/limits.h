// How large an input may be. docs/reference/limits.md states the same figures.
#ifndef TGM_DATA_LIMITS_H
#define TGM_DATA_LIMITS_H

enum {
  MAX_FILE_MB = 256, // on disk, and again once decompressed
  MAX_FILE_BYTES = MAX_FILE_MB << 20,
  MAX_ROWS = 10000000,
  MAX_COLUMNS = 20000,
  MAX_CELLS = 50000000,
  MAX_EDGES = 10000000,
};

#endif
