// What an expression stands for while compiling: a node of the DAG with its shape and its origin,
// or a graph, a structure or a distribution, which exist only then.
//
// Values never change. A function that cannot make one reports why and returns NULL; one that is
// given NULL for a value returns NULL in silence, so that one mistake gives one message.
#ifndef TGM_VALUES_VALUE_H
#define TGM_VALUES_VALUE_H

#include "src/values/rows.h"

typedef enum ValueKind {
  VALUE_NUMBERS,
  VALUE_LABELS, // text or groups: the node holds positions in `levels`
  VALUE_DESIGN, // numbers, kept sparse until something other than a product needs them
  VALUE_POINTS,
  VALUE_GRAPH, // its shape is its nodes
  VALUE_MESH,
  VALUE_STRUCTURE,
  VALUE_LAW,
  VALUE_ABSENT, // an optional argument of a def that was left out
} ValueKind;

// A loop's variable, and the dimension that it was seen to count along.
typedef struct Counter {
  const Dimension *along;
} Counter;

// The parameters behind a value whose shapes a use of it would constrain.
enum { MAX_UNRESOLVED = 4 };
typedef struct Unresolved {
  size_t count;
  struct ShapeVariable *items[MAX_UNRESOLVED];
} Unresolved;

typedef struct Value {
  ValueKind kind;
  bool is_data_matrix; // so that `*` is a matrix product
  bool is_test;        // the 0 or 1 of a comparison
  bool is_grouped;     // by group(), so that its text is meant as labels
  Span span;
  Shape shape;
  size_t batch; // if not 0, the node holds one array of `shape` for each of so many iterations
  NodeId node;
  const Dimension *levels;     // of labels; of numbers, the categories that they are drawn from
  DataColumn *column;          // if its elements are cells of a column
  const Index *row;            // the row of the data that each element comes from, or NULL
  Counter *counter;            // if it is a loop's variable
  const struct Value *by_node; // if it is a field seen through each row's own margin: the field
  Unresolved unresolved;
  union {
    const Sparse *design;
    const Points *points;
    const struct Mesh *mesh;
    const struct StructureValue *structure;
    const struct LawValue *law;
  };
} Value;

Value *value_new(const CompileContext *ctx, ValueKind kind, Span span);
Value *value_copy(const CompileContext *ctx, const Value *value);
Value *value_array(const CompileContext *ctx, Span span, Shape shape, size_t batch, NodeId node);
Value *value_constant(const CompileContext *ctx, Span span, Shape shape, size_t batch,
                      const double *values);
Value *value_number(const CompileContext *ctx, Span span, double number);
const Value *value_text(const CompileContext *ctx, Span span, const char *text);
const Value *value_column(const CompileContext *ctx, Span span, DataColumn *column);
const Value *value_at(const CompileContext *ctx, const Value *value, Span span);
// Elements of `value`, which keep their origin.
Value *value_gather(const CompileContext *ctx, const Value *value, const Index *index, Shape shape,
                    size_t batch);

static inline size_t iterations(size_t batch) {
  return batch ? batch : 1;
}
static inline size_t value_length(const Value *value) {
  return iterations(value->batch) * shape_size(&value->shape);
}
// Its values if they are known before sampling, or else NULL.
static inline const double *value_known(const CompileContext *ctx, const Value *value) {
  return node_constant(ctx->model, value->node);
}
static inline const char *value_quote(const CompileContext *ctx, const Value *value) {
  return quote(ctx, value->span);
}
// "a graph", "text"
const char *value_kind_name(const Value *value);

// These check that a value can serve as what they name, and convert it if need be.
const Value *as_kind(CompileContext *ctx, const Value *value, ValueKind kind);
const Value *as_numbers(CompileContext *ctx, const Value *value);
// Numbers known before sampling, the same in every iteration of a loop, with none missing.
const Value *as_data(CompileContext *ctx, const Value *value);
bool as_number(CompileContext *ctx, const Value *value, double *number);
// These two leave the result alone if the value is NULL, as an argument that was left out is.
bool as_option_flag(CompileContext *ctx, const Value *value, bool *flag);
bool as_option_text(CompileContext *ctx, const Value *value, const char **text);

// Whether a value is the same in every iteration. If not, asks for them to be taken one by one.
bool value_unbatched(CompileContext *ctx, const Value *value);

// Whether no known element is missing or NaN or, if it must be `finite`, infinite. If one is: an
// error.
bool value_complete(CompileContext *ctx, const Value *value, bool finite);
// "2.5", "infinite"
const char *number_text(const CompileContext *ctx, double x);
// Says what a known element is and which row it comes from, and how many more are `also` wrong.
void note_element(CompileContext *ctx, const Value *value, size_t element, size_t also);

#endif
