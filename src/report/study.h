// The runs or fits that a report is about, opened and compared.
#ifndef TGM_REPORT_STUDY_H
#define TGM_REPORT_STUDY_H

#include "src/compare/checks.h"
#include "src/compare/comparison.h"
#include "src/predict/posterior.h"

typedef struct Study {
  const char *name; // its directory, as it was given
  const Manifest *manifest;
  const Source *text; // of the model
  const Compiled *compiled;
  Posterior posterior;
  size_t draws;               // that posterior_restore can give
  const StoredFit *fit;       // NULL for a run
  const Analysis *analysis;   // NULL for a fit
  const ComparedRun *subject; // NULL for a fit, and for a run of the prior
  CheckList checks;           // none without a subject
} Study;

typedef struct Studies {
  const Study *items;
  size_t count;
  const Comparison *comparison; // NULL for a run of the prior
} Studies;

// On failure, or if several cannot be compared: an error, and false.
bool studies_open(Arena *arena, Messages *messages, const char *const *paths, size_t count,
                  size_t threads, Studies *studies);

// Visits some evenly spaced draws.
typedef struct Tour {
  const Study *study;
  State *state;
  gsl_rng *rng;
  size_t next, count;
} Tour;

Tour tour_new(Arena *arena, const Study *study, size_t most);
// Moves the state to the next draw that can be restored, if there is one.
bool tour_next(Tour *tour);

static inline bool is_response(const Quantity *quantity) {
  return quantity->data && quantity->variables.count > 0;
}

// The mean of each element of a response, given the state. The missing part of a joint law is left
// alone.
void response_expectation(const Study *study, const Quantity *response, State *state, double *out);

#endif
