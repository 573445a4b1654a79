// Draws discrete variables jointly from a product of tabulated factors, by variable elimination.
// Along a chain this is forward filtering and backward sampling.
#ifndef TGM_MCMC_DISCRETE_ELIMINATION_H
#define TGM_MCMC_DISCRETE_ELIMINATION_H

#include "runtime/base/index.h"

#include <gsl/gsl_rng.h>

enum { ELIMINATION_MOST_VALUES = 64, ELIMINATION_MOST_AXES = 10 };

typedef struct FactorAxis {
  Index variable, stride;
} FactorAxis;

// Its log is tables[offset + the sum over its axes of stride * the variable's choice]. The axes go
// by increasing variable.
typedef struct TableFactor {
  size_t offset, arity;
  const FactorAxis *axes;
  struct TableFactor *next; // with the same first variable
} TableFactor;

// Adds a variable to a sorted set of axes. False if there is no room.
bool factor_add_axis(FactorAxis *axes, size_t *count, Index variable);

// Where a factor's entry lies, counting its axes from `first` on.
static inline size_t factor_entry(const TableFactor *factor, size_t first, const Index *choices) {
  size_t at = factor->offset;
  for (size_t a = first; a < factor->arity; a++)
    at += (size_t)factor->axes[a].stride * choices[factor->axes[a].variable];
  return at;
}

// Steps through the joint values of a factor's axes. False once they are all back at 0.
static inline bool factor_next_choices(const TableFactor *factor, const Index *counts,
                                       Index *choices) {
  for (size_t a = 0; a < factor->arity; a++) {
    const Index variable = factor->axes[a].variable;
    if (++choices[variable] < counts[variable]) return true;
    choices[variable] = 0;
  }
  return false;
}

// The variables are summed out in the order of their numbers.
typedef struct Elimination {
  size_t count;
  TableFactor **buckets;  // by variable: the factors whose first axis it is
  TableFactor **messages; // by variable: the factor that summing it out leaves, or NULL
  size_t table_size;      // of all the factors
} Elimination;

// Given the factors in `buckets`, adds the messages. `sizes` has each variable's most values. False
// if some variable's factors have over `most_entries` joint values.
bool elimination_plan(Arena *arena, Elimination *elimination, const Index *sizes,
                      size_t most_entries);

// Fills in the messages, and returns the log of the sum over all joint choices. Each runs from 0 up
// to but not including its count. An entry that is not finite has no weight. `choices` is scratch.
double elimination_sum(const Elimination *elimination, const Index *counts, double *tables,
                       Index *choices);

// The same, without the cost of the sum itself.
void elimination_filter(const Elimination *elimination, const Index *counts, double *tables,
                        Index *choices);

// After either, and if that sum is not zero: draws the choices.
void elimination_draw(const Elimination *elimination, const Index *counts, const double *tables,
                      gsl_rng *rng, Index *choices);

#endif
