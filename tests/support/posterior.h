// Compiles a model from text, and samples it.
#ifndef TGM_TESTS_POSTERIOR_H
#define TGM_TESTS_POSTERIOR_H

#include "runtime/mcmc/chain.h"
#include "runtime/stats/summary.h"
#include "src/compile/compile.h"
#include "src/run/quantities.h"

// The model may read `edges` as "edges.csv". Either file may be NULL.
typedef struct Problem {
  const char *model, *data, *edges;
} Problem;

// Fails the test if it does not compile.
const Compiled *compile_problem(Arena *arena, const Problem *problem);

typedef struct Posterior {
  const Compiled *compiled;
  const Plan *plan;
  size_t draws;
  double **values; // by quantity: each element's chains end to end
  Tally tally;     // of the first step
} Posterior;

// Four chains of `draws`, with `sampler` wherever it can serve, or the planner's choice if NULL.
Posterior sample_problem(Arena *arena, const Problem *problem, const char *sampler, size_t draws);
Summary posterior_summary(Arena *arena, const Posterior *posterior, const char *name,
                          size_t element);

// The name of the sampler that updates a variable.
const char *sampler_of(const Plan *plan, const char *variable);

// Fails unless the element converged, with its mean within 4.5 Monte Carlo errors of `mean`.
void assert_posterior_mean(Arena *arena, const Posterior *posterior, const char *name,
                           size_t element, double mean);

#endif
