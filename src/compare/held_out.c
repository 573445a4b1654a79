// Scores held-out rows. Where a mean over the stored draws is unstable, their joint density is
// p(fitted, new) / p(fitted), each by bridge sampling. The prior's constant cancels.
#include "src/compare/held_out.h"

#include "runtime/field/process.h"
#include "src/compare/evidence.h"
#include "src/compare/new_rows.h"
#include "src/compare/row_scores.h"
#include "src/predict/predictor.h"
#include "src/text/listing.h"

static const double tolerated_rhat = 1.1;

// Whether a field's law on its old nodes stays the same when it gains new ones.
static bool extends_consistently(const Field *field) {
  if (field->process) return field->process->neighbours == 0;
  return field->structure->layout == NODES_GROUPS || field->structure->layout == NODES_TIMES;
}

static const char *altered_field(Arena *arena, const Extension *extension) {
  const Model *model = extension->extended->model;
  for (size_t v = 0; v < model->variables.count; v++)
    if (extension->fields[v] && !extends_consistently(extension->fields[v]->field))
      return arena_format(arena, "the new nodes of `%s` change its prior on the old ones",
                          model->variables.items[v].name);
  return NULL;
}

static Score normaliser_with_new_rows(Arena *arena, const ComparedRun *compared,
                                      const Compiled *extended, SeedAndThreads seeded) {
  const RunOptions *options = &compared->run->manifest.options;
  const Draws *draws = &compared->analysis->draws[SET_SUBSET];
  const size_t thin = (size_t)((uint64_t)options->draws * options->thin / options->subset_draws);
  const ChainLengths lengths = {draws->chains, options->warmup, draws->length, thin > 0 ? thin : 1};
  Arena *scratch = arena_child(arena);
  PosteriorSample posterior;
  Score score =
      score_unavailable("with the held-out rows, no start with a finite density was found");
  if (fresh_draws(scratch, extended->model, lengths, seeded, &posterior)) {
    score = log_normaliser(arena, extended, &posterior, seeded);
    if (!score.doubt && largest_rhat(scratch, &posterior) > tolerated_rhat)
      score.doubt = "with the held-out rows, the chains did not converge; run it again with more "
                    "--warmup and --draws";
  }
  arena_free(scratch);
  return score;
}

static Score bridged_density(Arena *arena, const ComparedRun *compared,
                             const Extension *extension) {
  const char *obstacle = altered_field(arena, extension);
  if (obstacle) return score_unavailable(obstacle);
  const Score fitted = run_normaliser(arena, compared, log_normaliser);
  if (isnan(fitted.value)) return fitted;
  // Another seed, so that the two errors are independent.
  const Score all =
      normaliser_with_new_rows(arena, compared, extension->extended,
                               (SeedAndThreads){~compared->run->manifest.seed, compared->threads});
  return (Score){all.value - fitted.value, hypot(all.se, fitted.se), NAN,
                 .doubt = all.doubt ? all.doubt : fitted.doubt};
}

static Score joint_density(Arena *arena, const ComparedRun *compared, const Predictor *predictor,
                           Score plain) {
  if (!plain.doubt) return plain;
  const Score bridged = bridged_density(arena, compared, predictor->extension);
  if (!isnan(bridged.value)) return bridged;
  return score_unavailable(arena_format(arena, "%s, and %s", plain.doubt, bridged.doubt));
}

static const Table *read_held_out(const Comparison *comparison, const char *path) {
  const Table *given = new_rows_read(comparison->arena, comparison->messages, path);
  if (!given) return NULL;
  const HeldOutRows rest =
      held_out_rows(comparison->arena, given, comparison->compared_runs[0]->compiled->rows);
  const Span span = span_in_file(given->path, 0);
  if (rest.rows->row_count == 0) {
    report_error(comparison->messages, span,
                 "every row of this table was fitted, so none is held out; leave some out of the "
                 "runs, as with `keep(year < max(year))`");
    return NULL;
  }
  if (rest.left_out > 0)
    report_note(comparison->messages, span,
                "%zu of these rows were fitted; the other %zu are held out", rest.left_out,
                rest.rows->row_count);
  if (rest.repeated > 0)
    report_warning(comparison->messages, span,
                   "%zu of these rows are also among the fitted ones, which favours a model that "
                   "overfits; remove them, unless they are new observations",
                   rest.repeated);
  return rest.rows;
}

