// Each observation's log density as a function of its own linear predictor, with the exact slope.
//
// Between the affine nodes and the densities, the DAG works element by element. Every affine
// element that an observation reads is taken to be a multiple of its predictor, plus a constant.
#ifndef TGM_LAPLACE_ROW_TAPE_H
#define TGM_LAPLACE_ROW_TAPE_H

#include "runtime/laplace/standardised.h"

typedef struct RowTape RowTape;

// `density` is a node of the copy. NULL if it reads the effects in any other way.
RowTape *row_tape_new(Arena *arena, const Standardised *copy, NodeId density);

// The row of the Jacobian that serves as an observation's predictor, or NO_INDEX if it has none.
Index row_tape_predictor(const RowTape *tape, size_t observation);

// Follows standardised_move.
void row_tape_move(RowTape *tape);

// At the predictors eta + multiple * step. They are summed last, so that a small step keeps its
// digits.
void row_tape_evaluate(RowTape *tape, const double *eta, double multiple, const double *step,
                       double *value, double *slope);

#endif
