// Integrates at every stored draw, and scores the results as the run scored its own.
#include "src/compare/integrated_scores.h"

#include "runtime/assess/integrated.h"
#include "src/compile/sites.h"
#include "src/run/recorder.h"
#include "src/text/listing.h"

#include <stdatomic.h>

typedef struct Work {
  const OwnLatent *own;
  size_t points, draws;
  double *log_lik; // by point, then by draw
  atomic_size_t unsettled;
} Work;

static void integrate_batch(DrawBatch *batch, void *context) {
  Work *work = context;
  Integration *integration = integration_new(work->own, batch->state);
  double *values = NEW(state_arena(batch->state), double, work->points);
  while (batch_next(batch)) {
    work->unsettled += integrated_log_lik(integration, values);
    for (size_t i = 0; i < work->points; i++)
      work->log_lik[i * work->draws + batch->draw] = values[i];
  }
}

// One response's scores with one variable integrated out.
typedef struct Rescored {
  const OwnLatent *own;
  PointScores *points;
  double parameters; // by WAIC: the variance of the log likelihoods that is left
  const char *doubt;
} Rescored;

static Rescored rescore(Arena *arena, const ComparedRun *compared, const OwnLatent *own) {
  const Draws *draws = &compared->analysis->draws[SET_SUBSET];
  Work work = {.own = own,
               .points = log_lik_length(compared->compiled->model, own->observed),
               .draws = draws_total(draws)};
  Rescored result = {own, NEW(arena, PointScores, work.points), 0, NULL};
  Arena *scratch = arena_child(arena);
  const size_t values = work.points * work.draws;
  work.log_lik = NEW(scratch, double, values);
  const bool restored = visit_thinned_draws(compared, integrate_batch, &work);
  PointScorer *scorer = point_scorer_new(scratch, draws->chains, draws->length);
  for (size_t i = 0; i < work.points; i++) {
    result.points[i] = restored ? score_point(scorer, work.log_lik + i * work.draws)
                                : (PointScores){NAN, NAN, NAN, NAN, NAN, NAN};
    result.parameters += result.points[i].p_waic;
  }
  arena_free(scratch);
  const double share = (double)work.unsettled / (double)values;
  if (!restored)
    result.doubt = UNRESTORED_DRAW;
  else if (share > TOLERATED_UNSETTLED)
    result.doubt = arena_format(arena, "%.2g%% of the integrals did not settle", 100 * share);
  if (result.doubt || isnan(result.parameters)) result.parameters = INFINITY;
  return result;
}

// Of several, such as the two parts of BYM, the one that leaves least to importance sampling.
static Rescored best_rescoring(Arena *arena, const ComparedRun *compared,
                               OwnLatentList candidates) {
  Rescored best = {.own = candidates.items};
  for (size_t k = 0; k < candidates.count; k++) {
    if (candidates.items[k].obstacle) continue;
    const Rescored other = rescore(arena, compared, &candidates.items[k]);
    if (!best.points || other.parameters < best.parameters) best = other;
  }
  return best;
}

IntegratedScores integrate_scores(Arena *arena, const ComparedRun *compared) {
  const Model *model = compared->compiled->model;
  const size_t count = compared->run->layout.points;
  Analysis *analysis = COPY(arena, Analysis, compared->analysis, 1);
  analysis->points = COPY(arena, PointScores, analysis->points, count);
  IntegratedScores scores = {0};
  Listing names = {0};
  for (size_t v = 0, end = 0; v < model->variables.count; v++) {
    const Variable *observed = &model->variables.items[v];
    if (observed->unknown != NO_NODE) continue;
    const size_t length = log_lik_length(model, observed);
    end += length;
    const OwnLatentList candidates = own_latents(arena, compared->model_analysis, observed);
    if (candidates.count == 0) continue;
    const Rescored best = best_rescoring(arena, compared, candidates);
    const char *name = variable_quantity(compared->compiled, best.own->latent)->name;
    if (!best.points) {
      scores.latent = arena_format(arena, "`%s`", name);
      scores.doubt =
          arena_format(arena, "`%s` cannot be integrated out: %s; `tgmc cv` refits instead", name,
                       best.own->obstacle);
      return scores;
    }
    listing_add(arena, &names, "`%s`", name);
    for (size_t i = 0; i < length; i++)
      analysis->points[compared->points[end - length + i]] = best.points[i];
    if (best.doubt) scores.doubt = best.doubt;
  }
  if (names.count == 0) return scores;
  analysis->criteria =
      criteria_total(analysis->points, NULL, count, draws_total(&analysis->draws[SET_SUBSET]));
  scores.latent = listing_text(arena, &names);
  scores.analysis = analysis;
  return scores;
}