static bool score_run(const Comparison *comparison, const ComparedRun *compared, const Table *rows,
                      double weight, RowScores *scores) {
  Arena *arena = comparison->arena;
  const Predictor *predictor =
      predictor_new(compared->run, rows, (PredictOptions){.joint = true, .densities = true});
  if (!predictor || !score_rows(arena, compared, predictor, rows->row_count, weight, scores))
    return false;
  if (scores->rows == 0) {
    report_error(comparison->messages, span_in_file(rows->path, 0),
                 "no held-out row has a value of `%s`, so there is nothing to score; for "
                 "predictions alone, use `tgmc predict`",
                 prediction_at(predictor, 0)->name);
    return false;
  }
  scores->of[SCORE_JOINT] = joint_density(arena, compared, predictor, scores->of[SCORE_JOINT]);
  return true;
}

static void add_ranking(Comparison *comparison, const RowScores *scores, RowScore which,
                        Ranking ranking) {
  ranking.scores = NEW(comparison->arena, Score, comparison->count);
  ranking.term_count = scores->rows;
  for (size_t k = 0; k < comparison->count; k++)
    ranking.scores[k] = scores[k].of[which];
  comparison_add(comparison, ranking);
}

static void add_sections(Comparison *comparison, const RowScores *scores, double weight) {
  Arena *arena = comparison->arena;
  const char *rows = counted(arena, scores->rows, "held-out row");
  comparison_begin(comparison, arena_format(arena, "Each of %s on its own", rows), NULL);
  add_ranking(comparison, scores, SCORE_POINTWISE,
              (Ranking){"elpd_held_out", "log density", .higher_is_better = true});
  comparison_begin(comparison, "Partial Bayes factors",
                   "The held-out rows together. A difference is the log partial Bayes factor "
                   "against the best run.");
  add_ranking(comparison, scores, SCORE_JOINT,
              (Ranking){"log_partial_marginal", "joint log density", true, .monte_carlo = true});
  comparison_begin(
      comparison, "Posterior predictive loss",
      arena_format(arena,
                   "At weight %g, the loss is the variance plus %.3g times the squared error.",
                   weight, 1 / (1 + 1 / weight)));
  add_ranking(comparison, scores, SCORE_LOSS, (Ranking){"loss", "loss", .monte_carlo = true});
  add_ranking(comparison, scores, SCORE_SQUARED_ERROR,
              (Ranking){"loss_squared_error", "squared error", .monte_carlo = true});
  add_ranking(comparison, scores, SCORE_VARIANCE,
              (Ranking){"loss_variance", "variance", .monte_carlo = true});
}

bool compare_held_out(Comparison *comparison, const char *path, double weight) {
  const Table *rows = read_held_out(comparison, path);
  if (!rows) return false;
  RowScores *scores = NEW(comparison->arena, RowScores, comparison->count);
  for (size_t k = 0; k < comparison->count; k++) {
    if (!score_run(comparison, comparison->compared_runs[k], rows, weight, &scores[k]))
      return false;
    if (scores[k].rows == scores[0].rows) continue;
    report_error(comparison->messages, span_in_file(rows->path, 0),
                 "%s finds a response in %zu of these rows, and %s in %zu; every run must predict "
                 "the same ones",
                 comparison->compared_runs[0]->name, scores[0].rows,
                 comparison->compared_runs[k]->name, scores[k].rows);
    return false;
  }
  add_sections(comparison, scores, weight);
  return true;
}
