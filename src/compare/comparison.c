// Gathers the runs, and ranks them by the criteria that are sums over the observations.
#include "src/compare/comparison.h"

#include "src/compare/integrated_scores.h"
#include "src/run/criterion_kinds.h"

#include <stddef.h>

// The best first. DIC has no integrated form.
static const CriterionKind in_order[] = {CRITERION_LOO, CRITERION_LPML, CRITERION_WAIC,
                                         CRITERION_DIC};

Comparison *comparison_of_runs(Arena *arena, Messages *messages, const char *const *paths,
                               size_t count, size_t threads) {
  const Comparison comparison = {.arena = arena,
                                 .messages = messages,
                                 .count = count,
                                 .models = NEW(arena, ComparedModel, count),
                                 .compared_runs = NEW(arena, const ComparedRun *, count),
                                 .noun = "run"};
  for (size_t k = 0; k < count; k++) {
    const ComparedRun *compared = comparison.compared_runs[k] =
        compared_run_open(arena, messages, paths[k], threads);
    if (!compared) return NULL;
    comparison.models[k] = (ComparedModel){paths[k], compared->compiled, NULL};
  }
  if (!responses_match(arena, messages, comparison.models, count)) return NULL;
  for (size_t k = 0; k < count; k++) {
    const Verdict verdict = judge_convergence(comparison.compared_runs[k]->analysis);
    if (verdict.faults.count > 0)
      report_warning(messages, (Span){0},
                     "%s has not converged, so none of its figures is sure; `tgmc summary %s` says "
                     "why",
                     paths[k], paths[k]);
  }
  return COPY(arena, Comparison, &comparison, 1);
}

void comparison_begin(Comparison *comparison, const char *title, const char *remark) {
  PUSH(comparison->arena, comparison->sections, {.title = title, .remark = remark});
}

void comparison_add(Comparison *comparison, Ranking ranking) {
  ranking.count = comparison->count;
  ranking_settle(&ranking);
  PUSH(comparison->arena, comparison->sections.items[comparison->sections.count - 1].rankings,
       ranking);
}

static Score score_of(Arena *arena, const Analysis *analysis, CriterionKind kind,
                      const Index *order, const Index *points) {
  const Criterion total = criterion_of(&analysis->criteria, kind);
  const CriteriaDiagnostics diagnostics = judge_criteria(analysis);
  const size_t count = analysis->run->layout.points;
  double *terms = order && !analysis->joint ? NEW(arena, double, count) : NULL;
  for (size_t i = 0; terms && i < count; i++) {
    const Criteria one = point_criteria(analysis, points[order[i]]);
    terms[i] = criterion_of(&one, kind).value;
  }
  return (Score){total.value, total.se, total.parameters, terms,
                 .doubt = criterion_warning(&diagnostics, kind)};
}

// Where `integrated` is given, it stands in for each run that has latent values.
static void add_pointwise(Comparison *comparison, CriterionKind kind,
                          const IntegratedScores *integrated) {
  const CriterionName *name = &criterion_names[kind];
  Arena *arena = comparison->arena;
  Score *scores = NEW(arena, Score, comparison->count);
  for (size_t k = 0; k < comparison->count; k++) {
    const bool replaced = integrated && integrated[k].latent;
    const Analysis *analysis =
        replaced ? integrated[k].analysis : comparison->compared_runs[k]->analysis;
    scores[k] = analysis ? score_of(arena, analysis, kind, comparison->models[k].order,
                                    comparison->compared_runs[k]->points)
                         : score_unavailable(NULL);
    if (replaced && integrated[k].doubt) scores[k].doubt = integrated[k].doubt;
  }
  comparison_add(
      comparison,
      (Ranking){.key = integrated ? arena_format(arena, "%s_integrated", name->key) : name->key,
                .title = name->title,
                .higher_is_better = name->higher_is_better,
                .term_count = comparison->compared_runs[0]->run->layout.points,
                .scores = scores});
}

void compare_criteria(Comparison *comparison) {
  Arena *arena = comparison->arena;
  comparison_begin(comparison, "Criteria", comparison->count > 1 ? CLOSE_DIFFERENCES : NULL);
  for (size_t c = 0; c < COUNT_OF(in_order); c++)
    add_pointwise(comparison, in_order[c], NULL);

  IntegratedScores *integrated = NEW(arena, IntegratedScores, comparison->count);
  const char *remark = NULL;
  for (size_t k = 0; k < comparison->count; k++) {
    integrated[k] = integrate_scores(arena, comparison->compared_runs[k]);
    if (integrated[k].latent)
      remark = arena_format(arena, "%s %s in %s", remark ? arena_format(arena, "%s;", remark) : "",
                            integrated[k].latent, comparison->compared_runs[k]->name);
  }
  if (!remark) return;
  comparison_begin(
      comparison, "With each observation's own latent value integrated out",
      arena_format(arena, "Prefer these to the criteria above. The values are%s.", remark));
  for (size_t c = 0; in_order[c] != CRITERION_DIC; c++)
    add_pointwise(comparison, in_order[c], integrated);
}
