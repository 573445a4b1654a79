// A run on disk: creating one, opening one, and reading its draws. Needs no compiled model.
#ifndef TGM_STORE_STORED_RUN_H
#define TGM_STORE_STORED_RUN_H

#include "src/store/destination.h"
#include "src/store/manifest.h"
#include "src/store/records.h"

typedef struct ChainFiles {
  RecordFile set[SET_COUNT];
  // The checkpoint: one record like the subset's, and the file of checkpoint.h.
  RecordFile position;
  const char *tuning;
  const char *fallback; // an earlier tuning, which a power cut spares
  RecordFile moments;   // see stored_moments.h
} ChainFiles;

typedef struct Run {
  Folder folder;
  Manifest manifest;
  DrawLayout layout;
  LIST(ChainFiles) files;   // in the order of manifest.chains
  const Compiled *compiled; // its model, if that is at hand; or NULL
  RecordFile at_means;      // one record, of the log likelihoods at the posterior means; or none
} Run;

// On failure each of these reports an error, and returns NULL or false.

// Claims the directory and writes all but the draws. The manifest's inputs and hash are set here.
Run *run_create(const Inputs *inputs, const Destination *destination, Manifest manifest,
                const DrawLayout *layout);
// A run with no directory, whose records must be reserved. It cannot fail, and is never saved.
Run *run_in_memory(Arena *arena, Messages *messages, Manifest manifest, const DrawLayout *layout);
// Thins the subset's files to the rate of the options, if they are denser. run.json goes first.
bool run_thin_subset(Run *run);
// Does nothing for a run that recomputes its log likelihoods.
bool run_write_at_means(Run *run, const double *values);
// Brings run.json up to date with the draws on disk.
bool run_save(Run *run, RunStatus status);
// Waits until a chain's draws, and the files that give them their meaning, are on the disk itself.
// For any thread. Returns an errno.
int run_sync_chain(Arena *arena, const Run *run, size_t chain);

// Checks every record. Of a run that is unfinished, it takes those that are sound.
Run *run_open(Arena *arena, Messages *messages, const char *path);
// The same, to be written to: it holds the run's lock until the arena is freed.
Run *run_reclaim(Arena *arena, Messages *messages, const char *path);
// The run's copies of its model and data, sealed.
Inputs *run_inputs(const Run *run);

// What a fit shares with a run: copying the inputs and listing them, and reading them back.
bool store_inputs(const Folder *folder, const Inputs *inputs, Manifest *manifest);
Inputs *stored_inputs(const Folder *folder, const Manifest *manifest);

// Chains of one length.
typedef struct Draws {
  size_t chains, length, width;
  const RecordFile *files;
  DrawSet set;
} Draws;

static inline size_t draws_total(const Draws *draws) {
  return draws->chains * draws->length;
}

// If the chains differ in length, the longest of them cut alike so as to keep the most draws.
Draws run_draws(const Run *run, DrawSet set);

// Returns false. `error` is an errno.
bool report_unreadable(Messages *messages, const char *path, int error);

#endif
