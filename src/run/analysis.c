// Summarises blocks of columns on threads, transposing each so that a column's draws are adjacent.
#include "src/run/analysis.h"

#include "src/run/column_blocks.h"
#include "src/run/every_draw.h"
#include "src/run/rounding.h"
#include "src/run/sorted_values.h"
#include "src/run/unmoved.h"

#include <math.h>
#include <string.h>

// Where the results go, by column from `first_column` on: to `summaries`, or else to `points`.
typedef struct Results {
  const Draws *draws;
  size_t first_column;
  const RankScores *scores;
  Summary *summaries;
  PointScores *points;
} Results;

static int analyse_blocks(const BlockShare *share, void *context) {
  const Results *results = context;
  const Draws *draws = results->draws;
  const size_t total = draws_total(draws);
  double *columns = NEW(share->arena, double, share->widest *total);
  Summariser *summariser =
      results->summaries ? summariser_new(share->arena, results->scores) : NULL;
  PointScorer *scorer =
      summariser ? NULL : point_scorer_new(share->arena, draws->chains, draws->length);
  for (const ColumnRange *block = share->blocks; block < share->blocks + share->count; block++) {
    const Window window = {0, total, block->first, block->count};
    const int error = draw_reader_read(share->reader, window, columns, 1, total);
    if (error) return error;
    for (size_t i = 0, at = block->first - results->first_column; i < block->count; i++, at++)
      if (summariser)
        results->summaries[at] = summarise(summariser, columns + i * total);
      else
        results->points[at] = score_point(scorer, columns + i * total);
  }
  return 0;
}

static bool analyse_columns(const Analysis *analysis, ColumnRanges ranges, Results results) {
  const BlockTask task = {results.draws,  analysis->recomputation,
                          ranges,         draws_total(results.draws),
                          analyse_blocks, &results};
  return visit_column_blocks(&analysis->run->folder, &task, analysis->threads);
}

// The stored series and the recomputed ones go apart, so that threads have equal shares of each.
static bool summarise_series(Analysis *analysis, DrawSet set, const RankScores *scores,
                             bool recomputed) {
  const DrawLayout *layout = &analysis->run->layout;
  ColumnRanges ranges = {0};
  IndexList chosen = {0};
  size_t end = 0;
  for (Index s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (series->role != SERIES_REPORTED || series_set(series) != set ||
        series->recomputed != recomputed)
      continue;
    if (ranges.count == 0 || series->column[set] != end)
      PUSH(analysis->arena, ranges, {series->column[set], 0});
    ranges.items[ranges.count - 1].count += series->count;
    end = series->column[set] + series->count;
    PUSH(analysis->arena, chosen, s);
  }
  if (ranges.count == 0) return true;
  const size_t first = ranges.items[0].first;
  Summary *summaries = NEW(analysis->arena, Summary, end - first);
  for (size_t k = 0; k < chosen.count; k++)
    analysis->summaries[chosen.items[k]] =
        summaries + (layout->series.items[chosen.items[k]].column[set] - first);
  return analyse_columns(analysis, ranges,
                         (Results){&analysis->draws[set], first, scores, .summaries = summaries});
}

static void total_scores(Analysis *analysis) {
  const DrawLayout *layout = &analysis->run->layout;
  const size_t first = layout_first_point(layout);
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (series->role != SERIES_JOINT_LOG_LIK) continue;
    analysis->joint = true;
    PointScores *point = &analysis->points[series->column[SET_SUBSET] - first];
    *point = (PointScores){point->mean_log_lik, NAN, NAN, NAN, NAN, NAN};
  }
  analysis->criteria = criteria_total(analysis->points, analysis->at_means, layout->points,
                                      draws_total(&analysis->draws[SET_SUBSET]));
  if (analysis->joint) analysis->criteria.dic.se = NAN;
}

static bool score_points(Analysis *analysis) {
  const DrawLayout *layout = &analysis->run->layout;
  const Draws *draws = &analysis->draws[SET_SUBSET];
  if (layout->points == 0 || draws_total(draws) == 0 ||
      !(layout_stores_log_lik(layout) || analysis->recomputation))
    return true;
  analysis->points = NEW(analysis->arena, PointScores, layout->points);
  ColumnRange all = {layout_first_point(layout), layout->points};
  if (!analyse_columns(analysis, (ColumnRanges){&all, 1, 1},
                       (Results){draws, all.first, .points = analysis->points}))
    return false;
  total_scores(analysis);
  return true;
}

