// Bucket elimination (Dechter 1999), in logs. Summing a variable out of the factors that hold it
// leaves a message on its later neighbours. Then, from the last variable to the first, those same
// factors are its conditional given the choices already made.
#include "runtime/mcmc/discrete/elimination.h"

#include "runtime/base/random.h"
#include "runtime/base/simd.h"

#include <math.h>
#include <string.h>

bool factor_add_axis(FactorAxis *axes, size_t *count, Index variable) {
  size_t at = 0;
  while (at < *count && axes[at].variable < variable)
    at++;
  if (at < *count && axes[at].variable == variable) return true;
  if (*count == ELIMINATION_MOST_AXES) return false;
  memmove(axes + at + 1, axes + at, ((*count)++ - at) * sizeof *axes);
  axes[at].variable = variable;
  return true;
}

bool elimination_plan(Arena *arena, Elimination *elimination, const Index *sizes,
                      size_t most_entries) {
  elimination->messages = NEW(arena, TableFactor *, elimination->count);
  for (size_t v = 0; v < elimination->count; v++) {
    FactorAxis axes[ELIMINATION_MOST_AXES];
    size_t arity = 0, entries = 1;
    for (const TableFactor *factor = elimination->buckets[v]; factor; factor = factor->next)
      for (size_t a = 1; a < factor->arity; a++)
        if (!factor_add_axis(axes, &arity, factor->axes[a].variable)) return false;
    if (arity == 0) continue;
    for (size_t a = 0; a < arity; a++) {
      axes[a].stride = (Index)entries;
      entries *= sizes[axes[a].variable];
      if (entries * sizes[v] > most_entries) return false;
    }
    TableFactor **bucket = &elimination->buckets[axes[0].variable];
    const TableFactor message = {elimination->table_size, arity,
                                 COPY(arena, FactorAxis, axes, arity), *bucket};
    *bucket = elimination->messages[v] = COPY(arena, TableFactor, &message, 1);
    elimination->table_size += entries;
  }
  return true;
}

// The weights of a variable's values given the later choices, as shares of the greatest, whose log
// is `peak`.
typedef struct Weights {
  double peak, total;
  size_t best;
  double of[ELIMINATION_MOST_VALUES];
} Weights;

ALWAYS_INLINE void weigh(const TableFactor *bucket, size_t count, const double *tables,
                         const Index *choices, Weights *weights) {
  double *of = weights->of, peak = -INFINITY, total = 0;
  size_t best = 0;
  for (const TableFactor *factor = bucket; factor; factor = factor->next) {
    const double *entries = tables + factor_entry(factor, 1, choices);
    for (size_t k = 0; k < count; k++)
      of[k] = (factor == bucket ? 0 : of[k]) + entries[k * factor->axes[0].stride];
  }
  for (size_t k = 0; k < count; k++)
    if (isfinite(of[k]) && of[k] > peak) peak = of[best = k];
  for (size_t k = 0; k < count; k++)
    total += of[k] = !isfinite(of[k]) ? 0 : k == best ? 1 : exp(of[k] - peak);
  weights->peak = peak, weights->total = total, weights->best = best;
}

static Index choose(const Weights *weights, size_t count, gsl_rng *rng) {
  if (weights->total <= 1) return (Index)weights->best;
  double left = weights->total * random_uniform(rng);
  for (size_t k = 0; k < count; k++)
    if ((left -= weights->of[k]) < 0) return (Index)k;
  return (Index)weights->best;
}

static double log_total(const Weights *weights) {
  return weights->total > 1 ? weights->peak + log(weights->total) : weights->peak;
}

void elimination_filter(const Elimination *elimination, const Index *counts, double *tables,
                        Index *choices) {
  Weights weights = {0};
  memset(choices, 0, elimination->count * sizeof *choices);
  for (size_t v = 0; v < elimination->count; v++) {
    const TableFactor *message = elimination->messages[v];
    for (bool more = message; more; more = factor_next_choices(message, counts, choices)) {
      weigh(elimination->buckets[v], counts[v], tables, choices, &weights);
      tables[factor_entry(message, 0, choices)] = log_total(&weights);
    }
  }
}

// Each connected part ends in one variable that leaves no message.
double elimination_sum(const Elimination *elimination, const Index *counts, double *tables,
                       Index *choices) {
  elimination_filter(elimination, counts, tables, choices);
  Weights weights = {0};
  double sum = 0;
  for (size_t v = 0; v < elimination->count; v++) {
    if (elimination->messages[v]) continue;
    weigh(elimination->buckets[v], counts[v], tables, choices, &weights);
    sum += log_total(&weights);
  }
  return sum;
}

void elimination_draw(const Elimination *elimination, const Index *counts, const double *tables,
                      gsl_rng *rng, Index *choices) {
  Weights weights = {0};
  for (size_t v = elimination->count; v-- > 0;) {
    weigh(elimination->buckets[v], counts[v], tables, choices, &weights);
    choices[v] = choose(&weights, counts[v], rng);
  }
}
