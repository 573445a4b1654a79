// The observations that cross-validation can leave out, and how each is scored.
#ifndef TGM_COMPARE_CV_OBSERVATIONS_H
#define TGM_COMPARE_CV_OBSERVATIONS_H

#include "src/compile/compile.h"

typedef enum ScoringKind {
  SCORED_APART,       // its variable's values are independent given their parents
  SCORED_AS_VECTOR,   // they are in one row, and have one density between them
  SCORED_CONDITIONAL, // they have a joint normal law, across rows
} ScoringKind;

typedef struct CvObservation {
  Index variable, element; // in the model with all the data
  Index quantity, position;
  // Of the data. If no response is tied to rows, each value or vector counts as one.
  Index row;
  ScoringKind kind;
} CvObservation;

// In the order of the variables, and of their elements.
typedef struct CvObservations {
  LIST(CvObservation) all;
  size_t rows;
  bool in_table; // the rows are those of the data
} CvObservations;

// Notes any that must stay in every fold's data. If none can be left out: an error, and false.
bool cv_observations_find(Arena *arena, Messages *messages, const Compiled *compiled,
                          CvObservations *observations);

#endif
