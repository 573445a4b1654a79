// Summarises blocks of columns on threads, transposing each so that a column's draws are adjacent.
#include "src/run/analysis.h"

#include "src/run/rounding.h"
#include "src/run/sorted_values.h"
#include "src/run/unmoved.h"
#include "src/run/workers.h"
#include "src/store/stored_moments.h"

#include <math.h>
#include <string.h>

enum { BLOCK_VALUES = 1 << 21, WIDEST_BLOCK = 256, MOST_THREADS = 16 };

// Adjacent columns, and where their results go: to `summaries`, or else to `points`.
typedef struct ColumnBlock {
  DrawSet set;
  size_t first, count;
  Summary *summaries;
  PointScores *points;
  int error;
  const char *unread;
} ColumnBlock;

typedef struct Work {
  const Analysis *analysis;
  const RankScores *scores;
  LIST(ColumnBlock) blocks;
} Work;

static void analyse_block(Arena *arena, void *context, size_t job) {
  const Work *work = context;
  ColumnBlock *block = &work->blocks.items[job];
  const Draws *draws = &work->analysis->draws[block->set];
  const size_t total = draws_total(draws);
  double *columns = NEW(arena, double, block->count *total);
  for (size_t c = 0; c < draws->chains; c++) {
    const Window window = {0, draws->length, block->first, block->count};
    block->unread = draws->files[c].path;
    block->error =
        records_read(arena, &draws->files[c], window, columns + c * draws->length, 1, total);
    if (block->error) return;
  }
  if (block->summaries) {
    Summariser *summariser = summariser_new(arena, work->scores);
    for (size_t i = 0; i < block->count; i++)
      block->summaries[i] = summarise(summariser, columns + i * total);
  } else {
    PointScorer *scorer = point_scorer_new(arena, draws->chains, draws->length);
    for (size_t i = 0; i < block->count; i++)
      block->points[i] = score_point(scorer, columns + i * total);
  }
}

static bool continues(const ColumnBlock *block, const ColumnBlock *columns, size_t i) {
  return block->first + block->count == columns->first + i;
}

// Cuts the columns into blocks, and fills up the last block if it ends where they begin.
static void add_columns(Arena *arena, Work *work, ColumnBlock columns) {
  const size_t fit = BLOCK_VALUES / draws_total(&work->analysis->draws[columns.set]) + 1;
  const size_t widest = fit < WIDEST_BLOCK ? fit : WIDEST_BLOCK;
  for (size_t i = 0; i < columns.count; i++) {
    if (work->blocks.count > 0) {
      ColumnBlock *last = &work->blocks.items[work->blocks.count - 1];
      if (last->count < widest && continues(last, &columns, i)) {
        last->count++;
        continue;
      }
    }
    PUSH(arena, work->blocks,
         {.set = columns.set,
          .first = columns.first + i,
          .count = 1,
          .summaries = columns.summaries ? columns.summaries + i : NULL,
          .points = columns.points ? columns.points + i : NULL});
  }
}

static void plan_summaries(Arena *arena, Analysis *analysis, Work *work, DrawSet set) {
  const DrawLayout *layout = &analysis->run->layout;
  const Draws *draws = &analysis->draws[set];
  if (draws_total(draws) == 0) return;
  work->scores = rank_scores_new(arena, draws->chains, draws->length);
  Summary *by_column = NEW(arena, Summary, draws->width);
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (series->role != SERIES_REPORTED || series_set(series) != set) continue;
    analysis->summaries[s] = by_column + series->column[set];
    add_columns(arena, work,
                (ColumnBlock){set, series->column[set], series->count,
                              .summaries = analysis->summaries[s]});
  }
}

static void plan_scores(Arena *arena, Analysis *analysis, Work *work) {
  const DrawLayout *layout = &analysis->run->layout;
  if (layout->points == 0 || draws_total(&analysis->draws[SET_SUBSET]) == 0) return;
  analysis->points = NEW(arena, PointScores, layout->points);
  add_columns(arena, work,
              (ColumnBlock){SET_SUBSET, layout->width[SET_SUBSET] - layout->points, layout->points,
                            .points = analysis->points});
}

