// What is to be predicted: the responses, or one named node, each as one value for every row.
#ifndef TGM_PREDICT_TARGETS_H
#define TGM_PREDICT_TARGETS_H

#include "src/predict/extension.h"
#include "src/predict/predictor.h"

// The arrays are by row of the compiled model, fitted rows included.
typedef struct RowTarget {
  Prediction prediction;
  const Quantity *quantity;
  NodeId node;
  const Index *element;  // of the node
  const Member *members; // of a response with a law for each row; otherwise NULL
} RowTarget;
typedef LIST(RowTarget) RowTargetList;

// `given` starts at the first new row. On failure: an error, and an empty list.
RowTargetList find_targets(Arena *arena, Messages *messages, const Compiled *compiled,
                           PredictOptions options);

#endif
