// The file of a chain's moments: what it has summed, over every draw, of the series whose draws
// only the thinned subset holds. A run can do without it. Any thread may use these functions.
#ifndef TGM_STORE_STORED_MOMENTS_H
#define TGM_STORE_STORED_MOMENTS_H

#include "runtime/stats/batch_moments.h"
#include "src/store/draw_layout.h"
#include "src/store/records.h"

static inline bool series_has_moments(const Series *series) {
  return series->role == SERIES_REPORTED && !series->monitored && !series->recomputed;
}

// The columns of those series, which the moments hold end to end.
size_t moments_size(const DrawLayout *layout);
// That of the file's one record.
size_t moments_width(const DrawLayout *layout);

// Returns an errno.
int moments_write(Arena *arena, const RecordFile *file, const BatchMoments *moments);
// False, with the moments as they were, unless the file is sound and is of just so many draws.
bool moments_read(Arena *arena, const RecordFile *file, size_t draws, BatchMoments *moments);
// Whether moments_read would find them.
bool moments_are_sound(Arena *arena, const RecordFile *file, size_t draws);
// Of a sound file: reads as many of its columns as `moments` has, from `first` on. Returns an
// errno.
int moments_read_part(Arena *arena, const RecordFile *file, size_t draws, size_t first,
                      BatchMoments *moments);

#endif
