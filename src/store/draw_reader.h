// Reads any series' draws: from the records, or by computing them again from the unknowns there.
#ifndef TGM_STORE_DRAW_READER_H
#define TGM_STORE_DRAW_READER_H

#include "src/store/replay.h"

// Where a model has the series that a run recomputes. Threads may share it.
typedef struct Recomputation Recomputation;

// On failure: an error, and NULL.
const Recomputation *recomputation_new(const Run *run, const Compiled *compiled);

// Whether the set's records have every unknown that it needs. Those of the subset always do.
bool recomputation_serves(const Recomputation *recomputation, Arena *arena, DrawSet set);

// One thread's.
typedef struct DrawReader DrawReader;

// With no `recomputation`, or one that does not serve the set, it reads only stored columns.
DrawReader *draw_reader_new(Arena *arena, const Draws *draws, const Recomputation *recomputation);

// As records_read, but the window's records count through each chain in turn, and its columns may
// be those of recomputed series. Successive windows with the same columns share their preparation.
// A draw that cannot be restored gives NaN. Returns an errno.
int draw_reader_read(DrawReader *reader, Window window, double *out, size_t record_step,
                     size_t column_step);

// The file that it read last.
const char *draw_reader_path(const DrawReader *reader);

// About how many values it reads or computes at each draw, to give these recomputed columns.
size_t draw_reader_effort(DrawReader *reader, size_t first_column, size_t columns);

#endif
