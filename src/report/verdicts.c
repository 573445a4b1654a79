// Whether a run or a fit can be relied on, in the words that the terminal uses.
#include "src/report/sections.h"

#include "src/run/verdict.h"
#include "src/text/listing.h"

#include <inttypes.h>

bool result_converged(const ModelResult *result) {
  return result->fit ? result->fit->converged
                     : judge_convergence(result->analysis).faults.count == 0;
}

static void put_findings(Page *page, const Finding *findings, size_t count) {
  for (size_t i = 0; i < count; i++) {
    put(page, "<li>%s", escaped(page, findings[i].problem));
    if (findings[i].remedy) put_element(page, "span", "remedy", findings[i].remedy);
  }
}

static void put_misfits(Page *page, const ModelResult *result) {
  const CheckList checks = result->checks;
  Listing failed = {0};
  for (const Check *check = checks.items; check < checks.items + checks.count; check++)
    if (check_fails(check))
      listing_add(page->arena, &failed, "%s (%s)", check->title, check->response);
  for (size_t k = 0; k < result->residuals.count; k++) {
    const ResidualCheck *check = &result->residuals.items[k];
    if (envelope_is_left(&check->quantiles))
      listing_add(page->arena, &failed, "residual quantiles (%s)", check->response);
    if (envelope_is_left(&check->variogram))
      listing_add(page->arena, &failed, "residual variogram (%s)", check->response);
  }
  if (failed.count == 0) return;
  const Finding finding = {
      arena_format(page->arena, "The model does not reproduce these features of the data: %s.",
                   listing_text(page->arena, &failed)),
      "See the predictive checks; another distribution, a covariate or a field may be needed."};
  put_findings(page, &finding, 1);
}

static void put_run(Page *page, const ModelResult *result) {
  const Verdict verdict = judge_convergence(result->analysis);
  if (verdict.faults.count == 0)
    put(page, "%s.", escaped(page, verdict.evidence ? verdict.evidence : "The chains agree"));
  put(page, "</p><ul>");
  put_findings(page, verdict.faults.items, verdict.faults.count);
  put_findings(page, verdict.caveats.items, verdict.caveats.count);
  put_misfits(page, result);
  const Draws *draws = &result->analysis->draws[SET_MONITORED];
  put(page, "</ul><p class=\"note\">%s of %s%s, after %zu sweeps of warm-up; seed %" PRIu64 ".</p>",
      counted(page->arena, draws->chains, "chain"), counted(page->arena, draws->length, "draw"),
      result->subject ? "" : " from the prior, with no data observed",
      result->manifest->options.warmup, result->manifest->seed);
}

static void put_fit(Page *page, const ModelResult *result) {
  const StoredFit *fit = result->fit;
  if (fit->converged) put(page, "The search found a maximum of the likelihood.");
  put(page, "</p><ul>");
  for (size_t k = 0; k < fit->warnings.count; k++)
    put_element(page, "li", NULL, fit->warnings.items[k]);
  put_misfits(page, result);
  put(page,
      "</ul><p class=\"note\">Fitted to %s by Laplace's approximation, with "
      "<code>--method %s</code>.</p>",
      counted(page->arena, fit->observation_count, "observation"), method_name(fit->method));
}

void write_verdict(Page *page, const ModelResult *result) {
  const bool good = result_converged(result);
  put(page, "<div class=\"verdict %s\"><p><b>%s</b> %s", good ? "good" : "bad",
      good ? "Converged." : "Not converged.", good ? "" : "Do not rely on these results yet.");
  if (result->fit)
    put_fit(page, result);
  else
    put_run(page, result);
  put(page, "</div>\n");
}
