// The file of a chain's tuning: all that its later draws depend on, in a form that only the same
// version of tgmc on the same kind of processor can use. Any thread may use these functions.
#ifndef TGM_STORE_CHECKPOINT_H
#define TGM_STORE_CHECKPOINT_H

#include "runtime/base/archive.h"
#include "src/store/stored_run.h"

typedef enum TuningState {
  TUNING_SOUND,
  TUNING_ABSENT,
  TUNING_DAMAGED, // or of another run
  TUNING_FOREIGN,
} TuningState;

typedef struct Tuning {
  TuningState state;
  const char *maker; // of one that is foreign
  size_t draws;      // of one that is sound: how many the chain had made,
  Archive rest;      // and what was added after tuning_begin
} Tuning;

// `chain` is a position among the run's chains.
Archive tuning_begin(Arena *arena, const Run *run, size_t chain, size_t draws);
// Replaces the file, whole or not at all, and every SYNC_SECONDS the fallback too. The chain's
// draws must have been flushed. Returns an errno.
int tuning_write(Archive *archive, const Run *run, size_t chain);

// The fallback serves if the file is lost, damaged or ahead of the draws on disk.
Tuning tuning_read(Arena *arena, const Run *run, size_t chain);

#endif
