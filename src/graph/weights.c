// Gives each edge of a graph the weight that its file states, which must be the same both ways.
#include "src/graph/weights.h"

#include <math.h>

// Two spellings of one weight may differ by this share, from rounding.
static const double WEIGHT_TOLERANCE = 1e-5;
// Beyond this ratio the lighter edges are lost beside the heavier.
static const double WIDEST_RATIO = 1e12;

void add_weighted_pair(PairReader *reader, const char *from, const char *to, double weight,
                       size_t line) {
  const bool cut = reader->request->weighted && to && weight == 0;
  if (cut) add_pair(reader, to, NULL, line);
  add_pair(reader, from, cut ? NULL : to, line);
  reader->list.items[reader->list.count - 1].weight = weight;
  reader->has_weights = true;
}

void refuse_unweighted(Inputs *inputs, const char *path) {
  report_error(inputs->messages, span_in_file(path, 0),
               "no weights can be read from this file; give an edge list with the columns "
               "from,to,weight, or leave out `weights =`");
}

static bool agree(double a, double b) {
  return fabs(a - b) <= WEIGHT_TOLERANCE * fmax(a, b);
}

static bool take_weight(const PairReader *reader, const NeighbourPair *pair, double *own,
                        double back) {
  if (!(pair->weight > 0 && isfinite(pair->weight)))
    READER_ERROR(reader, pair->line,
                 "the weight of %s - %s is %s; it must be a number above 0, or 0 if they are not "
                 "neighbours",
                 pair->from, pair->to,
                 isnan(pair->weight) ? "missing, or not a number"
                                     : arena_format(reader->scratch, "%g", pair->weight));
  else if (*own > 0 && !agree(*own, pair->weight))
    READER_ERROR(reader, pair->line, "%s - %s has the weight %g here, and %g above; keep one",
                 pair->from, pair->to, pair->weight, *own);
  else if (back > 0 && !agree(back, pair->weight) && !reader->request->symmetrise)
    READER_ERROR(reader, pair->line,
                 "%s - %s has the weight %g, but %g the other way; they must be equal, so do not "
                 "standardise the rows, or write graph(..., symmetrise = true) for their mean",
                 pair->from, pair->to, pair->weight, back);
  else
    return (*own = pair->weight) > 0;
  return false;
}

const double *weights_of_pairs(const PairReader *reader, const EdgeList *edges,
                               const Pattern *pattern) {
  if (!reader->has_weights) {
    refuse_unweighted(reader->inputs, reader->path);
    return NULL;
  }
  const size_t entries = pattern_entries(pattern);
  const Index *mirror;
  (void)pattern_transpose(reader->scratch, pattern, &mirror);
  double *given = NEW(reader->scratch, double, entries);
  for (size_t i = 0; i < edges->count; i++) {
    if (edges->items[i].from == edges->items[i].to) continue;
    const Index e = pattern_find(pattern, edges->items[i].from, edges->items[i].to);
    if (!take_weight(reader, &reader->list.items[i], &given[e], given[mirror[e]])) return NULL;
  }
  double *weights = NEW(reader->inputs->arena, double, entries + 1), least = INFINITY, most = 0;
  for (size_t e = 0; e < entries; e++) {
    const double own = given[e], back = given[mirror[e]];
    weights[e] = own > 0 && back > 0 ? own / 2 + back / 2 : own + back;
    least = fmin(least, weights[e]), most = fmax(most, weights[e]);
  }
  if (most <= WIDEST_RATIO * least) return weights;
  READER_ERROR(reader, 0,
               "the weights run from %g to %g, which is too far to compute with; set the least to "
               "0, or raise them",
               least, most);
  return NULL;
}
