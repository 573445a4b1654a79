// A copy of the DAG in which each random effect is its mean plus its sd times a standard effect.
//
// The sds thus belong to the design, and the precisions stay finite when a variance is 0.
#ifndef TGM_LAPLACE_STANDARDISED_H
#define TGM_LAPLACE_STANDARDISED_H

#include "runtime/dag/affine.h"
#include "runtime/laplace/laplace.h"

// x holds the fixed effects and then the standard random effects, each in the variables' order.
typedef struct Standardised {
  const Model *original;
  const Part *parts;
  const NodeId *image; // by node of the original
  State *state;        // of the copy, with x = 0
  const Affine *affine;
  double *jacobian;
  size_t size, fixed_size; // of x
  const Index *offset;     // by variable: where an effect starts in x
} Standardised;

// NULL if a fixed effect is read other than through its value, or the Jacobian is too dense.
Standardised *standardised_new(Arena *arena, const Model *model, const Part *parts);

// Takes the parameters from a state of the original.
void standardised_move(Standardised *copy, State *original);
// Gives the copy's state another x than 0.
void standardised_write(const Standardised *copy, const double *x);

// The row of the Jacobian for one element of an effect's value.
size_t standardised_row(const Standardised *copy, Index variable, size_t element);

#endif
