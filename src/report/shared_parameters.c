// The parameters that several runs or fits have in common, side by side.
#include "src/report/sections.h"

#include "src/report/draws.h"

#include <string.h>

enum { MOST_SHARED = 24 };

static IntervalList fixed_effects(Arena *arena, const StoredFit *fit) {
  IntervalList list = {0};
  for (size_t k = 0; k < fit->estimates.count; k++)
    if (fit->estimates.items[k].fixed_effect)
      PUSH(arena, list, wald_interval(&fit->estimates.items[k]));
  return list;
}

static IntervalList listed_parameters(Arena *arena, const Analysis *analysis) {
  IntervalList list = {0};
  for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
    if (!is_listed(analysis, s)) continue;
    const IntervalList own =
        series_intervals(arena, &analysis->run->layout.series.items[s], analysis->summaries[s]);
    for (size_t i = 0; i < own.count; i++)
      PUSH(arena, list, own.items[i]);
  }
  return list;
}

// The parameter's interval in each model that has it, labelled with the model's name.
static IntervalList across_results(Arena *arena, const ModelResults *results,
                                   const IntervalList *lists, const char *name) {
  IntervalList rows = {0};
  for (size_t k = 0; k < results->count; k++)
    for (size_t i = 0; i < lists[k].count; i++) {
      const Interval *x = &lists[k].items[i];
      if (strcmp(x->label, name) == 0)
        PUSH(arena, rows, {results->items[k].name, x->low, x->middle, x->high});
    }
  return rows;
}

void write_shared_parameters(Page *page, const ModelResults *results) {
  Arena *arena = page->arena;
  IntervalList *lists = NEW(arena, IntervalList, results->count);
  for (size_t k = 0; k < results->count; k++) {
    const ModelResult *result = &results->items[k];
    lists[k] = result->fit ? fixed_effects(arena, result->fit)
                           : listed_parameters(arena, result->analysis);
  }
  TextList drawn = {0};
  for (size_t k = 0; k < results->count; k++)
    for (size_t i = 0; i < lists[k].count && drawn.count < MOST_SHARED; i++) {
      const char *name = lists[k].items[i].label;
      const IntervalList rows = across_results(arena, results, lists, name);
      if (rows.count < 2 || text_list_has(drawn, name)) continue;
      if (drawn.count == 0)
        put(page, "<h3>Parameters of the same name</h3><p class=\"note\">A name need not mean the "
                  "same in two models.</p><div class=\"pairs\">\n");
      PUSH(arena, drawn, name);
      draw_intervals(page, arena_format(arena, "compare %s", name), name, "95% intervals",
                     rows.items, rows.count);
    }
  if (drawn.count > 0) put(page, "</div>\n");
}
