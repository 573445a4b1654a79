// Pools the chains' moments in blocks of columns: those that they kept, or those of a replay.
#include "src/run/every_draw.h"

#include "src/run/column_blocks.h"
#include "src/store/stored_moments.h"

enum { STORED_BLOCK = 1 << 13 };

// The files of the chains that are summarised; or NULL, unless each is of just the draws in use.
static const RecordFile *moment_files(Arena *arena, const Analysis *analysis) {
  const Run *run = analysis->run;
  const Draws *all = &analysis->draws[SET_MONITORED];
  RecordFile *files = NEW(arena, RecordFile, all->chains);
  for (size_t c = 0, k = 0; c < all->chains; c++) {
    while (run->files.items[k].moments.chain != all->files[c].chain)
      k++;
    files[c] = run->files.items[k].moments;
    if (!moments_are_sound(arena, &files[c], all->length)) return NULL;
  }
  return files;
}

// By column of the moments, or among the recomputed columns: its summary.
static Summary **summaries_by_column(Arena *arena, const Analysis *analysis, bool recomputed,
                                     size_t *count) {
  const DrawLayout *layout = &analysis->run->layout;
  LIST(Summary *) found = {0};
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (!analysis->summaries[s] || !(recomputed ? series->recomputed : series_has_moments(series)))
      continue;
    for (size_t i = 0; i < series->count; i++)
      PUSH(arena, found, &analysis->summaries[s][i]);
  }
  *count = found.count;
  return found.items;
}

static BatchMoments *moments_of_chains(Arena *arena, size_t chains, size_t columns) {
  BatchMoments *moments = NEW(arena, BatchMoments, chains);
  for (size_t c = 0; c < chains; c++)
    moments[c] = batch_moments_new(arena, columns);
  return moments;
}

static bool use_stored_moments(Arena *arena, const Analysis *analysis) {
  const Draws *all = &analysis->draws[SET_MONITORED];
  size_t count = 0;
  Summary **summaries = summaries_by_column(arena, analysis, false, &count);
  const RecordFile *files = count > 0 ? moment_files(arena, analysis) : NULL;
  for (size_t first = 0; files && first < count; first += STORED_BLOCK) {
    Arena *scratch = arena_child(arena);
    BatchMoments *chains = moments_of_chains(
        scratch, all->chains, count - first < STORED_BLOCK ? count - first : STORED_BLOCK);
    for (size_t c = 0; c < all->chains; c++) {
      const int error = moments_read_part(scratch, &files[c], all->length, first, &chains[c]);
      if (error) return report_unreadable(analysis->run->folder.messages, files[c].path, error);
    }
    batch_moments_summarise(scratch, chains, all->chains, summaries + first);
    arena_free(scratch);
  }
  return true;
}

typedef struct Replayed {
  const Draws *draws;
  Summary **summaries;
} Replayed;

static int replay_blocks(const BlockShare *share, void *context) {
  const Replayed *replayed = context;
  const Draws *draws = replayed->draws;
  double *values = NEW(share->arena, double, share->widest);
  for (const ColumnRange *block = share->blocks; block < share->blocks + share->count; block++) {
    Arena *scratch = arena_child(share->arena);
    BatchMoments *chains = moments_of_chains(scratch, draws->chains, block->count);
    for (size_t d = 0; d < draws_total(draws); d++) {
      const int error =
          draw_reader_read(share->reader, (Window){d, 1, block->first, block->count}, values, 0, 1);
      if (error) return error;
      batch_moments_add(&chains[d / draws->length], values);
    }
    batch_moments_summarise(scratch, chains, draws->chains,
                            replayed->summaries + (block->first - draws->width));
    arena_free(scratch);
  }
  return 0;
}

// The reported series come before the log likelihoods, and so have the first recomputed columns.
static bool use_replayed_moments(Arena *arena, const Analysis *analysis) {
  const Draws *all = &analysis->draws[SET_MONITORED];
  ColumnRange range = {all->width, 0};
  Replayed replayed = {all, summaries_by_column(arena, analysis, true, &range.count)};
  if (range.count == 0 || !recomputation_serves(analysis->recomputation, arena, SET_MONITORED))
    return true;
  const BlockTask task = {
      all,      analysis->recomputation, {&range, 1, 1}, all->chains * MOMENT_ROWS, replay_blocks,
      &replayed};
  return visit_column_blocks(&analysis->run->folder, &task, analysis->threads);
}

bool use_every_draw(const Analysis *analysis) {
  const size_t kept = analysis->draws[SET_SUBSET].length,
               made = analysis->draws[SET_MONITORED].length;
  if (kept == 0 || kept == made || made < BATCHES) return true;
  Arena *scratch = arena_child(analysis->run->folder.arena);
  const bool used =
      use_stored_moments(scratch, analysis) && use_replayed_moments(scratch, analysis);
  arena_free(scratch);
  return used;
}
