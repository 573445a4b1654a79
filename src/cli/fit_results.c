// One table for the fixed effects, and one for the other parameters.
#include "src/cli/fit_results.h"

#include "src/cli/grid.h"
#include "src/fit/faults.h"
#include "src/run/digest.h"
#include "src/text/listing.h"

static const char *const method_titles[] = {"REML", "maximum likelihood", "the paper's form of ML"};

static void add_number(Grid *grid, double value, int digits) {
  if (isnan(value))
    grid_add_text(grid, "-");
  else if (isinf(value))
    grid_add(grid, TINT_NONE, "%sInf", value < 0 ? "-" : "");
  else
    grid_add(grid, TINT_NONE, "%.*g", digits, value);
}

// To about a hundredth of the standard error.
static void add_estimate(Grid *grid, double value, double se) {
  const double decimals = fmax(0, 2 - floor(log10(se)));
  if (se > 0 && decimals <= 8 && fabs(value) < 1e9)
    grid_add_fixed(grid, TINT_NONE, value, (int)decimals);
  else
    add_number(grid, value, 7);
}

static void add_row(Grid *grid, const StoredEstimate *estimate) {
  grid_add_text(grid, estimate->name);
  add_estimate(grid, estimate->value, estimate->se);
  add_estimate(grid, estimate->se, estimate->se);
  if (estimate->fixed_effect) {
    add_estimate(grid, estimate->se_naive, estimate->se);
    add_estimate(grid, estimate->t, isnan(estimate->t) ? NAN : 1);
    if (estimate->p < 1e-4)
      grid_add_text(grid, "<0.0001");
    else
      add_estimate(grid, estimate->p, isnan(estimate->p) ? NAN : 0.01);
  } else {
    grid_add_text(grid, range_text(grid->arena, estimate->lower, estimate->upper));
  }
  grid_add(grid, estimate->status == ESTIMATE_HELD ? TINT_NONE : TINT_DOUBT, "%s",
           estimate_mark(estimate));
}

void print_fit(const StoredFit *fit) {
  Arena *arena = fit->folder.arena;
  const bool unrestricted = fit->method == LAPLACE_REML && fit->fixed_count == 0;
  printf("Fitted by %s to %s%s.\n", method_titles[fit->method],
         counted(arena, fit->observation_count, "observation"),
         unrestricted ? "; with no fixed effects, that is maximum likelihood" : "");
  Grid effects = grid_new(arena, "<>>>>><", "fixed effect|estimate|se|naive se|t|p|");
  Grid others = grid_new(arena, "<>><<", "parameter|estimate|se|range|");
  const IndexList shown = shown_estimates(arena, fit);
  for (size_t row = 0; row < shown.count; row++) {
    const StoredEstimate *estimate = &fit->estimates.items[shown.items[row]];
    add_row(estimate->fixed_effect ? &effects : &others, estimate);
  }
  grid_print(&effects);
  grid_print(&others);
  printf("\n-2 log likelihood %.3f, AIC %.3f (%s).\n", fit->m2ll, fit->aic,
         counted(arena, fit->fixed_count + fit->parameter_count, "estimate"));
  print_tinted(stdout, fit->converged ? TINT_GOOD : TINT_BAD,
               fit->converged ? "Converged." : "Not converged.");
  putchar('\n');
  (void)fflush(stdout);
  for (size_t k = 0; k < fit->warnings.count; k++)
    report_warning(fit->folder.messages, (Span){0}, "%s", fit->warnings.items[k]);
}
