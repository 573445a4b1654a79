// A few unknowns phi that follow a move of others, so that a long vector y of both hardly changes.
//
// What is held is a summary s = J y + k phi, with a value for each of phi's. A row of J is the
// change in y for one sd of a follower, over y's variance, so holding s is weighted least squares.
// The small k settles a follower on which y has no bearing.
#ifndef TGM_BLOCK_FOLLOWERS_H
#define TGM_BLOCK_FOLLOWERS_H

#include "runtime/dag/program.h"
#include "runtime/math/running_moments.h"

// The node `y` as a function of the `unknowns`, which have at most SHORT_VARIABLE values.
const Program *followers_program(Arena *arena, const Model *model, NodeId y,
                                 const IndexList *unknowns);

typedef struct Followers Followers;

Followers *followers_new(const Program *program, State *state);

// In warm-up: notes the current point; and takes means and sds from the points since the last
// refit, which fails unless they all varied.
void followers_observe(Followers *self);
bool followers_refit(Followers *self);

// Measures J at the followers' means and at whatever the state holds besides. It moves phi.
void followers_choose_summaries(Followers *self);
// Takes the current summaries as those to hold. False if phi does not determine them.
bool followers_aim_here(Followers *self);
// Moves phi until the summaries are those again. False if Newton's method fails.
bool followers_solve(Followers *self);
// log |det ds / dphi|, after either of those.
double followers_log_jacobian(const Followers *self);
// Restores all that `origin` holds but phi, and tells whether solving then leads to its phi too.
bool followers_return(Followers *self, const Snapshot *origin);

uint64_t followers_take_evaluations(Followers *self); // of y, since the last call
void followers_archive(Followers *self, Archive *archive);

#endif