Analysis *analyse_nothing_yet(const Run *run, size_t threads) {
  Arena *arena = arena_child(run->folder.arena);
  const Analysis analysis = {.run = run,
                             .arena = arena,
                             .threads = threads,
                             .draws = {run_draws(run, SET_MONITORED), run_draws(run, SET_SUBSET)},
                             .summaries = NEW(arena, Summary *, run->layout.series.count),
                             .compiled = run_compile_quietly(run),
                             .sorted = NEW(arena, Summary *, run->layout.series.count)};
  return COPY(arena, Analysis, &analysis, 1);
}

void analysis_discard(Analysis *analysis) {
  arena_free(analysis->arena);
}

static void find_recomputation(Analysis *analysis) {
  const Run *run = analysis->run;
  Run quiet = *run;
  quiet.folder = (Folder){analysis->arena, messages_new(analysis->arena), run->folder.path};
  if (analysis->compiled) analysis->recomputation = recomputation_new(&quiet, analysis->compiled);
  if (analysis->recomputation) return;
  TextList names = {0};
  for (size_t s = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    const char *name = series_is_log_lik(series) ? "the criteria" : series->name;
    if (series->recomputed && !text_list_has(names, name)) PUSH(analysis->arena, names, name);
  }
  report_warning(run->folder.messages, span_in_file(run->folder.path, 0),
                 "its model cannot be compiled again from " INPUTS_FOLDER
                 "/, so this leaves out %s; `tgmc report` says what is wrong",
                 text_list_join(analysis->arena, names));
}

static void check_unknowns(Analysis *analysis) {
  Arena *scratch = arena_child(analysis->run->folder.arena);
  Run quiet = *analysis->run;
  quiet.folder = (Folder){scratch, messages_new(scratch), quiet.folder.path};
  const Replay *replay = replay_new(&quiet, analysis->compiled);
  if (replay) {
    const Model *model = analysis->compiled->model;
    const ModelAnalysis *facts =
        analysis_new(scratch, model, NEW(scratch, bool, model->variables.count));
    analysis->unmoved = find_unmoved(scratch, analysis, facts, replay);
    analysis->cut_by_rounding = find_cut_by_rounding(scratch, analysis, facts, replay);
  } else {
    analysis->compiled = NULL;
  }
  arena_free(scratch);
}

bool analyse_set(Analysis *analysis, DrawSet set) {
  const Draws *draws = &analysis->draws[set];
  if (analysis->summarised[set] || draws_total(draws) == 0) return analysis->summarised[set] = true;
  if (set == SET_SUBSET && analysis->run->layout.recomputed > 0) find_recomputation(analysis);
  const RankScores *scores = rank_scores_new(analysis->arena, draws->chains, draws->length);
  if (!summarise_series(analysis, set, scores, false) ||
      (analysis->recomputation && !summarise_series(analysis, set, scores, true)))
    return false;
  if (analysis->compiled && enough_to_judge(draws)) {
    summarise_sorted_values(analysis, set, scores);
    if (set == SET_SUBSET) check_unknowns(analysis);
  }
  return analysis->summarised[set] = true;
}

bool analyse_the_rest(Analysis *analysis, const double *at_means) {
  analysis->at_means = at_means;
  return analyse_set(analysis, SET_MONITORED) && analyse_set(analysis, SET_SUBSET) &&
         use_every_draw(analysis) && score_points(analysis);
}

const Analysis *analyse_run(const Run *run, const double *at_means, size_t threads) {
  Analysis *analysis = analyse_nothing_yet(run, threads);
  return analyse_the_rest(analysis, at_means) ? analysis : NULL;
}

double *read_column(Arena *arena, const Analysis *analysis, SeriesColumn column) {
  const Series *series = &analysis->run->layout.series.items[column.series];
  const Draws *draws = &analysis->draws[series_set(series)];
  const Window window = {0, draws_total(draws), series->column[draws->set] + column.i, 1};
  double *values = NEW(arena, double, window.records);
  Arena *scratch = arena_child(arena);
  const int error = draw_reader_read(draw_reader_new(scratch, draws, analysis->recomputation),
                                     window, values, 1, 0);
  arena_free(scratch);
  return error ? NULL : values;
}

const Summary *element_summaries(const Analysis *analysis, const char *name) {
  const DrawLayout *layout = &analysis->run->layout;
  for (size_t s = 0; s < layout->series.count; s++)
    if (analysis->summaries[s] && !layout->series.items[s].elements &&
        strcmp(layout->series.items[s].name, name) == 0)
      return analysis->summaries[s];
  return NULL;
}

Criteria point_criteria(const Analysis *analysis, size_t point) {
  return criteria_total(analysis->points + point,
                        analysis->at_means ? analysis->at_means + point : NULL, 1,
                        draws_total(&analysis->draws[SET_SUBSET]));
}
