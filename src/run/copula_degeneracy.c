// Finds the draws in which a copula's normal scores, whose sd over the sites should be 1, coincide.
#include "src/run/copula_degeneracy.h"

#include "src/compile/sites.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum { FEWEST_SITES = 25, DRAWS_PER_CHAIN = 50 };
static const double degenerate_sd = 1.0 / 3;

static const Series *scores_of(Arena *arena, const DrawLayout *layout, const Series *field) {
  const char *name = scores_name(arena, field->name);
  for (size_t s = 0; s < layout->series.count; s++)
    if (strcmp(layout->series.items[s].name, name) == 0) return &layout->series.items[s];
  return NULL;
}

double degenerate_share(const Analysis *analysis, const Series *field) {
  if (field->count < FEWEST_SITES) return 0;
  Arena *arena = arena_child(analysis->run->folder.arena);
  const Series *scores = scores_of(arena, &analysis->run->layout, field);
  const Draws *draws = &analysis->draws[SET_SUBSET];
  double *values = scores ? NEW(arena, double, scores->count) : NULL;
  size_t seen = 0, degenerate = 0;
  for (size_t c = 0; scores && c < draws->chains; c++)
    for (size_t d = 0; d < draws->length; d += draws->length / DRAWS_PER_CHAIN + 1) {
      const Window window = {d, 1, scores->column[SET_SUBSET], scores->count};
      Arena *scratch = arena_child(arena);
      if (records_read(scratch, &draws->files[c], window, values, 0, 1) == 0)
        seen++, degenerate += gsl_stats_sd(values, 1, scores->count) < degenerate_sd;
      arena_free(scratch);
    }
  arena_free(arena);
  return seen > 0 ? (double)degenerate / (double)seen : 0;
}
