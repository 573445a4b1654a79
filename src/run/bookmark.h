// Decides where each chain of a stored run takes up again.
#ifndef TGM_RUN_BOOKMARK_H
#define TGM_RUN_BOOKMARK_H

#include "src/store/checkpoint.h"
#include "src/store/replay.h"

typedef enum Footing {
  FOOTING_FRESH,   // from its beginning
  FOOTING_EXACT,   // from its tuning, as if it had never stopped
  FOOTING_RETUNED, // from its position, with another warm-up
} Footing;

// Zeroed for a new chain.
typedef struct Bookmark {
  Footing footing;
  size_t draws; // that stand
  Archive tuning;
  const Replay *position; // its last draw is where the chain stood; or NULL if that is not known
} Bookmark;

// One for each chain. Sets the run's counts of records to those that stand, and warns of each file
// that it passes over.
const Bookmark *find_bookmarks(Run *run, const Compiled *compiled);

void report_retuning(const Run *run, size_t chain, const char *path, const char *reason);

#endif
