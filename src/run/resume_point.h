// Decides where each chain of a stored run takes up again.
#ifndef TGM_RUN_RESUME_POINT_H
#define TGM_RUN_RESUME_POINT_H

#include "src/store/checkpoint.h"
#include "src/store/replay.h"

typedef enum ResumeMode {
  RESUME_FRESH,   // from its beginning
  RESUME_EXACT,   // from its tuning, as if it had never stopped
  RESUME_RETUNED, // from its position, with another warm-up
} ResumeMode;

// Zeroed for a new chain.
typedef struct ResumePoint {
  ResumeMode mode;
  size_t draws;           // that stand
  const Replay *position; // its last draw is where the chain stood; or NULL if that is not known
} ResumePoint;

// One for each chain. Sets the run's counts of records to those that stand, and warns of each file
// that it passes over.
ResumePoint *find_resume_points(Run *run, const Compiled *compiled);

void report_retuning(const Run *run, size_t chain, const char *path, const char *reason);

#endif
