// What a conjugate family provides to the sampler of conjugate.c.
#ifndef TGM_MCMC_CONJUGATE_CONJUGATE_H
#define TGM_MCMC_CONJUGATE_CONJUGATE_H

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/mcmc/conjugate/conjugate_dependence.h"
#include "runtime/mcmc/model_analysis.h"

// Variables of the target with one law, one of whose arguments reads x.
typedef struct Child {
  const Law *law;
  size_t argument; // the position of that argument
  NodeId reader;   // that argument; but for a covariance, the precision whose inverse it is
  IndexList values;
  size_t rule;          // the family's own note of how to treat it
  const double *summed; // the family's own summary of the values, if they are data
} Child;

typedef struct Conditional {
  const struct Family *family;
  const Variable *variable;
  size_t length; // of x
  DependenceMap map;
  LIST(Child) children;
} Conditional;

typedef struct Family {
  bool (*has_prior)(const Model *model, const Variable *variable);
  // Whether the conditional stays in the family, given the child's other arguments. It may fill in
  // the child's `rule` and `summed`.
  bool (*takes)(Arena *arena, const Conditional *conditional, Child *child);
  size_t (*scratch_size)(const Conditional *conditional);
  // Writes a draw to `unknown`, and may leave anything in the state's own. False if the children
  // are not conjugate as the other unknowns now stand, which must not depend on x.
  bool (*draw)(const Conditional *conditional, State *state, gsl_rng *rng, double *scratch,
               double *unknown);
} Family;

// Whether its density is that of its distribution, with no truncation or further factor.
bool variable_is_plain(const Variable *variable);

// Whether one of its terms is among the marked nodes.
bool variable_reads(const Variable *variable, const bool *nodes);

// What else may enter a child's argument beside x. Gibbs steps are exact whatever does, but crawl
// along the ridge that another continuous unknown makes.
typedef enum Cofactors { SETTLED_COFACTORS, ANY_COFACTORS } Cofactors;

// False unless the variable is of its prior's family given the rest, and has no continuous unknown
// for a child.
bool conditional_of(Arena *arena, const ModelAnalysis *analysis, Index variable,
                    Cofactors cofactors, Conditional *found);

// conjugate_numbers.c
extern const Family gamma_family, beta_family, normal_family;
// Of a variable in the gamma family: the power of it that has a gamma law, which is 1 or -1; that
// law's parameters, by element; and a draw of its unknown at other parameters.
double gamma_sign(const Variable *variable);
void gamma_read_prior(State *state, const Variable *variable, double *shape, double *rate);
void gamma_draw_unknown(const Variable *variable, size_t length, const double *shape,
                        const double *rate, gsl_rng *rng, double *unknown);

// conjugate_arrays.c
extern const Family dirichlet_family, wishart_family, normal_vector_family;
// A draw of the unknown beneath a constrained law, at other parameters than its own. The scratch
// holds a value of the law, and then a block's scratch.
void draw_unconstrained(const Law *law, const double *first, const double *second, gsl_rng *rng,
                        double *scratch, double *unknown);

static inline const Dependence *child_dependence(const Conditional *conditional,
                                                 const Child *child) {
  return &conditional->map.by_node[child->reader];
}

static inline Index child_owner(const Conditional *conditional, State *state, const Child *child,
                                size_t element) {
  const Index *listed = child_dependence(conditional, child)->owners;
  return listed ? listed[element]
                : dependence_owner(&conditional->map, state, child->reader, element);
}

// The lengths of the children's readers, added up.
size_t conditional_reader_length(const Conditional *conditional);
// Copies the readers' values, end to end.
void conditional_read(const Conditional *conditional, State *state, double *out);

#endif
