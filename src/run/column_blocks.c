// Each block costs a pass over the draws, so blocks should be wide; but their memory is new to the
// process and to the cache, so they should be narrow.
#include "src/run/column_blocks.h"

#include "src/run/workers.h"

// In values. A block of stored columns takes a call of the system for each draw, so it is larger.
enum { STORED_BLOCK = 1 << 19, USUAL_BLOCK = 1 << 17, LARGEST_BLOCK = 1 << 23 };
// A recomputed column may bring about so many other values with it, at each draw.
enum { FAIR_EFFORT = 4 };
enum { MOST_THREADS = 16 };

typedef struct Failure {
  int error;
  const char *path;
} Failure;

typedef struct Visit {
  const BlockTask *task;
  ColumnRanges blocks;
  size_t shares;
  Failure failures[MOST_THREADS];
} Visit;

static size_t clamp(size_t value, size_t least, size_t most) {
  return value > most ? most : value < least ? least : value;
}

// Work that a block cannot cut down, such as restoring many unknowns, is spread over more columns.
// The last columns are tried, since in a recursion over time they depend on all the others.
static size_t block_width(Arena *arena, const BlockTask *task, ColumnRange range) {
  if (range.first < task->draws->width) return STORED_BLOCK / task->held + 1;
  const size_t width = USUAL_BLOCK / task->held + 1;
  if (width >= range.count) return width;
  Arena *scratch = arena_child(arena);
  const size_t effort =
      draw_reader_effort(draw_reader_new(scratch, task->draws, task->recomputation),
                         range.first + range.count - width, width);
  arena_free(scratch);
  return clamp(effort / FAIR_EFFORT, width, LARGEST_BLOCK / task->held + 1);
}

static void visit_share(Arena *arena, void *context, size_t job) {
  Visit *visit = context;
  const BlockTask *task = visit->task;
  const size_t first = job * visit->blocks.count / visit->shares;
  BlockShare share = {arena, draw_reader_new(arena, task->draws, task->recomputation),
                      visit->blocks.items + first,
                      .count = (job + 1) * visit->blocks.count / visit->shares - first};
  for (size_t b = 0; b < share.count; b++)
    if (share.blocks[b].count > share.widest) share.widest = share.blocks[b].count;
  const int error = task->visit(&share, task->context);
  visit->failures[job] = (Failure){error, draw_reader_path(share.reader)};
}

bool visit_column_blocks(const Folder *folder, const BlockTask *task, size_t threads) {
  Arena *arena = arena_child(folder->arena);
  Visit visit = {.task = task};
  for (size_t r = 0; r < task->ranges.count; r++) {
    const ColumnRange range = task->ranges.items[r];
    const size_t width = block_width(arena, task, range);
    for (size_t done = 0; done < range.count; done += width)
      PUSH(arena, visit.blocks, {range.first + done, clamp(width, 0, range.count - done)});
  }
  visit.shares = clamp(visit.blocks.count, 0, clamp(threads, 1, MOST_THREADS));
  if (visit.shares > 0) run_jobs(arena, (Jobs){visit_share, &visit, visit.shares}, visit.shares);
  arena_free(arena);
  for (size_t job = 0; job < visit.shares; job++)
    if (visit.failures[job].error)
      return report_unreadable(folder->messages, visit.failures[job].path,
                               visit.failures[job].error);
  return true;
}
