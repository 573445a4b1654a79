// Integrates at every stored draw, and scores the results as the run scored its own.
#include "src/compare/integrated_scores.h"

#include "runtime/assess/integrated.h"
#include "src/run/recorder.h"
#include "src/store/sites.h"
#include "src/text/listing.h"

#include <stdatomic.h>

static const double tolerated_share = 1e-3; // of the integrals, that may fail to settle

typedef struct Work {
  const OwnLatent *own;
  size_t points, draws;
  double *log_lik; // by point, then by draw
  atomic_size_t unsettled;
} Work;

static void integrate_batch(Batch *batch, void *context) {
  Work *work = context;
  Integration *integration = integration_new(work->own, batch->state);
  double *values = NEW(state_arena(batch->state), double, work->points);
  while (batch_next(batch)) {
    work->unsettled += integrated_log_lik(integration, values);
    for (size_t i = 0; i < work->points; i++)
      work->log_lik[i * work->draws + batch->draw] = values[i];
  }
}

// Returns a doubt, or NULL.
static const char *rescore(Arena *arena, const Subject *subject, const OwnLatent *own,
                           PointScores *points) {
  const Draws *draws = &subject->analysis->draws[SET_SUBSET];
  Arena *scratch = arena_child(arena);
  Work work = {.own = own,
               .points = log_lik_length(subject->compiled->model, own->observed),
               .draws = draws_total(draws)};
  work.log_lik = NEW(scratch, double, work.points *work.draws);
  const bool restored = subject_visit(subject, integrate_batch, &work);
  PointScorer *scorer = point_scorer_new(scratch, draws->chains, draws->length);
  for (size_t i = 0; i < work.points; i++)
    points[i] = restored ? score_point(scorer, work.log_lik + i * work.draws)
                         : (PointScores){NAN, NAN, NAN, NAN, NAN, NAN};
  arena_free(scratch);
  if (!restored) return UNRESTORED_DRAW;
  const double share = (double)work.unsettled / (double)(work.points * work.draws);
  if (share <= tolerated_share) return NULL;
  return arena_format(arena, "%.2g%% of the integrals did not settle", 100 * share);
}

IntegratedScores integrate_scores(Arena *arena, const Subject *subject) {
  const Model *model = subject->compiled->model;
  const size_t count = subject->run->layout.points;
  Analysis *analysis = COPY(arena, Analysis, subject->analysis, 1);
  analysis->points = COPY(arena, PointScores, analysis->points, count);
  IntegratedScores scores = {0};
  Listing names = {0};
  for (size_t v = 0, first = 0; v < model->variables.count; v++) {
    const Variable *observed = &model->variables.items[v];
    if (observed->unknown != NO_NODE) continue;
    PointScores *points = analysis->points + first;
    first += log_lik_length(model, observed);
    const OwnLatent own = own_latent_find(arena, subject->survey, observed);
    if (!own.latent) continue;
    const char *name = variable_quantity(subject->compiled, own.latent)->name;
    if (own.obstacle) {
      scores.latent = arena_format(arena, "`%s`", name);
      scores.doubt = arena_format(arena, "`%s` cannot be integrated out: %s", name, own.obstacle);
      return scores;
    }
    listing_add(arena, &names, "`%s`", name);
    const char *doubt = rescore(arena, subject, &own, points);
    if (doubt) scores.doubt = doubt;
  }
  if (names.count == 0) return scores;
  analysis->criteria =
      criteria_total(analysis->points, NULL, count, draws_total(&analysis->draws[SET_SUBSET]));
  scores.latent = listing_text(arena, &names);
  scores.analysis = analysis;
  return scores;
}
