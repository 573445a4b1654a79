// What a run was given, how it was sampled and how far it got: run.json.
#ifndef TGM_STORE_MANIFEST_H
#define TGM_STORE_MANIFEST_H

#include "runtime/mcmc/chain.h"
#include "src/data/inputs.h"
#include "src/store/draw_layout.h"
#include "src/store/json.h"
#include "src/store/stored_modes.h"

// A run that was killed is still marked as running.
typedef enum RunStatus { RUN_RUNNING, RUN_INTERRUPTED, RUN_COMPLETE } RunStatus;

typedef struct RunOptions {
  size_t warmup, draws, thin;     // per chain
  size_t subset_draws;            // per chain
  size_t subset_takes, subset_of; // it takes so many draws of every so many
  // If the run chooses its own length, that of its first round; or else 0. `draws` is then the end
  // of the latest round.
  size_t first_draws;
  bool apart; // its chains ran apart, and so have not chosen yet
  bool prior;
  TextList monitor, sampler;
  const char *init; // or NULL
} RunOptions;

// Whether the run is to be judged at the end of its round, and may then go on.
static inline bool length_is_open(const RunOptions *options) {
  return options->first_draws > 0 && !options->apart;
}

// How many of a chain's first `draws` are in the thinned subset.
static inline size_t subset_size(const RunOptions *options, size_t draws) {
  return (size_t)((uint64_t)draws * options->subset_takes / options->subset_of);
}

// The number, from 1, of the draw that is a chain's record `position`, from 0, in the subset.
static inline size_t subset_draw_number(const RunOptions *options, size_t position) {
  const uint64_t takes = options->subset_takes > 0 ? options->subset_takes : 1;
  return (size_t)(((uint64_t)(position + 1) * options->subset_of + takes - 1) / takes);
}

typedef struct StoredInput {
  const char *name; // as the command line or the model gave it
  const char *path; // where it was found, which tells two files of one name apart
  const char *copy; // its file in INPUTS_FOLDER
  const char *hash;
} StoredInput;

// One step of the plan.
typedef struct StoredSampler {
  const char *name, *reason;
  TextList nodes;
} StoredSampler;

typedef struct StoredChain {
  uint64_t id; // from 1
  size_t records[SET_COUNT];
  Tally *tallies; // by sampler
} StoredChain;

typedef struct Manifest {
  const char *version; // of the program that drew the draws
  bool recomputes;     // its layout has series that no record holds
  RunStatus status;
  uint64_t seed;
  const char *model; // this and `data` are names among the inputs
  TextList data;
  RunOptions options;
  LIST(StoredInput) inputs;
  PluginMarks plugins;
  const char *layout_hash;
  LIST(StoredSampler) samplers;
  LIST(StoredChain) chains;
  StoredModes modes;
  double cpu_seconds;
  json_t *fit; // the results of `tgmc fit`, which has no seed, options or chains; or NULL
} Manifest;

bool manifests_share_samplers(const Manifest *a, const Manifest *b);

// On failure each reports an error and returns false.
bool manifest_write(const Folder *folder, const Manifest *manifest);
bool manifest_read(const Folder *folder, Manifest *manifest);

#endif
