// How the nodes below a variable depend on its value x, as far as conjugacy cares.
#ifndef TGM_MCMC_GIBBS_CONJUGATE_FORMS_H
#define TGM_MCMC_GIBBS_CONJUGATE_FORMS_H

#include "runtime/dag/state.h"

// What holds of each element of a node that depends on x at all. Coefficients may depend on
// anything else.
typedef struct Reliance {
  bool reached;
  bool copy;        // it is an element of x
  bool affine;      // it is a + b'x
  bool whole_slope; // and b holds whole numbers
  bool sole;        // it reads one element of x, its owner
  double power;     // it is c times its owner to this power; or NaN
  bool unmixed;     // no other continuous unknown enters it
  bool switched;    // a random subscript chooses what it reads
} Reliance;

typedef struct Forms {
  const Model *model;
  NodeId value;
  const Reliance *by_node;
} Forms;

Forms forms_new(Arena *arena, const Model *model, const Variable *variable);

// The owner of an element of a `sole` node, or NO_INDEX if that element does not read x. The state
// may be NULL unless the node is `switched`.
Index forms_owner(const Forms *forms, State *state, NodeId node, size_t element);

#endif
