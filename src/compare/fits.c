// Ranks fits of the same data by the same method. Under REML their fixed effects must agree too.
#include "src/compare/fits.h"

#include "src/fit/restore.h"

bool of_one_kind(Arena *arena, Messages *messages, const char *const *paths, size_t count,
                 const char *remedy) {
  for (size_t k = 1; k < count; k++) {
    const bool is_fit = folder_holds_fit(arena, paths[k]);
    if (is_fit == folder_holds_fit(arena, paths[0])) continue;
    const char *fit = paths[is_fit ? k : 0], *run = paths[is_fit ? 0 : k];
    if (run_open(arena, messages, run))
      report_error(messages, (Span){0},
                   "%s is a fit and %s a run, and they have no criterion in common; %s", fit, run,
                   remedy);
    return false;
  }
  return true;
}

static const Compiled *compile_fit(const StoredFit *fit) {
  Inputs *inputs = fit_inputs(fit);
  if (!inputs) return NULL;
  // What the compiler remarks on was said when the fit was made.
  Inputs quiet = *inputs;
  quiet.messages = messages_new(inputs->arena);
  const CompileOptions options = fit_compile_options(fit->manifest.model, &fit->manifest.data);
  const Compiled *compiled = compile(COPY(inputs->arena, Inputs, &quiet, 1), &options);
  return compiled ? compiled : compile(inputs, &options);
}

static bool comparable(Messages *messages, const StoredFit *a, const StoredFit *b) {
  const char *first = a->folder.path, *second = b->folder.path;
  if (a->method != b->method)
    report_error(messages, (Span){0},
                 "%s was fitted by %s and %s by %s, so their likelihoods cannot be compared; fit "
                 "both with one --method",
                 first, method_name(a->method), second, method_name(b->method));
  else if (a->observation_count != b->observation_count)
    report_error(
        messages, (Span){0},
        "the likelihood of %s is of %zu observations and that of %s of %zu, so they cannot "
        "be compared; give both the same rows, with keep()",
        first, a->observation_count, second, b->observation_count);
  else if (a->method == LAPLACE_REML && !fits_share_fixed_effects(a, b))
    report_error(messages, (Span){0},
                 "%s and %s have different fixed effects, or the same on another scale, so their "
                 "restricted likelihoods cannot be compared; fit both with --method ml",
                 first, second);
  else
    return true;
  return false;
}

static void rank_fits(Comparison *comparison, const StoredFit *const *fits) {
  Score *aic = NEW(comparison->arena, Score, comparison->count);
  Score *m2ll = NEW(comparison->arena, Score, comparison->count);
  for (size_t k = 0; k < comparison->count; k++) {
    aic[k] = m2ll[k] = (Score){fits[k]->m2ll, NAN, (fits[k]->aic - fits[k]->m2ll) / 2,
                               .doubt = fits[k]->converged ? NULL : "the fit did not converge"};
    aic[k].value = fits[k]->aic;
  }
  comparison_begin(comparison,
                   arena_format(comparison->arena, "Fits by %s", method_name(fits[0]->method)),
                   NULL);
  comparison_add(comparison, (Ranking){"aic", "AIC", .scores = aic});
  comparison_add(comparison, (Ranking){"m2ll", "-2 log likelihood", .scores = m2ll});
}

Comparison *comparison_of_fits(Arena *arena, Messages *messages, const char *const *paths,
                               size_t count) {
  Comparison comparison = {arena, messages, count, .models = NEW(arena, ComparedModel, count),
                           .noun = "fit"};
  const StoredFit **fits = NEW(arena, const StoredFit *, count);
  for (size_t k = 0; k < count; k++) {
    fits[k] = fit_open(arena, messages, paths[k]);
    comparison.models[k] = (ComparedModel){paths[k], fits[k] ? compile_fit(fits[k]) : NULL, NULL};
    if (!comparison.models[k].compiled) return NULL;
  }
  if (!responses_match(arena, messages, comparison.models, count)) return NULL;
  for (size_t k = 1; k < count; k++)
    if (!comparable(messages, fits[0], fits[k])) return NULL;
  rank_fits(&comparison, fits);
  return COPY(arena, Comparison, &comparison, 1);
}
