// Prints a table of a fit's fixed effects, one of its other parameters, and one of its factors.
#include "src/cli/fit_results.h"

#include "src/cli/text_table.h"
#include "src/fit/faults.h"
#include "src/run/shown_rows.h"
#include "src/text/listing.h"

static const char *const method_titles[] = {"REML", "maximum likelihood", "the paper's form of ML"};

static void add_number(TextTable *table, double value, int digits) {
  if (isnan(value))
    text_table_add_text(table, "-");
  else if (isinf(value))
    text_table_add(table, STYLE_NONE, "%sInf", value < 0 ? "-" : "");
  else
    text_table_add(table, STYLE_NONE, "%.*g", digits, value);
}

// To about a hundredth of the standard error.
static void add_estimate(TextTable *table, double value, double se) {
  const double decimals = fmax(0, 2 - floor(log10(se)));
  if (se > 0 && decimals <= 8 && fabs(value) < 1e9)
    text_table_add_fixed(table, STYLE_NONE, value, (int)decimals);
  else
    add_number(table, value, 7);
}

static void add_p(TextTable *table, double p) {
  if (p < 1e-4)
    text_table_add_text(table, "<0.0001");
  else
    add_estimate(table, p, isnan(p) ? NAN : 0.01);
}

static void print_factors(Arena *arena, FactorTests tests) {
  TextTable table = text_table_new(arena, "<>>>", "factor|df|F|p");
  for (size_t k = 0; k < tests.count; k++) {
    text_table_add_text(&table, tests.items[k].name);
    text_table_add(&table, STYLE_NONE, "%zu", tests.items[k].df);
    add_estimate(&table, tests.items[k].f, 1);
    add_p(&table, tests.items[k].p);
  }
  text_table_print(&table);
}

static void add_row(TextTable *table, const StoredEstimate *estimate) {
  text_table_add_text(table, estimate->name);
  add_estimate(table, estimate->value, estimate->se);
  add_estimate(table, estimate->se, estimate->se);
  if (estimate->fixed_effect) {
    add_estimate(table, estimate->se_naive, estimate->se);
    add_estimate(table, estimate->t, isnan(estimate->t) ? NAN : 1);
    add_p(table, estimate->p);
  } else {
    text_table_add_text(table, range_text(table->arena, estimate->lower, estimate->upper));
  }
  text_table_add(table, estimate->status == ESTIMATE_HELD ? STYLE_NONE : STYLE_WARNING, "%s",
                 estimate_mark(estimate));
}

void print_fit(const StoredFit *fit) {
  Arena *arena = fit->folder.arena;
  const bool unrestricted = fit->method == LAPLACE_REML && fit->fixed_count == 0;
  printf("Fitted by %s to %s%s.\n", method_titles[fit->method],
         counted(arena, fit->observation_count, "observation"),
         unrestricted ? "; with no fixed effects, that is maximum likelihood" : "");
  TextTable effects = text_table_new(arena, "<>>>>><", "fixed effect|estimate|se|naive se|t|p|");
  TextTable others = text_table_new(arena, "<>><<", "parameter|estimate|se|range|");
  const IndexList shown = shown_estimates(arena, fit);
  for (size_t row = 0; row < shown.count; row++) {
    const StoredEstimate *estimate = &fit->estimates.items[shown.items[row]];
    add_row(estimate->fixed_effect ? &effects : &others, estimate);
  }
  text_table_print(&effects);
  text_table_print(&others);
  print_factors(arena, fit->factors);
  printf("\n-2 log likelihood %.3f, AIC %.3f (%s).\n", fit->m2ll, fit->aic,
         counted(arena, fit->fixed_count + fit->parameter_count, "estimate"));
  print_styled(stdout, fit->converged ? STYLE_GOOD : STYLE_BAD,
               fit->converged ? "Converged." : "Not converged.");
  putchar('\n');
  (void)fflush(stdout);
  for (size_t k = 0; k < fit->warnings.count; k++)
    report_warning(fit->folder.messages, (Span){0}, "%s", fit->warnings.items[k]);
}
