// A compiled model: a DAG of flat arrays, and the random variables among them.
//
// The log density is the sum of every element of every variable's terms. Its arguments are the
// unknown nodes, which are unconstrained: a positive variable is exp of its unknown, with the
// Jacobian among its terms. Once built (see build.h and random_variable.h) a model never changes.
#ifndef TGM_DAG_MODEL_H
#define TGM_DAG_MODEL_H

#include "runtime/dist/distribution.h"
#include "runtime/dist/multivariate.h"
#include "runtime/field/field.h"
#include "runtime/math/functions.h"

// A node's inputs have smaller ids than it has. Zero is no node, so a zeroed struct names none.
typedef Index NodeId;
enum { NO_NODE = 0 };

typedef enum NodeKind {
  NODE_CONSTANT,
  NODE_UNKNOWN,
  NODE_MAP,            // elementwise; an input of length 1 is repeated
  NODE_GATHER,         // out_i = x[index_i]
  NODE_SELECT,         // out_i = x[position_i], where the positions are a node too
  NODE_CONCAT,         // the inputs end to end
  NODE_LINEAR,         // a constant matrix times x
  NODE_ARRAY_FUNCTION, // a function of whole vectors or matrices
  NODE_COEFFICIENTS,   // a field's c(theta)
  NODE_LOG_DET,        // a field's log det Q(theta)
  NODE_LOG_SD,         // a field's log marginal sds
  NODE_ENERGY,         // out_i = -x_i (Q x)_i / 2, from x and the coefficients; only ever a term
} NodeKind;

typedef struct Node {
  NodeKind kind;
  size_t length;
  size_t input_count;
  const NodeId *inputs;
  bool positive; // known to be above zero wherever it is defined
  union {
    const double *constant;
    Index variable; // of an unknown
    struct {
      Function function; // FN_COUNT for a distribution's kernel
      Kernel kernel;
      unsigned jumps; // bit k: discontinuous in input k
      const Distribution *distribution;
      InterpolantTable *table;
      bool lacks_gradient; // its partials are differences, too slow and too coarse to sample by
    } map;
    const Index
        *index; // what a gather reads; where each part of a concatenation starts, and the end
    struct {
      Sparse matrix;
      const double *by_column; // the same matrix in full, where it is mostly filled
    } linear;
    struct {
      const ArrayFunction *function;
      size_t order;
    } block;
    const Field *field;
  };
} Node;

typedef enum LawKind {
  LAW_UNIVARIATE,   // independent elements; each argument has their length, or length 1
  LAW_CATEGORICAL,  // values 1 to `order`; arguments[0] has `order` weights, for all or for each
  LAW_MULTIVARIATE, // one vector or matrix of `order`
  LAW_FIELD,        // Gaussian with mean zero and precision Q(theta) / sd^2
  LAW_COPULA,       // the univariate margins, tied by the field's correlations
} LawKind;

typedef struct Law {
  LawKind kind;
  const Distribution *distribution;
  const Multivariate *multivariate;
  size_t order;
  NodeId arguments[MAX_PARAMETERS];
  NodeId lower, upper; // a univariate law's or a margin's truncation, or NO_NODE
  const Field *field;
  NodeId theta; // NO_NODE if the structure has no parameters
  NodeId sd;    // of LAW_FIELD: one value, or one for each node unless it is intrinsic
  NodeId mean;  // of LAW_FIELD, if it is not zero
} Law;

enum { MAX_TERMS = 6 };

// A copula's density with its values held fixed, in place of its Gaussian field.
typedef struct Centred {
  NodeId held[2];    // the scores, and the values on the scale of the margin's link
  NodeId field;      // the unknown that gives those values, at the current parameters
  size_t term_count; // 0 if there is no such form
  NodeId terms[MAX_TERMS];
} Centred;

// A partly observed statement gives two variables, one observed and one not.
typedef struct Variable {
  const char *name;
  Index statement; // the builder's own tag, for its messages
  Law law;
  NodeId value;
  NodeId unknown;       // NO_NODE if observed
  const Index *element; // each element's position in the statement, or NULL if it has them all
  NodeId pointwise;     // of observed, independent elements (or one vector): each log density
  NodeId lower, upper;  // the bounds of a univariate or categorical unknown, or NO_NODE
  NodeId log_sd;        // of a copula: each element's marginal sd in the Gaussian field
  NodeId scores;        // of a copula: each element's normal score
  bool discrete;
  bool implicit; // `law` is not its whole density, or reads its own values: it cannot be drawn
  size_t term_count;
  NodeId terms[MAX_TERMS];
  Centred centred;
} Variable;

typedef struct Model {
  Arena *arena;
  LIST(Node) nodes;
  LIST(Variable) variables; // parents first
  struct Memo *memo;        // the builder's index of what exists
} Model;

static inline const Node *model_node(const Model *model, NodeId id) {
  return &model->nodes.items[id];
}

static inline size_t node_length(const Model *model, NodeId id) {
  return model_node(model, id)->length;
}

// The node's values if they are known before sampling, or else NULL.
static inline const double *node_constant(const Model *model, NodeId id) {
  return model_node(model, id)->kind == NODE_CONSTANT ? model_node(model, id)->constant : NULL;
}

typedef struct NodeElement {
  NodeId node;
  size_t element;
} NodeElement;

// The same value, seen through any gathers and concatenations.
NodeElement node_source(const Model *model, NodeId node, size_t element);

#endif
