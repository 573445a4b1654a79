// Writes the criteria of one model, or of several from best to worst, with their warnings.
#include "src/report/sections.h"

#include "src/report/intervals.h"
#include "src/report/numbers.h"
#include "src/text/listing.h"

#include <math.h>

static void put_ranking(Page *page, const Comparison *comparison, const Ranking *ranking) {
  Arena *arena = page->arena;
  const Index *order = ranking_order(arena, ranking);
  const bool several = ranking->count > 1;
  for (size_t rank = 0; rank < ranking->count; rank++) {
    const Score *score = &ranking->scores[order[rank]];
    table_row(page, rank == 0 ? ranking->title : "");
    table_text(page, rank > 0 ? "" : ranking->higher_is_better ? "higher" : "lower");
    if (several) table_text(page, comparison->models[order[rank]].name);
    table_number(page, number_fixed(arena, score->value, 1), score->doubt != NULL);
    table_number(page, number_fixed(arena, score->se, 1), false);
    table_number(page, number_fixed(arena, score->parameters, 1), false);
    if (several) {
      const bool best = score->rank == 1;
      table_number(page, best ? "best" : number_fixed(arena, score->difference, 1), false);
      table_number(page, best ? "" : number_fixed(arena, score->se_difference, 1), false);
    }
    table_text(page, score->doubt && score->rank > 0 ? "unreliable" : "");
  }
}

static void put_doubts(Page *page, const Comparison *comparison, const ComparisonSection *section) {
  put(page, "<ul class=\"note\">");
  for (size_t k = 0; k < comparison->count; k++)
    for (size_t r = 0; r < section->rankings.count; r++) {
      const Ranking *ranking = &section->rankings.items[r];
      if (!ranking->scores[k].doubt) continue;
      put_element(page, "li", NULL,
                  arena_format(page->arena, "%s%s%s: %s.", ranking->title,
                               comparison->count > 1 ? " of " : "",
                               comparison->count > 1 ? comparison->models[k].name : "",
                               ranking->scores[k].doubt));
    }
  put(page, "</ul>\n");
}

// The ranking to rely on. A comparison lists its most trustworthy section last, best first.
static const Ranking *decisive(const Comparison *comparison) {
  return &comparison->sections.items[comparison->sections.count - 1].rankings.items[0];
}

static void draw_differences(Page *page, const Comparison *comparison) {
  const Ranking *ranking = decisive(comparison);
  const Index *order = ranking_order(page->arena, ranking);
  Interval *rows = NEW(page->arena, Interval, ranking->count);
  for (size_t rank = 0; rank < ranking->count; rank++) {
    const Score *score = &ranking->scores[order[rank]];
    const double gap = score->rank == 1 ? 0 : score->difference, reach = 2 * score->se_difference;
    rows[rank] = (Interval){comparison->models[order[rank]].name, gap - reach, gap, gap + reach};
  }
  put(page, "<div class=\"pairs\">\n");
  draw_intervals(page, "compare criteria", ranking->title,
                 comparison->compared_runs ? "difference from the best, ± 2 se"
                                           : "difference from the best",
                 rows, ranking->count);
  put(page, "</div>\n");
}

void write_criteria(Page *page, const Comparison *comparison) {
  if (comparison->count > 1) draw_differences(page, comparison);
  for (size_t s = 0; s < comparison->sections.count; s++) {
    const ComparisonSection *section = &comparison->sections.items[s];
    if (s > 0) put_element(page, "h3", NULL, section->title);
    if (section->remark) put_element(page, "p", "note", section->remark);
    table_begin(page, comparison->count > 1
                          ? "Criterion|Better|Model|>Value|>SE|>Parameters|>Difference|>Its SE|"
                          : "Criterion|Better|>Value|>SE|>Parameters|");
    for (size_t r = 0; r < section->rankings.count; r++)
      put_ranking(page, comparison, &section->rankings.items[r]);
    table_end(page);
    put_doubts(page, comparison, section);
  }
}

// Within two standard errors; or, where there are none, within 2, as is usual for AIC.
static bool is_close(const Score *score) {
  return fabs(score->difference) <= (isnan(score->se_difference) ? 2 : 2 * score->se_difference);
}

void write_preference(Page *page, const ModelResults *results) {
  Arena *arena = page->arena;
  const Ranking *ranking = decisive(results->comparison);
  const Index best = ranking_order(arena, ranking)[0];
  Listing close = {0}, unsettled = {0}, doubted = {0};
  for (size_t k = 0; k < results->count; k++) {
    const char *name = results->items[k].name;
    if (k != best && is_close(&ranking->scores[k])) listing_add(arena, &close, "%s", name);
    if (!result_converged(&results->items[k])) listing_add(arena, &unsettled, "%s", name);
    if (ranking->scores[k].doubt) listing_add(arena, &doubted, "%s", name);
  }
  put(page, "<div class=\"verdict %s\"><p>", unsettled.count + doubted.count > 0 ? "bad" : "good");
  if (unsettled.count > 0)
    put(page, "<b>Not converged: %s.</b> Do not rely on this comparison yet.</p><p>",
        escaped(page, listing_text(arena, &unsettled)));
  if (ranking->scores[best].rank == 0)
    put(page, "<b>The models cannot be ranked</b> by %s.", ranking->title);
  else
    put(page, "<b>%s ranks first</b> by %s%s, %s%s.", escaped(page, results->items[best].name),
        ranking->title, results->comparison->sections.count > 1 ? " (integrated)" : "",
        close.count > 0 ? "but the data do not tell it apart from " : "by a clear margin",
        close.count > 0 ? escaped(page, listing_text(arena, &close)) : "");
  if (doubted.count > 0)
    put(page, " That criterion is unreliable for %s: the tables say why.",
        escaped(page, listing_text(arena, &doubted)));
  put(page, "</p>%s</div>\n",
      unsettled.count == 0 ? "<p class=\"note\">Every model has converged.</p>" : "");
}
