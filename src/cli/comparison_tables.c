// Prints a table for each section, with a row for each criterion and model, from best to worst.
#include "src/cli/comparison_tables.h"

#include "src/cli/text_table.h"
#include "src/compare/checks.h"
#include "src/run/csv_numbers.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <math.h>

// Enough decimals to show an error's first digit.
static int decimals_for(const Ranking *ranking) {
  if (!ranking->monte_carlo && !ranking->in_data_units) return 1;
  double least = INFINITY;
  for (const Score *score = ranking->scores; score < ranking->scores + ranking->count; score++) {
    if (score->se > 1e-9) least = fmin(least, score->se);
    if (score->se_difference > 1e-9) least = fmin(least, score->se_difference);
  }
  return isfinite(least) ? (int)fmax(0, fmin(-floor(log10(least / 2)), 6)) : 2;
}

// One warning for each model, with the reason of its first doubted criterion: the CSV has them all.
static void warn_of(const Comparison *comparison, const ComparisonSection *section, size_t model) {
  Listing doubted = {0};
  const Score *first = NULL;
  for (size_t r = 0; r < section->rankings.count; r++) {
    const Ranking *ranking = &section->rankings.items[r];
    const Score *score = &ranking->scores[model];
    if (!score->doubt || (first && isnan(first->value) != isnan(score->value))) continue;
    listing_add(comparison->arena, &doubted, "%s", ranking->title);
    if (!first) first = score;
  }
  if (first)
    report_warning(comparison->messages, (Span){0}, "%s: %s cannot be %s: %s%s",
                   comparison->models[model].name, listing_text(comparison->arena, &doubted),
                   isnan(first->value) ? "computed" : "trusted",
                   doubted.count > 1 && !isnan(first->value)
                       ? arena_format(comparison->arena, "for %s, ", doubted.shown[0])
                       : "",
                   first->doubt);
}

// The columns that a section has something for.
typedef struct Columns {
  bool errors, parameters, differences;
} Columns;

static Columns columns_of(const ComparisonSection *section) {
  Columns columns = {.differences = section->rankings.items[0].count > 1};
  for (size_t r = 0; r < section->rankings.count; r++)
    for (size_t k = 0; k < section->rankings.items[r].count; k++) {
      const Score *score = &section->rankings.items[r].scores[k];
      columns.errors = columns.errors || !isnan(score->se);
      columns.parameters = columns.parameters || !isnan(score->parameters);
    }
  return columns;
}

static void add_score(TextTable *table, const Score *score, Columns columns, int decimals) {
  text_table_add_fixed(table, STYLE_NONE, score->value, decimals);
  if (columns.errors) text_table_add_fixed(table, STYLE_NONE, score->se, decimals);
  if (columns.parameters) text_table_add_fixed(table, STYLE_NONE, score->parameters, 1);
  if (columns.differences && score->rank == 1) {
    text_table_add(table, STYLE_GOOD, "best");
    if (columns.errors) text_table_add_text(table, "");
  } else if (columns.differences) {
    text_table_add_fixed(table, STYLE_NONE, score->difference, decimals);
    if (columns.errors) text_table_add_fixed(table, STYLE_NONE, score->se_difference, decimals);
  }
  text_table_add(table, STYLE_WARNING, "%s", score->doubt && score->rank > 0 ? "unreliable" : "");
}

static TextTable section_table(const Comparison *comparison, const ComparisonSection *section,
                               Columns columns) {
  const char *error = section->rankings.items[0].monte_carlo ? "mcse" : "se";
  const struct {
    bool shown;
    const char *heading;
  } numbers[] = {{true, "value"},
                 {columns.errors, error},
                 {columns.parameters, "parameters"},
                 {columns.differences, "difference"},
                 {columns.differences && columns.errors, error}};
  Arena *arena = comparison->arena;
  const char *alignment = "<<", *headings = arena_format(arena, "criterion|%s|", comparison->noun);
  for (size_t k = 0; k < COUNT_OF(numbers); k++) {
    if (!numbers[k].shown) continue;
    alignment = arena_format(arena, "%s>", alignment);
    headings = arena_format(arena, "%s%s|", headings, numbers[k].heading);
  }
  return text_table_new(arena, arena_format(arena, "%s<", alignment), headings);
}

