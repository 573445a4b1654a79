// How the nodes below a variable depend on its value x, as far as conjugacy cares.
#ifndef TGM_MCMC_CONJUGATE_CONJUGATE_DEPENDENCE_H
#define TGM_MCMC_CONJUGATE_CONJUGATE_DEPENDENCE_H

#include "runtime/dag/analysis/linearity.h"

// What holds of each element of a node that depends on x at all. Coefficients may depend on
// anything else.
typedef struct Dependence {
  bool reached;        // it depends on x
  bool copy;           // it is an element of x
  bool affine;         // it is a + b'x
  bool whole_slope;    // and b holds whole numbers
  bool sole;           // it reads one element of x, its owner
  double power;        // it is c times its owner to this power; or NaN
  bool unmixed;        // no other continuous unknown enters it
  bool switched;       // a random subscript or an `ifelse` chooses what it reads
  const Index *owners; // by element, if they have been listed
} Dependence;

typedef struct DependenceMap {
  const Model *model;
  NodeId value;
  Dependence *by_node;
} DependenceMap;

DependenceMap dependence_map_new(Arena *arena, const Model *model, const Variable *variable);

// Lists a node's owners in advance, if it is `sole` and not `switched`.
void dependence_list_owners(Arena *arena, const DependenceMap *map, NodeId node);

// The owner of an element of a `sole` node, or NO_INDEX if that element does not read x. The state
// may be NULL unless the node is `switched`.
Index dependence_owner(const DependenceMap *map, State *state, NodeId node, size_t element);

#endif
