// Scans discrete unknowns. An element's values are cut into a few equal bins: a bin is chosen by
// the density at its middle, and a value uniformly within it.
#include "runtime/modes/discrete_scan.h"

#include "runtime/base/weighted_pick.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/vector.h"

#include <math.h>

enum { MOST_BINS = 33 };

typedef struct Bins {
  double first, width;
  size_t count;
  double weights[MOST_BINS], total;
} Bins;

DiscreteScan discrete_scan_new(Arena *arena, const Target *target, const IndexList *unknowns) {
  const MarkovBlanket **blankets = NEW(arena, const MarkovBlanket *, unknowns->count);
  for (size_t k = 0; k < unknowns->count; k++)
    blankets[k] = blanket_new(arena, target, unknowns->items[k]);
  return (DiscreteScan){subgraph_new(arena, target, unknowns), blankets, NULL};
}

// A bound that is not constant may depend on the unknown being scanned, and is left to the density.
static Bins lay_out_bins(const Model *model, const Variable *variable, size_t i, double centre,
                         double spread) {
  const double reach = fmax((MOST_BINS - 1) / 2.0, ceil(8 * spread));
  double lower = ceil(constant_element(model, variable->lower, i, -INFINITY));
  double upper = floor(constant_element(model, variable->upper, i, INFINITY));
  if (!(upper - lower < MOST_BINS))
    lower = fmax(lower, centre - reach), upper = fmin(upper, centre + reach);
  const double width = fmax(1, ceil((upper - lower + 1) / MOST_BINS));
  return (Bins){lower, width, .count = (size_t)fmax(0, floor((upper - lower + 1) / width))};
}

static void weigh_bins(Bins *bins, const MarkovBlanket *blanket, State *state, size_t i) {
  double top = -INFINITY;
  for (size_t b = 0; b < bins->count; b++) {
    const double middle = bins->first + floor(((double)b + 0.5) * bins->width);
    const double log_density = blanket_move(blanket, state, i, middle);
    bins->weights[b] = isfinite(log_density) ? log_density : -INFINITY;
    top = fmax(top, bins->weights[b]);
  }
  for (size_t b = 0; b < bins->count; b++)
    bins->weights[b] = isfinite(top) ? exp(bins->weights[b] - top) : 0;
  bins->total = vector_sum(bins->count, bins->weights);
}

static double draw_value(const Bins *bins, gsl_rng *rng) {
  const size_t b = weighted_pick(rng, bins->weights, bins->count, bins->total);
  return bins->first + floor(((double)b + random_uniform(rng)) * bins->width);
}

static double log_probability(const Bins *bins, double value) {
  const double b = floor((value - bins->first) / bins->width);
  if (!(b >= 0 && b < (double)bins->count && bins->total > 0)) return -INFINITY;
  return log(bins->weights[(size_t)b] / (bins->total * bins->width));
}

// Draws if there is a generator, and otherwise takes the given outcome.
static double run_scan(const DiscreteScan *scan, State *state, gsl_rng *rng,
                       const double *outcome) {
  const Model *model = state_model(state);
  double total = 0;
  for (size_t k = 0; k < scan->subgraph->sources.count && isfinite(total); k++) {
    const NodeId unknown = scan->subgraph->sources.items[k];
    const Variable *variable = &model->variables.items[model_node(model, unknown)->variable];
    const MarkovBlanket *blanket = scan->blankets[k];
    const Index offset = scan->subgraph->offset[unknown];
    blanket_open(blanket, state);
    for (size_t i = 0; i < node_length(model, unknown) && isfinite(total); i++) {
      Bins bins = lay_out_bins(model, variable, i, blanket_value(blanket, state, i),
                               scan->spread ? scan->spread[offset + i] : 0);
      weigh_bins(&bins, blanket, state, i);
      const double value = outcome ? outcome[offset + i] : draw_value(&bins, rng);
      total += log_probability(&bins, value);
      if (isfinite(total)) (void)blanket_move(blanket, state, i, value);
    }
    blanket_close(blanket, state);
  }
  return total;
}

double discrete_scan_draw(const DiscreteScan *scan, State *state, gsl_rng *rng) {
  return run_scan(scan, state, rng, NULL);
}

double discrete_scan_force(const DiscreteScan *scan, State *state, const double *outcome) {
  return run_scan(scan, state, NULL, outcome);
}
