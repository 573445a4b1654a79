// Each observation's log density as a function of its own linear predictors, with the exact slopes.
//
// Between the affine nodes and the densities, the DAG works element by element. Every affine
// element that an observation reads is a multiple of one of its predictors, plus a constant. Arrays
// by predictor hold the first of every observation, then the second, and so on.
#ifndef TGM_LAPLACE_ROW_TAPE_H
#define TGM_LAPLACE_ROW_TAPE_H

#include "runtime/laplace/standardised.h"

typedef struct RowTape RowTape;

// `density` is a node of the copy, whose Jacobian must be that of parameters with no special
// values. NULL if it reads the effects in any other way, or through too many predictors.
RowTape *row_tape_new(Arena *arena, const Standardised *copy, NodeId density);

// How many each observation has: at least 1.
size_t row_tape_predictor_count(const RowTape *tape);
// By predictor: the row of the Jacobian that it is, or NO_INDEX for an observation that lacks it.
const Index *row_tape_predictors(const RowTape *tape);

// Follows standardised_move.
void row_tape_move(RowTape *tape);

// At the predictors eta + multiple * step. They are summed last, so that a small step keeps its
// digits. `value` is by observation, and the rest are by predictor.
void row_tape_evaluate(RowTape *tape, const double *eta, double multiple, const double *step,
                       double *value, double *slope);

#endif
