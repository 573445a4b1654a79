// Gathers the runs, and ranks them by the criteria that are sums over the observations.
#include "src/compare/comparison.h"

#include "src/compare/integrated_scores.h"
#include "src/run/verdict.h"

#include <stddef.h>

typedef struct Pointwise {
  const char *key, *title;
  bool higher_is_better;
  size_t in_criteria, in_doubts; // offsets
} Pointwise;

#define POINTWISE(key, title, higher)                                                              \
  { #key, title, higher, offsetof(Criteria, key), offsetof(Doubts, key) }

// DIC comes last, as it has no integrated form.
static const Pointwise pointwise[] = {POINTWISE(elpd_loo, "elpd_loo", true),
                                      POINTWISE(lpml, "LPML", true), POINTWISE(waic, "WAIC", false),
                                      POINTWISE(dic, "DIC", false)};

Comparison *comparison_of_runs(Arena *arena, Messages *messages, const char *const *paths,
                               size_t count, size_t threads) {
  const Comparison comparison = {.arena = arena,
                                 .messages = messages,
                                 .count = count,
                                 .respondents = NEW(arena, Respondent, count),
                                 .subjects = NEW(arena, const Subject *, count)};
  for (size_t k = 0; k < count; k++) {
    const Subject *subject = comparison.subjects[k] =
        subject_open(arena, messages, paths[k], threads);
    if (!subject) return NULL;
    comparison.respondents[k] = (Respondent){paths[k], subject->compiled, NULL};
  }
  if (!responses_match(arena, messages, comparison.respondents, count)) return NULL;
  for (size_t k = 0; k < count; k++) {
    const Verdict verdict = judge_convergence(comparison.subjects[k]->analysis);
    if (verdict.faults.count > 0)
      report_warning(messages, (Place){0},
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

static Criterion criterion_in(const Criteria *criteria, const Pointwise *which) {
  return *(const Criterion *)((const char *)criteria + which->in_criteria);
}

static Score score_of(Arena *arena, const Analysis *analysis, const Pointwise *which,
                      const Index *order) {
  const Criterion total = criterion_in(&analysis->criteria, which);
  const Doubts doubts = judge_criteria(analysis);
  const size_t count = analysis->run->layout.points;
  double *terms = order && !analysis->joint ? NEW(arena, double, count) : NULL;
  for (size_t i = 0; terms && i < count; i++) {
    const double *plug_in = analysis->plug_in ? analysis->plug_in + order[i] : NULL;
    const Criteria one = criteria_total(analysis->points + order[i], plug_in, 1,
                                        draws_total(&analysis->draws[SET_SUBSET]));
    terms[i] = criterion_in(&one, which).value;
  }
  return (Score){total.value, total.se, total.parameters, terms,
                 .doubt = *(const char *const *)((const char *)&doubts + which->in_doubts)};
}

// Where `integrated` is given, it stands in for each run that has latent values.
static void add_pointwise(Comparison *comparison, const Pointwise *which,
                          const IntegratedScores *integrated) {
  Arena *arena = comparison->arena;
  Score *scores = NEW(arena, Score, comparison->count);
  for (size_t k = 0; k < comparison->count; k++) {
    const bool replaced = integrated && integrated[k].latent;
    const Analysis *analysis =
        replaced ? integrated[k].analysis : comparison->subjects[k]->analysis;
    scores[k] = analysis ? score_of(arena, analysis, which, comparison->respondents[k].order)
                         : score_unavailable(NULL);
    if (replaced && integrated[k].doubt) scores[k].doubt = integrated[k].doubt;
  }
  comparison_add(
      comparison,
      (Ranking){.key = integrated ? arena_format(arena, "%s_integrated", which->key) : which->key,
                .title = which->title,
                .higher_is_better = which->higher_is_better,
                .term_count = comparison->subjects[0]->run->layout.points,
                .scores = scores});
}

void compare_criteria(Comparison *comparison) {
  Arena *arena = comparison->arena;
  comparison_begin(
      comparison, "Criteria",
      comparison->count > 1
          ? "A difference of less than about twice its se does not tell two runs apart."
          : NULL);
  for (size_t c = 0; c < COUNT_OF(pointwise); c++)
    add_pointwise(comparison, &pointwise[c], NULL);

  IntegratedScores *integrated = NEW(arena, IntegratedScores, comparison->count);
  const char *remark = NULL;
  for (size_t k = 0; k < comparison->count; k++) {
    integrated[k] = integrate_scores(arena, comparison->subjects[k]);
    if (integrated[k].latent)
      remark = arena_format(arena, "%s %s in %s", remark ? arena_format(arena, "%s;", remark) : "",
                            integrated[k].latent, comparison->subjects[k]->name);
  }
  if (!remark) return;
  comparison_begin(
      comparison, "With each observation's own latent value integrated out",
      arena_format(arena, "Prefer these to the criteria above. The values are%s.", remark));
  for (size_t c = 0; c + 1 < COUNT_OF(pointwise); c++)
    add_pointwise(comparison, &pointwise[c], integrated);
}
