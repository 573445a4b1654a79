// Compiles a model file and its data to a DAG, and names the DAG's parts as the user does.
#ifndef TGM_COMPILE_COMPILE_H
#define TGM_COMPILE_COMPILE_H

#include "runtime/dag/model.h"
#include "src/data/table.h"
#include "src/graph/graph.h"
#include "src/text/text_list.h"

typedef struct Axis {
  const char *name; // the column that labels it, or NULL
  size_t length;
  const char *const *labels; // NULL for positions 1 to `length`
} Axis;

// How the data block makes a random name's data.
typedef struct Derivation {
  Span span;
  size_t column_count; // 0 unless each value is a one-to-one function of one cell of its row
  const char *const *columns;
  double (*inverse)(double);
} Derivation;

// A numeric name of the model: `b`, `mu`, `phi.spatial`, `deaths`.
typedef struct Quantity {
  const char *name;
  Span span;            // its definition
  const char *law_name; // the distribution as written, or NULL if it is not random
  NodeId node;          // its values; the last axis varies fastest
  size_t axis_count;
  const Axis *axes;
  IndexList variables; // the model's variables that its statements made
  IndexList parents;   // the quantities that its definition reads
  bool is_field;
  bool is_fixed;
  bool per_row;        // one value for each row of the data
  bool per_node;       // one value for each node of a graph or a field
  bool hidden;         // a parameter that only serves another quantity, and is not reported
  const char *column;  // the data that observe it, or NULL
  const double *data;  // those data, with NaN where missing
  const Graph *graph;  // that of the field it is, or is computed from; or NULL
  const Index *at_row; // the element that each row of the data looks up, or NULL
  const Derivation *derivation; // or NULL
  const Index *unpacked;        // if its array has holes: each element's position there
  NodeId row_node; // of a tgmrf, if new rows have margins of their own: its value for each row
} Quantity;

static inline bool is_response(const Quantity *quantity) {
  return quantity->data && quantity->variables.count > 0;
}

// Where censored values are known to lie.
typedef struct CensoringWindow {
  Law law;             // of the values themselves
  NodeId lower, upper; // inclusive; NO_NODE for an open end
} CensoringWindow;

// A `~` statement, as Variable.statement counts them.
typedef struct RandomSite {
  Span span;
  Index quantity;
  const Index *element; // each of its values' position in the quantity, or NULL if they are all
  const CensoringWindow *window; // if what it observes is that values lie there; or NULL
} RandomSite;

typedef struct FixedValue {
  const char *name;
  const double *values;
  size_t count;
} FixedValue;

// Rows to predict. They follow the kept rows, and change nothing that is computed from those.
typedef struct NewRows {
  const Table *table;
  const char *const *groups; // columns that it may lack: each of its rows is then a new level
  size_t group_count;
} NewRows;

// Observations to leave out of the likelihood.
typedef struct Withheld {
  const char *name;
  const bool *elements; // by position in the name's array, holes and all
  size_t count;
} Withheld;

typedef struct CompileOptions {
  const char *model_path;
  const char *const *data_paths;
  size_t data_count;
  bool ignore_observations; // the data give sizes and covariates only
  const FixedValue *fixed;  // random names to hold at these values
  size_t fixed_count;
  bool estimates_undefined; // a name with no definition is a parameter, with a flat prior
  // For a simulation: a name with no random child is per row, as if it had a column, and what is
  // computed from fixed values alone is still a quantity.
  bool simulating;
  bool only_for_chains; // nothing will be drawn from the prior, nor weighed against it
  NewRows new_rows;
  const Withheld *withheld;
  size_t withheld_count;
} CompileOptions;

typedef struct Compiled {
  const Model *model;
  LIST(Quantity) quantities; // in the order of the model's text
  LIST(Quantity) graphs;     // each named graph: only its name, axes, graph and at_row are set
  LIST(const struct Smooth *) smooths; // see src/builtins/smooth.h
  LIST(RandomSite) sites;
  const Table *rows;                 // the kept and joined rows, or NULL with no data
  size_t fitted_rows;                // the rest of them are new
  const char *new_path;              // the file of those
  const char *coordinate_columns[2]; // as in Rows
  const Points *row_points;          // likewise
  TextList account; // what was understood of the data: rows, joins, graphs, orders and units
  TextList implicit_parameters; // the undefined names that `estimates_undefined` made parameters
} Compiled;

// On failure: errors in inputs->messages, and NULL.
const Compiled *compile(Inputs *inputs, const CompileOptions *options);

// "b[intercept]", "Lambda[1974-78,1979-84]", "rho".
const char *quantity_element_name(Arena *arena, const Quantity *quantity, size_t element);

#endif
