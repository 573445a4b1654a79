// Compiles a stored run's model again, and puts a state back at any draw of the thinned subset.
#ifndef TGM_STORE_REPLAY_H
#define TGM_STORE_REPLAY_H

#include "runtime/dag/state.h"
#include "src/store/stored_run.h"

// From the run's own copies of its inputs. On failure: errors, and NULL.
const Compiled *run_compile(const Run *run);
// The same with no messages, which were given when the run was made; or the model that it has.
const Compiled *run_compile_quietly(const Run *run);

// Threads may share a replay.
typedef struct Replay Replay;

// Matches the model's unobserved variables to the stored series, by name and labels. On failure:
// an error, and NULL.
const Replay *replay_new(const Run *run, const Compiled *compiled);

// The subset's column of each of an unobserved variable's values, or of a copula's normal scores.
const Index *replay_columns(const Replay *replay, size_t variable);

// Draws count from 0, through each chain in turn.
size_t replay_count(const Replay *replay);

// `arena` is the calling thread's, for scratch. False if the draw cannot be read, or if it has a
// value that was rounded to the edge of its support.
bool replay_restore(const Replay *replay, Arena *arena, size_t draw, State *state);

// One thread's means of restoring many draws in turn, in just the unknowns that some nodes need.
typedef struct Restorer Restorer;

// `nodes` marks those, by id. NULL if the set's records lack one of the unknowns.
Restorer *restorer_new(Arena *arena, const Replay *replay, DrawSet set, const bool *nodes);
// Returns an errno: EDOM for a value that was rounded out of its support.
int restorer_restore(Restorer *restorer, size_t draw, State *state);
// How many columns it reads of each record.
size_t restorer_width(const Restorer *restorer);

#endif
