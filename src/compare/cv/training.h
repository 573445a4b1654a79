// Samples or fits a model that lacks one fold, and gives its draws to the model with all the data.
#ifndef TGM_COMPARE_CV_TRAINING_H
#define TGM_COMPARE_CV_TRAINING_H

#include "src/predict/posterior.h"
#include "src/run/settings.h"

typedef struct TrainingOptions {
  bool fit;
  LaplaceMethod method;
  Settings fixed;
  size_t chains, warmup, draws; // of a run; 0 draws for as many as it needs
  bool has_warmup;
  size_t scored_draws; // that the predictions come from, or 0 for the usual number
} TrainingOptions;

typedef struct Training {
  const Compiled *whole;
  Posterior posterior;    // a run's draws are replayed straight into the whole model
  State *state;           // of a fit's own model
  const Quantity **twins; // by variable of the whole model: its quantity in a fit's
  size_t draws;
  const char *problem; // why it has not converged, or NULL
} Training;

// `inputs` gives the arena and the messages. On failure: an error, and false.
bool train(Inputs *inputs, const Compiled *whole, const Compiled *reduced,
           const TrainingOptions *options, uint64_t seed, size_t threads, Training *training);

// Sets every unknown in a state of the whole model. False if the draw cannot be used.
bool training_restore(const Training *training, size_t draw, gsl_rng *rng, State *state);

#endif
