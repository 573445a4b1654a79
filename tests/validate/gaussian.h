// Lays a structure on a trial's rows, one row to a node, and draws from it by dense algebra.
#ifndef TGM_VALIDATE_GAUSSIAN_H
#define TGM_VALIDATE_GAUSSIAN_H

#include "runtime/field/structure.h"
#include "tests/validate/trial.h"

// The graph has a component of six areas, one of three, and an island, in that order.
enum { AREAS = 10, FIRST_OF_SECOND_COMPONENT = 6, ISLAND = 9 };

typedef struct GaussianDraw {
  const char *spelled; // "car(W, rho)"
  double *value;       // NULL if the parameters give no valid field
  double *sd;          // marginal
} GaussianDraw;

// The covariance is matrix^power, on the complement of the null space if it is `singular`.
GaussianDraw draw_dense(Trial *trial, const double *matrix, double power, bool singular);

// Sets the trial's rows, and adds the columns and the graph `W` that the layout needs.
Sites lay_sites(Trial *trial, NodeSet layout);

GaussianDraw draw_structure_at(Trial *trial, const Structure *structure, const Sites *sites,
                               const double *theta);

// The same on sites of its own, with priors made from what the structure says of its parameters.
GaussianDraw draw_structure(Trial *trial, const Structure *structure);

// The same for kron() of a structure on the graph and one on times or variables.
GaussianDraw draw_product(Trial *trial, const Structure *areal, const Structure *other);

// Ranks a field at the row with no response, and at the last row, which on a graph is the island's.
void rank_field(Trial *trial, const char *name, const double *values);

#endif