static void print_section(const Comparison *comparison, const ComparisonSection *section) {
  const Columns columns = columns_of(section);
  TextTable table = section_table(comparison, section, columns);
  for (size_t r = 0; r < section->rankings.count; r++) {
    const Ranking *ranking = &section->rankings.items[r];
    const Index *order = ranking_order(comparison->arena, ranking);
    for (size_t rank = 0; rank < ranking->count; rank++) {
      text_table_add_text(&table, rank == 0 ? ranking->title : "");
      text_table_add_text(&table, comparison->models[order[rank]].name);
      add_score(&table, &ranking->scores[order[rank]], columns, decimals_for(ranking));
    }
  }
  print_heading(section->title);
  if (section->remark) print_wrapped(comparison->arena, "", section->remark);
  text_table_print(&table);
  (void)fflush(stdout);
  for (size_t k = 0; k < comparison->count; k++)
    warn_of(comparison, section, k);
  messages_flush(comparison->messages, stderr);
}

void print_comparison(const Comparison *comparison) {
  messages_flush(comparison->messages, stderr);
  for (size_t s = 0; s < comparison->sections.count; s++) {
    if (s > 0) putchar('\n');
    print_section(comparison, &comparison->sections.items[s]);
  }
}

static void print_ranking_csv(const Comparison *comparison, const Ranking *ranking) {
  for (size_t k = 0; k < comparison->count; k++) {
    const Score *x = &ranking->scores[k];
    const double cells[] = {x->value,      x->se,
                            x->parameters, x->rank > 0 ? (double)x->rank : NAN,
                            x->difference, x->se_difference};
    write_csv_cell(stdout, comparison->models[k].name);
    printf(",%s", ranking->key);
    write_csv_numbers(stdout, cells, COUNT_OF(cells), RESULT_DIGITS);
    putchar(',');
    if (x->doubt) write_csv_cell(stdout, x->doubt);
    putchar('\n');
  }
}

void print_comparison_csv(const Comparison *comparison) {
  puts("run,criterion,value,se,parameters,rank,difference,se_difference,doubt");
  for (size_t s = 0; s < comparison->sections.count; s++)
    for (size_t r = 0; r < comparison->sections.items[s].rankings.count; r++)
      print_ranking_csv(comparison, &comparison->sections.items[s].rankings.items[r]);
}

static void add_check(TextTable *table, const Check *check) {
  const double values[] = {check->observed, check->low, check->median, check->high};
  const double spread = check->high > check->low ? check->high - check->low : 1;
  text_table_add_text(table, check->response);
  text_table_add_text(table, check->title);
  for (size_t i = 0; i < COUNT_OF(values); i++)
    text_table_add_fixed(table, STYLE_NONE, values[i],
                         (int)fmax(0, fmin(1 - floor(log10(spread / 2)), 12)));
  text_table_add_fixed(table, STYLE_NONE, check->p, 3);
  text_table_add(table, STYLE_WARNING, "%s", check_remark(check));
}

void print_checks(const Comparison *comparison) {
  Arena *arena = comparison->arena;
  TextTable table =
      text_table_new(arena, "<<<>>>>><", "run|response|statistic|observed|2.5%|median|97.5%|p|");
  for (size_t k = 0; k < comparison->count; k++) {
    const CheckList checks = predictive_checks(arena, comparison->compared_runs[k]);
    for (size_t c = 0; c < checks.count; c++) {
      text_table_add_text(&table, c == 0 ? comparison->models[k].name : "");
      add_check(&table, &checks.items[c]);
    }
  }
  if (comparison->sections.count > 0) putchar('\n');
  print_heading("Posterior predictive checks");
  print_wrapped(
      arena, "",
      "The data beside replicates from each model; p is the share of replicates above the data.");
  text_table_print(&table);
}

void print_checks_csv(const Comparison *comparison) {
  puts("run,response,statistic,observed,q2.5,median,q97.5,p");
  for (size_t k = 0; k < comparison->count; k++) {
    const CheckList checks = predictive_checks(comparison->arena, comparison->compared_runs[k]);
    for (size_t c = 0; c < checks.count; c++) {
      const Check *x = &checks.items[c];
      const double cells[] = {x->observed, x->low, x->median, x->high, x->p};
      write_csv_cell(stdout, comparison->models[k].name);
      putchar(',');
      write_csv_cell(stdout, x->response);
      printf(",%s", x->key);
      finish_csv_row(stdout, cells, COUNT_OF(cells), RESULT_DIGITS);
    }
  }
}
