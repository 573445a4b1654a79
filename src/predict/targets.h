// What is to be predicted: the responses, or one named node, each as one value for every row.
#ifndef TGM_PREDICT_TARGETS_H
#define TGM_PREDICT_TARGETS_H

#include "src/predict/extension.h"

typedef enum PredictionType {
  PREDICT_LINK,
  PREDICT_EXPECTED,
  PREDICT_VALUE,       // a new observation, or the value of a node that is not a response
  PREDICT_LOG_DENSITY, // of Prediction.given, and 0 where that is missing
  PREDICT_COUNT,
} PredictionType;

// One value for each new row: a response, one column of a response, or some other node.
typedef struct Prediction {
  const char *name;
  bool is_response;
  bool has_children;       // it is observed, but something else is drawn given it
  bool has[PREDICT_COUNT]; // a vector's density goes with its first column
  const double *given;     // the responses in the new rows, with NaN where missing; or NULL
} Prediction;

typedef struct PredictOptions {
  // Each may be a node, or the label of some lines of the responses: "expected", "y:link". They
  // differ in which they take a name for that is both. With neither, all the lines are predicted.
  const char *node, *quantity;
  // Whether the rows of a batch must have their joint law, as a joint density needs. Otherwise a
  // process may be drawn at each new site on its own, which is much faster.
  bool joint;
  bool densities; // whether PREDICT_LOG_DENSITY is needed; if it cannot be had, that is an error
  bool unbiased;  // whether a fit's effects are drawn about their mean, and not their mode
} PredictOptions;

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

// One line of the output for each row.
typedef struct Line {
  const char *label;
  size_t prediction;
  PredictionType type;
} Line;
typedef LIST(Line) LineList;

// Whether a name has the form of such a label.
bool is_line_label(const char *name);

// Those that `label` names, or all if it is NULL. If there are none: an error.
LineList find_lines(Arena *arena, Messages *messages, RowTargetList targets, const char *label);

#endif
