// Distributions and structures as values, before a statement draws anything from them.
#ifndef TGM_BUILTINS_LAW_H
#define TGM_BUILTINS_LAW_H

#include "runtime/field/process.h"
#include "src/builtins/builtin.h"
#include "src/values/broadcast.h"

// A structure or a covariance laid on its nodes. The value's shape is the field's.
typedef struct StructureValue {
  const Structure *structure;
  const Sites *copies;
  size_t copy_count;
  bool scaled;
  NodeId theta;
  const Field *field;              // if it is made already, or else NULL
  const Process *process;          // of a covariance, which has no `structure`
  const struct SmoothTerm *smooth; // whose wiggles its nodes are, or NULL
  // If some nodes of a process coincide: its distinct sites, and the first node of each.
  const Dimension *sites;
  const Index *node_of_site;
  const struct MeshInterpolation *interpolation; // if it rests on a mesh: see interpolation.h
  NodeId connected; // if its islands are held at 0: that for each of them, and 1 elsewhere
  bool absolute;    // its energy sums the absolute differences of neighbours, not their squares
} StructureValue;

typedef struct LawValue {
  LawKind kind;
  const char *name; // as the model calls it
  const Distribution *distribution;
  const Multivariate *multivariate;
  size_t argument_count;
  const Value *arguments[MAX_PARAMETERS];
  const Value *lower, *upper;
  const Value *above, *below; // what is not observed is known to lie between these
  const Value *right, *left;  // tests of where an observed value is only a lower or an upper bound
  const Value *structure, *sd, *mean;
  bool is_ordinal;       // categorical, with weights from cut points
  bool symmetric;        // a univariate law, for each element of a matrix's upper triangle
  const Value *diagonal; // of such a matrix: a law or a value of its own, or NULL
} LawValue;

static inline bool law_is_censored(const LawValue *law) {
  return law->above || law->below || law->right || law->left;
}

const Value *law_value(const CompileContext *ctx, const LawValue *law, Span span);

// The law with its arguments broadcast to one shape. False if they do not fit it.
bool broadcast_law(CompileContext *ctx, LawValue *law, const Broadcast *broadcast);
Law runtime_law(const LawValue *law);
// What turns the log density of a field `x` with an `absolute` structure from Gaussian to its own.
NodeId absolute_tilt(CompileContext *ctx, const LawValue *law, NodeId x);

// kron(a, b), of two structures that rest on no mesh.
const Value *structure_product(const Call *call, const Value *a, const Value *b);

// A column of the data as labels, with none missing.
const Value *as_factor(CompileContext *ctx, const Value *value);

// Each check passes a value that it can find no fault with, and otherwise reports it.

// `name` is the parameter of `owner` that the value is given for.
bool check_argument(CompileContext *ctx, const Value *value, Domain domain, const char *name,
                    const char *owner);
// The same for one number, which lies strictly between the bounds.
bool check_scalar(CompileContext *ctx, const Value *value, const char *name, const char *owner,
                  double lower, double upper);
// The side of a matrix that is factorised in full.
bool check_order(CompileContext *ctx, Span span, size_t order);
bool check_symmetric(CompileContext *ctx, const Value *matrix, const char *owner,
                     bool unit_diagonal);

#endif
