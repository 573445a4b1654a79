// Chooses the directory that a run is written to, and keeps other writers out of it.
#ifndef TGM_STORE_DESTINATION_H
#define TGM_STORE_DESTINATION_H

#include "src/store/files.h"

typedef struct Destination {
  const char *path;  // or NULL for the first free runs/MODEL-N
  const char *model; // the model's path
  bool force;        // an earlier run may be replaced
} Destination;

// Whether the directory may be written, as things stand. Changes nothing. If not: an error.
bool destination_check(Arena *arena, Messages *messages, const Destination *destination);

// Makes the directory, or clears an earlier run from it, and holds its lock until the arena is
// freed. On failure: an error, and NULL.
const Folder *destination_claim(Arena *arena, Messages *messages, const Destination *destination);

// On failure each reports an error and returns false.
bool folder_lock(const Folder *folder);    // until its arena is freed
bool remove_results(const Folder *folder); // the files that are computed from the draws

#endif
