// The posterior odds of another value of one discrete element, with its neighbours integrated out.
// Its full conditional alone can be wrong by any factor, if another unknown must move with it.
#ifndef TGM_RUN_COLLAPSED_ODDS_H
#define TGM_RUN_COLLAPSED_ODDS_H

#include "runtime/dag/markov_blanket.h"
#include "runtime/mcmc/model_analysis.h"

typedef struct Alternative {
  Index variable, element;
  double value;
  double log_odds; // against the present value, by the full conditional
} Alternative;

typedef LIST(Alternative) Alternatives;

typedef struct OddsWork OddsWork;

// Each function reads the state's present values, and leaves them as they were.
OddsWork *odds_work_new(const ModelAnalysis *facts, State *state);

// Of these elements of a discrete variable: every other value if they are few, or else the nearest.
void add_alternatives(OddsWork *work, Index variable, const IndexList *elements, Alternatives *all);

// An estimate, as by Laplace's method with a diagonal Hessian.
double collapsed_log_odds(OddsWork *work, const Alternative *alternative);

#endif
