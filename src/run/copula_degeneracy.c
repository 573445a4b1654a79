// Holds a copula's normal scores against the mean of 0 and the sd of 1 that they should have over
// the sites.
#include "src/run/copula_degeneracy.h"

#include "src/compile/sites.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum { FEWEST_SITES = 25, DRAWS_PER_CHAIN = 50 };
static const double degenerate_sd = 1.0 / 3;
static const double degenerate_mean =
    3; // its prior sd is at most 1, however strong the correlation

static const Series *scores_of(Arena *arena, const DrawLayout *layout, const Series *field) {
  const char *name = scores_name(arena, field->name);
  for (size_t s = 0; s < layout->series.count; s++)
    if (strcmp(layout->series.items[s].name, name) == 0) return &layout->series.items[s];
  return NULL;
}

DegenerateShares degenerate_shares(const Analysis *analysis, const Series *field) {
  if (field->count < FEWEST_SITES) return (DegenerateShares){0};
  Arena *arena = arena_child(analysis->run->folder.arena);
  const Series *scores = scores_of(arena, &analysis->run->layout, field);
  const Draws *draws = &analysis->draws[SET_SUBSET];
  double *values = scores ? NEW(arena, double, scores->count) : NULL;
  double seen = 0, at_one_quantile = 0, in_one_tail = 0;
  for (size_t c = 0; scores && c < draws->chains; c++)
    for (size_t d = 0; d < draws->length; d += draws->length / DRAWS_PER_CHAIN + 1) {
      const Window window = {d, 1, scores->column[SET_SUBSET], scores->count};
      Arena *scratch = arena_child(arena);
      if (records_read(scratch, &draws->files[c], window, values, 0, 1) == 0) {
        seen++;
        at_one_quantile += gsl_stats_sd(values, 1, scores->count) < degenerate_sd;
        in_one_tail += fabs(gsl_stats_mean(values, 1, scores->count)) > degenerate_mean;
      }
      arena_free(scratch);
    }
  arena_free(arena);
  return (DegenerateShares){at_one_quantile / fmax(seen, 1), in_one_tail / fmax(seen, 1)};
}
