// Trains a model with each fold left out in turn, and scores what was left out.
#ifndef TGM_COMPARE_CV_CROSS_VALIDATION_H
#define TGM_COMPARE_CV_CROSS_VALIDATION_H

#include "src/compare/cv/folds.h"
#include "src/compare/cv/result.h"
#include "src/compare/cv/training.h"

typedef struct CrossValidation {
  Inputs *inputs;           // that the whole model was compiled from,
  CompileOptions compiling; // and how
  const Compiled *whole;
  CvObservations observations;
  Folds folds;
  TrainingOptions training;
  uint64_t seed;
  size_t only_fold; // from 1; or 0 for them all
  size_t threads;
  void (*show)(size_t done, size_t count); // or NULL; called by any thread, as each fold ends
} CrossValidation;

// Adds the folds and the points. A fold's result does not depend on which others are run, nor on
// the threads. On failure: errors, and false.
bool cross_validate(const CrossValidation *request, CvResult *result);

#endif
