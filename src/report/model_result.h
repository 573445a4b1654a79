// The runs or fits that a report is about, opened and compared.
#ifndef TGM_REPORT_MODEL_RESULT_H
#define TGM_REPORT_MODEL_RESULT_H

#include "src/compare/checks.h"
#include "src/compare/comparison.h"
#include "src/compare/residuals/residual_checks.h"

typedef struct ModelResult {
  const char *name; // its directory, as it was given
  const Manifest *manifest;
  const Source *text; // of the model
  const Compiled *compiled;
  Posterior posterior;
  size_t draws;                // that posterior_restore can give
  const StoredFit *fit;        // NULL for a run
  const Analysis *analysis;    // NULL for a fit
  const ComparedRun *subject;  // NULL for a fit, and for a run of the prior
  CheckList checks;            // none without a subject
  ResidualCheckList residuals; // none for a run of the prior
} ModelResult;

typedef struct ModelResults {
  const ModelResult *items;
  size_t count;
  const Comparison *comparison; // NULL for a run of the prior
} ModelResults;

// On failure, or if several cannot be compared: an error, and false.
bool results_open(Arena *arena, Messages *messages, const char *const *paths, size_t count,
                  size_t threads, ModelResults *results);

// Visits some evenly spaced draws.
typedef struct DrawIterator {
  const ModelResult *result;
  State *state;
  gsl_rng *rng;
  size_t next, count;
} DrawIterator;

DrawIterator draws_begin(Arena *arena, const ModelResult *result, size_t most);
// Moves the state to the next draw that can be restored, if there is one.
bool draws_next(DrawIterator *iterator);

// The mean of each element of a response, given the state. The missing part of a joint law is left
// alone.
void response_expectation(const ModelResult *result, const Quantity *response, State *state,
                          double *out);

#endif