static void total_scores(Analysis *analysis) {
  const DrawLayout *layout = &analysis->run->layout;
  const size_t first = layout->width[SET_SUBSET] - layout->points;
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

static bool analyse_blocks(Arena *arena, Work *work) {
  const size_t threads = work->analysis->threads;
  run_jobs(arena, (Jobs){analyse_block, work, work->blocks.count},
           threads < MOST_THREADS ? threads : MOST_THREADS);
  for (size_t b = 0; b < work->blocks.count; b++) {
    const ColumnBlock *block = &work->blocks.items[b];
    if (block->error)
      return report_unreadable(work->analysis->run->folder.messages, block->unread, block->error);
  }
  return true;
}

Analysis *analyse_nothing_yet(const Run *run, size_t threads) {
  const Analysis analysis = {.run = run,
                             .threads = threads,
                             .draws = {run_draws(run, SET_MONITORED), run_draws(run, SET_SUBSET)},
                             .summaries =
                                 NEW(run->folder.arena, Summary *, run->layout.series.count),
                             .compiled = run_compile_quietly(run),
                             .sorted = NEW(run->folder.arena, Summary *, run->layout.series.count)};
  return COPY(run->folder.arena, Analysis, &analysis, 1);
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
  if (analysis->summarised[set]) return true;
  Arena *arena = analysis->run->folder.arena;
  Work work = {.analysis = analysis};
  plan_summaries(arena, analysis, &work, set);
  if (!analyse_blocks(arena, &work)) return false;
  if (analysis->compiled && enough_to_judge(&analysis->draws[set])) {
    summarise_sorted_values(analysis, set, work.scores);
    if (set == SET_SUBSET) check_unknowns(analysis);
  }
  return analysis->summarised[set] = true;
}

// Those of the chains that are summarised; or NULL, unless each has them of just the draws in use.
static const BatchMoments *read_moments(Arena *arena, const Analysis *analysis) {
  const Run *run = analysis->run;
  const Draws *all = &analysis->draws[SET_MONITORED];
  BatchMoments *chains = NEW(arena, BatchMoments, all->chains);
  for (size_t c = 0, k = 0; c < all->chains; c++) {
    while (run->files.items[k].moments.chain != all->files[c].chain)
      k++;
    chains[c] = batch_moments_new(arena, moments_size(&run->layout));
    if (!moments_read(arena, &run->files.items[k].moments, all->length, &chains[c])) return NULL;
  }
  return chains;
}

// The subset's means and sds give way to those of every draw.
static void use_moments(Analysis *analysis) {
  const DrawLayout *layout = &analysis->run->layout;
  const size_t kept = analysis->draws[SET_SUBSET].length,
               made = analysis->draws[SET_MONITORED].length;
  if (kept == 0 || kept == made || made < BATCHES) return;
  Arena *scratch = arena_child(analysis->run->folder.arena);
  const BatchMoments *chains = read_moments(scratch, analysis);
  for (size_t s = 0, first = 0; chains && s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (!series_has_moments(series)) continue;
    batch_moments_summarise(scratch, chains, analysis->draws[SET_MONITORED].chains, first,
                            series->count, analysis->summaries[s]);
    first += series->count;
  }
  arena_free(scratch);
}

bool analyse_the_rest(Analysis *analysis, const double *at_means) {
  if (!analyse_set(analysis, SET_MONITORED) || !analyse_set(analysis, SET_SUBSET)) return false;
  use_moments(analysis);
  Arena *arena = analysis->run->folder.arena;
  Work work = {.analysis = analysis};
  analysis->at_means = at_means;
  plan_scores(arena, analysis, &work);
  if (!analyse_blocks(arena, &work)) return false;
  if (analysis->points) total_scores(analysis);
  return true;
}

const Analysis *analyse_run(const Run *run, const double *at_means, size_t threads) {
  Analysis *analysis = analyse_nothing_yet(run, threads);
  return analyse_the_rest(analysis, at_means) ? analysis : NULL;
}

double *read_column(Arena *arena, const Analysis *analysis, SeriesColumn column) {
  const Series *series = &analysis->run->layout.series.items[column.series];
  const Draws *draws = &analysis->draws[series_set(series)];
  const Window window = {0, draws->length, series->column[series_set(series)] + column.i, 1};
  double *values = NEW(arena, double, draws_total(draws));
  for (size_t c = 0; c < draws->chains; c++)
    if (records_read(arena, &draws->files[c], window, values + c * draws->length, 1, 1))
      return NULL;
  return values;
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
