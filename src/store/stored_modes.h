// What the search for modes found, as run.json keeps it for the verdict.
#ifndef TGM_STORE_STORED_MODES_H
#define TGM_STORE_STORED_MODES_H

#include "src/store/json.h"

enum { MOST_STORED_MODES = 32, MOST_MARKS = 8 };

// A value that tells modes apart.
typedef struct ModeMark {
  const char *series;
  size_t element;
  const double *mean, *sd; // by mode
} ModeMark;

// A parameter that the data would put far out in its prior.
typedef struct PriorConflict {
  const char *name; // NULL if there is none
  double value, prior_median;
  bool is_overruled; // the prior has kept the posterior away from that value
} PriorConflict;

typedef struct StoredModes {
  size_t starts; // that were tried; 0 if there was no search
  size_t count;  // of the modes that are not negligible, heaviest first
  size_t major;  // of those that chains were to start in
  bool unfinished, symmetric;
  const double *shares; // as estimated
  LIST(ModeMark) marks; // the most telling first
  PriorConflict conflict;
} StoredModes;

json_t *stored_modes_encode(Arena *arena, const StoredModes *modes);
// `object` may be NULL.
StoredModes stored_modes_decode(JsonReader *reader, const json_t *object);

#endif
