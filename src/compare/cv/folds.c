// Shuffles the groups of rows, and gives each in turn to the fold that has the fewest rows.
#include "src/compare/cv/folds.h"

#include "runtime/base/random.h"
#include "src/compare/new_rows.h"
#include "src/compare/row_points.h"
#include "src/text/listing.h"

static const uint64_t fold_stream = UINT64_C(1) << 44;

static const char *const *column_groups(Arena *arena, Messages *messages, const Table *rows,
                                        const char *name) {
  const Column *column = table_column(rows, name);
  if (column) return column->text;
  Listing names = {0};
  for (size_t c = 0; c < rows->column_count; c++)
    listing_add(arena, &names, "%s", rows->columns[c].name);
  report_error(messages, span_in_file(rows->path, 0),
               "--by names `%s`, and there is no such column; the columns are %s", name,
               listing_text(arena, &names));
  return NULL;
}

static const char *const *block_groups(Arena *arena, Messages *messages, const Compiled *compiled,
                                       double side) {
  const Points *points = row_points(arena, compiled);
  if (points) return point_blocks(arena, points, side);
  report_error(messages, (Span){0},
               "--blocks needs to know where the rows lie; name their coordinates in the data "
               "block, as in `S = coords(east, north)`, which the model need not use");
  return NULL;
}

// By row, with NULL for one that has no observation.
static const char **row_groups(Arena *arena, Messages *messages, const Compiled *compiled,
                               const CvObservations *observations, const FoldRequest *request) {
  const char *const *given = NULL;
  if (request->by || request->block_side > 0) {
    if (!observations->in_table) {
      report_error(messages, (Span){0},
                   "%s needs a response that has a value for each row of a table; leave it out for "
                   "random folds",
                   request->by ? "--by" : "--blocks");
      return NULL;
    }
    given = request->by ? column_groups(arena, messages, compiled->rows, request->by)
                        : block_groups(arena, messages, compiled, request->block_side);
    if (!given) return NULL;
  }
  const char **group = NEW(arena, const char *, observations->rows);
  for (size_t k = 0; k < observations->all.count; k++) {
    const Index row = observations->all.items[k].row;
    group[row] = given ? given[row] : arena_format(arena, "%zu", (size_t)row + 1);
    if (group[row]) continue;
    report_error(messages, span_in_file(compiled->rows->path, compiled->rows->line[row]),
                 "`%s` is missing here, so --by has no fold for this row; fill it in, or drop the "
                 "row with keep()",
                 request->by);
    return NULL;
  }
  return group;
}

// By group. Where each has a fold to itself, they keep their order.
static const Index *deal_groups(Arena *arena, const size_t *size, size_t groups, size_t folds,
                                uint64_t seed) {
  Index *order = NEW(arena, Index, groups);
  gsl_rng *rng = random_new(arena, seed, fold_stream);
  for (Index g = 0; g < groups; g++) {
    const Index other = groups > folds ? (Index)(random_uniform(rng) * (g + 1)) : g;
    order[g] = order[other];
    order[other] = g;
  }
  if (groups == folds) return order;
  Index *fold = NEW(arena, Index, groups);
  size_t *filled = NEW(arena, size_t, folds);
  for (size_t k = 0; k < groups; k++) {
    Index emptiest = 0;
    for (Index f = 1; f < folds; f++)
      if (filled[f] < filled[emptiest]) emptiest = f;
    fold[order[k]] = emptiest;
    filled[emptiest] += size[order[k]];
  }
  return fold;
}

static const char *groups_text(Arena *arena, const CvObservations *observations,
                               const FoldRequest *request, size_t count) {
  if (request->by)
    return arena_format(arena, "%s of `%s`", counted(arena, count, "level"), request->by);
  if (request->block_side > 0)
    return arena_format(arena, "%s of side %g", counted(arena, count, "block"),
                        request->block_side);
  return counted(arena, count, observations->in_table ? "row" : "observation");
}

bool folds_deal(Arena *arena, Messages *messages, const Compiled *compiled,
                const CvObservations *observations, FoldRequest request, Folds *folds) {
  const char **group = row_groups(arena, messages, compiled, observations, &request);
  if (!group) return false;
  Index *fold = NEW(arena, Index, observations->rows);
  const size_t groups = labels_of(arena, group, observations->rows, fold).count;
  const size_t count = request.count > 0      ? request.count
                       : groups < USUAL_FOLDS ? groups
                                              : USUAL_FOLDS;
  const char *text = groups_text(arena, observations, &request, groups);
  if (groups < 2) {
    report_error(messages, (Span){0}, "the data have only %s, and folds need two or more%s", text,
                 request.block_side > 0 ? "; give --blocks a smaller side" : "");
    return false;
  }
  if (groups < count) {
    report_error(messages, (Span){0},
                 "%zu folds cannot be made of %s; --folds %zu leaves out one at a time", count,
                 text, groups);
    return false;
  }
  size_t *size = NEW(arena, size_t, groups);
  for (size_t r = 0; r < observations->rows; r++)
    if (group[r]) size[fold[r]]++;
  const Index *of_group = deal_groups(arena, size, groups, count, request.seed);
  for (size_t r = 0; r < observations->rows; r++)
    if (group[r]) fold[r] = of_group[fold[r]];
  *folds = (Folds){count, fold, group, arena_format(arena, "%zu folds of %s", count, text)};
  return true;
}
