// Predicts for new rows from each stored draw of a run.
//
// The model is compiled again with the new rows after the fitted ones. What the fitted model has is
// copied from a draw; what only the new rows have, such as the effect of an unseen group or a field
// at a new site, is drawn given that. The responses of the new rows are never conditioned on.
#ifndef TGM_PREDICT_PREDICTOR_H
#define TGM_PREDICT_PREDICTOR_H

#include "src/store/stored_fit.h"
#include "src/store/stored_run.h"

#include <gsl/gsl_rng.h>

typedef enum Aspect {
  ASPECT_LINK,
  ASPECT_EXPECTED,
  ASPECT_VALUE,       // a new observation, or the value of a node that is not a response
  ASPECT_LOG_DENSITY, // of Prediction.given, and 0 where that is missing
  ASPECT_COUNT,
} Aspect;

// One value for each new row: a response, one column of a response, or some other node.
typedef struct Prediction {
  const char *name;
  bool is_response;
  bool has_children;      // it is observed, but something else is drawn given it
  bool has[ASPECT_COUNT]; // a vector's density goes with its first column
  const double *given;    // the responses in the new rows, with NaN where missing; or NULL
} Prediction;

typedef struct PredictOptions {
  const char *node; // or NULL for the responses
  // Whether the rows of a batch must have their joint law, as a joint density needs. Otherwise a
  // process may be drawn at each new site on its own, which is much faster.
  bool joint;
  bool densities; // whether ASPECT_LOG_DENSITY is needed; if it cannot be had, that is an error
} PredictOptions;

typedef struct Predictor Predictor;

// On failure each of these reports an error, and returns NULL.
const Table *new_rows_read(Arena *arena, Messages *messages, const char *path);
const Predictor *predictor_new(const Run *run, const Table *new_rows, PredictOptions options);

// Its draws are from the Gaussian about the fit's effects, and there are as many as are asked for.
const Predictor *predictor_of_fit(const StoredFit *fit, const Table *new_rows,
                                  PredictOptions options);

size_t predictor_draw_count(const Predictor *predictor);
size_t prediction_count(const Predictor *predictor);
const Prediction *prediction_at(const Predictor *predictor, size_t position);

// Some successive new rows. It holds only what they depend on, and belongs to one thread.
typedef struct RowBatch RowBatch;

// On failure: an error in `messages`, and NULL.
RowBatch *row_batch_new(Arena *arena, Messages *messages, const Predictor *predictor, size_t first,
                        size_t count);

// Moves to a stored draw, and draws what is new. False if that draw cannot be used.
bool row_batch_move(RowBatch *batch, size_t draw, gsl_rng *rng);

// One value for each row of the batch, or NaN where its law's arguments are invalid. Each call for
// a response's ASPECT_VALUE draws again.
void row_batch_read(RowBatch *batch, size_t prediction, Aspect aspect, gsl_rng *rng, double *out);

#endif
