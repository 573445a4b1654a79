// What a sparse structure (car, icar, ar1, ...) provides, and the registry of them.
//
// Every precision is a weighted sum of fixed sparse matrices, Q(theta) = sum_j c_j(theta) B_j, so a
// structure gives only the B_j and the c_j. Determinants, variances and draws follow in field.h.
#ifndef TGM_FIELD_STRUCTURE_H
#define TGM_FIELD_STRUCTURE_H

#include "runtime/dist/multivariate.h"
#include "runtime/math/sparse.h"

enum { STRUCTURE_MAX_PARAMETERS = 3 };

// What a structure's nodes stand for, and their order.
typedef enum Layout {
  LAYOUT_GROUPS,         // `count` unrelated levels
  LAYOUT_GRAPH,          // the nodes of `graph`
  LAYOUT_TIMES,          // `count` increasing `times`, at any spacing
  LAYOUT_STEPS,          // `count` equally spaced times
  LAYOUT_GRAPH_VARIABLE, // node * count + variable, for `count` variables
  LAYOUT_GRAPH_STEPS,    // node * count + step, for `count` equally spaced times
} Layout;

// The nodes of one copy of a structure.
typedef struct Sites {
  const Pattern *graph;
  size_t count;
  const double *times;
} Sites;

typedef struct StructureParameter {
  const char *name;
  Rank rank; // a vector or a (symmetric) matrix has the order of the variables
  // For a scalar, the widest range that can give a valid precision; either end may be infinite.
  double lower, upper;
  bool unit_diagonal; // of a matrix
} StructureParameter;

typedef struct Structure {
  const char *name;
  const char *summary; // one line: the precision matrix
  Layout layout;
  size_t parameter_count;
  StructureParameter parameters[STRUCTURE_MAX_PARAMETERS];
  bool intrinsic;
} Structure;

size_t structure_count(void);
const Structure *structure_at(size_t position);
const Structure *structure_named(const char *name); // or NULL

#endif
