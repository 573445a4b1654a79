// Decides what a run keeps of each draw, and reads it from a chain's state.
#ifndef TGM_RUN_RECORDER_H
#define TGM_RUN_RECORDER_H

#include "runtime/dag/state.h"
#include "src/store/model_series.h"
#include "src/store/stored_run.h"

typedef struct Recorder {
  DrawLayout layout;
  IndexList sources; // the node of each series, but for the log likelihoods
  const Index
      *points; // the layout's place for each of the model's log likelihoods; NULL if in order
} Recorder;

// `monitor` names the quantities of which every draw is kept; if it is empty, those that are not
// wide. On failure: errors, and NULL.
const Recorder *recorder_new(Arena *arena, Messages *messages, const Compiled *compiled,
                             TextList monitor);

// For more records of a stored run, whose columns an earlier version may have chosen. On failure:
// an error, and NULL.
const Recorder *recorder_of_run(const Run *run, const Compiled *compiled);

// The run's place for each of the model's log likelihoods, or NULL if it holds other ones.
const Index *points_in_run(const Run *run, const Compiled *compiled);

// The same without the log likelihoods, for a run that needs no criteria.
const Recorder *recorder_without_log_lik(Arena *arena, const Recorder *recorder);

// The same, but a long series that has more values than the model has unknowns, and that follows
// from them row by row, is left to be recomputed. The model must compile from the run's inputs
// alone.
const Recorder *recorder_recomputing(Arena *arena, const Recorder *recorder,
                                     const Compiled *compiled);

// Fills one record of the set.
void recorder_read(const Recorder *recorder, DrawSet set, State *state, double *out);

// Fills in one draw of the series that have moments.
void recorder_read_for_moments(const Recorder *recorder, State *state, double *out);

// How many draws the thinned subset has in all, unless the user says otherwise.
size_t recorder_default_subset(const Recorder *recorder);

// Each of an observed variable's log likelihoods goes to its place in `out`; with no `places`, in
// order.
void log_lik_read(State *state, const Variable *variable, const Index *places, double *out);

#endif
