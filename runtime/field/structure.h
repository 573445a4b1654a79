// What a sparse structure (car, icar, ar1, ...) provides, and the registry of them.
//
// Every precision is a weighted sum of fixed sparse matrices, Q(theta) = sum_j c_j(theta) B_j, so a
// structure gives only the B_j and the c_j. Determinants, variances and draws follow in field.h.
#ifndef TGM_FIELD_STRUCTURE_H
#define TGM_FIELD_STRUCTURE_H

#include "runtime/dist/multivariate.h"
#include "runtime/math/sparse.h"

enum { STRUCTURE_MAX_PARAMETERS = 3, STRUCTURE_SCRATCH = 6 };

// What a structure's nodes stand for, and their order.
typedef enum NodeSet {
  NODES_GROUPS,         // `count` unrelated levels
  NODES_GRAPH,          // the nodes of `graph`
  NODES_TIMES,          // `count` increasing `times`, at any spacing
  NODES_STEPS,          // `count` times of a walk, a step apart unless there are `gaps`
  NODES_GRAPH_VARIABLE, // node * count + variable, for `count` variables
  NODES_GRAPH_STEPS,    // node * count + step, for `count` equally spaced times
  NODES_VARIABLES,      // `count` variables
  NODES_PRODUCT,        // pairs of the nodes of two fields: see field_kronecker
} NodeSet;

// The nodes of one copy of a structure.
typedef struct Sites {
  const Pattern *graph;
  size_t count;
  const double *times;
  const double *weights; // by entry of the graph, or NULL for ones
  const double *degrees; // by node, if they are not the sums of the weights
  const double *gaps;    // of a walk on unequal steps: from each node to the next
  bool cyclic;           // of a walk: its last node is followed by its first
} Sites;

typedef struct StructureParameter {
  const char *name;
  Rank rank; // a vector or a (symmetric) matrix has the order of the variables
  // For a scalar, the widest range that can give a valid precision; either end may be infinite.
  // The ends are excluded. A vector is positive.
  double lower, upper;
  bool unit_diagonal; // of a matrix
  // For tests, valid on any sites of degree 8 or less: a scalar, or the size of an array's entries.
  double example;
} StructureParameter;

// What the coefficients may depend on besides theta, over all the copies.
typedef struct Geometry {
  size_t variables;      // for the layouts that have them; otherwise 1
  size_t gap_count;      // for NODES_TIMES: the distinct gaps between successive times
  const double *gaps;    // increasing
  const Index *gap_uses; // how often each occurs
} Geometry;

// Collects the entries of the B_j: see basis.h.
typedef struct Basis Basis;

// One evaluation of the coefficients. Matrices in theta are symmetric, and scalars in range.
typedef struct StructureCall {
  const Geometry *geometry;
  const double *theta;
  double *scratch; // STRUCTURE_SCRATCH matrices of the order of the variables
} StructureCall;

// A known value of x' Q x, for x = 1, 4, 9, ..., at which the registry's tests check a structure.
// There are five nodes: a graph has the edges 1-2, 1-3, 2-3 and 3-4, and uneven times are 1, 2, 4,
// 5 and 8. A graph's nodes have two variables, or two steps; variables alone are two.
typedef struct StructureCheck {
  double theta[4 * STRUCTURE_MAX_PARAMETERS];
  double form;
} StructureCheck;

typedef struct Structure {
  const char *name;
  NodeSet layout;
  size_t parameter_count;
  StructureParameter parameters[STRUCTURE_MAX_PARAMETERS];
  size_t order; // of a walk's differences

  // Adds one copy's entries, and returns the number of coefficients.
  size_t (*basis)(Basis *basis, const Sites *sites);
  // Of an intrinsic structure: adds orthogonal vectors that span one copy's null space, which must
  // be the same for every theta. Each lies in one connected component. The field is orthogonal to
  // them.
  void (*null_space)(Basis *basis, const Sites *sites);
  // False if theta is invalid. NULL without parameters: the one coefficient is then 1.
  bool (*coefficients)(const StructureCall *call, double *out);
  // Adds to theta_adjoint. It follows a successful `coefficients`, and finds its scratch intact.
  void (*coefficients_reverse)(const StructureCall *call, const double *out_adjoint,
                               double *theta_adjoint);

  // Short cuts, of which a structure takes one at most.
  // Q^-1 is a correlation matrix, and this gives log det Q and its derivative in the one parameter.
  double (*correlation_log_det)(const StructureCall *call, double *slope);
  // Q is positive definite for the one parameter between these, and worth a table there.
  double table_lower, table_upper;
  // Q is the Kronecker product of these two, on the graph and on the `count`. They share out its
  // parameters, and it needs no functions of its own.
  const struct Structure *factors[2];

  StructureCheck check;
} Structure;

size_t structure_count(void);
const Structure *structure_at(size_t position);
const Structure *structure_named(const char *name); // or NULL

#endif
