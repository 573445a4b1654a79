// A few unknowns phi that compensate for a move of others, so that a long vector y of both hardly
// changes.
//
// What is held is a summary s = J y + k phi, with a value for each of phi's. A row of J is the
// change in y for one sd of an element of phi, over y's variance, so holding s is weighted least
// squares. The small k settles an element on which y has no bearing.
#ifndef TGM_MCMC_COPULA_COMPENSATION_H
#define TGM_MCMC_COPULA_COMPENSATION_H

#include "runtime/dag/subgraph.h"
#include "runtime/math/running_moments.h"

// The node `y` as a function of the `unknowns`, which have at most SHORT_VARIABLE values.
const Subgraph *compensation_subgraph(Arena *arena, const Model *model, NodeId y,
                                      const IndexList *unknowns);

typedef struct Compensation Compensation;

Compensation *compensation_new(const Subgraph *subgraph, State *state);

// In warm-up: notes the current point; and takes means and sds from the points since the last
// refit, which fails unless they all varied.
void compensation_observe(Compensation *self);
bool compensation_refit(Compensation *self);

// Measures J at phi's means and at whatever the state holds besides. It moves phi.
void compensation_choose_summaries(Compensation *self);
// Takes the current summaries as those to hold. False if phi does not determine them.
bool compensation_hold_summaries(Compensation *self);
// Moves phi until the summaries are those again. False if Newton's method fails.
bool compensation_solve(Compensation *self);
// log |det ds / dphi|, after either of those.
double compensation_log_jacobian(const Compensation *self);
// Restores all that `origin` holds but phi, and tells whether solving then leads to its phi too.
bool compensation_return(Compensation *self, const Snapshot *origin);

uint64_t compensation_take_evaluations(Compensation *self); // of y, since the last call
void compensation_archive(Compensation *self, Archive *archive);

#endif
