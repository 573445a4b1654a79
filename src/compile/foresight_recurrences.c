// Follows reads such as z[t - 1] through the statements of one loop. If they lead back to the first
// statement, at most `lag` rounds away and always on one side, by way of h statements, then n
// rounds take at least about h n / lag steps. Of nested loops, one is followed while the others
// stay in their first round.
#include "src/compile/foresight.h"

#include "src/compile/rehearsal.h"

#include <math.h>
#include <string.h>

enum { MOST_HOPS = 8, MOST_VISITS = 10000, MOST_REHEARSED = 5 * MAX_PARTS, EDGE = 1000 };

typedef struct Search {
  Compiler *compiler;
  Compiler *rehearsal; // once it is needed
  const Definition *first;
  size_t loop;
  LoopBatch line; // rounds in which only that loop's variable changes, and by 1 each time
  size_t visits;
  double steps; // of the longest chain that has been found
} Search;

typedef struct ValueRange {
  double low, high;
} ValueRange;

// A subscript along the line: `at` if it stays, or else the loop's variable plus `at`.
typedef struct Track {
  enum { TRACK_UNKNOWN, TRACK_STAYS, TRACK_MOVES, TRACK_WHOLE_AXIS } kind;
  ValueRange at;
  size_t rounds; // in the middle of the line, over which that is known
} Track;

typedef struct Trail {
  size_t hops, rounds;
  ValueRange lag;
  double reach; // no round on the way is further than this from the first
} Trail;

static ValueRange only(double x) {
  return (ValueRange){x, x};
}

static double furthest(ValueRange range) {
  return fmax(fabs(range.low), fabs(range.high));
}

static LoopBatch line_along(Arena *arena, const Definition *definition, size_t loop) {
  const double *const *values = definition->loop_values;
  IndexList line = {0};
  for (Index i = 0; i < definition->iteration_count; i++) {
    bool next = values[loop][i] == values[loop][0] + (double)line.count;
    for (size_t k = 0; next && k < definition->depth; k++)
      next = k == loop || values[k][i] == values[k][0];
    if (next) PUSH(arena, line, i);
  }
  return (LoopBatch){line.items, line.count};
}

// Such as max(t - 1, 1) or before[t], whose ends are often unlike the rest.
static Track rehearsed_track(Search *search, const Definition *definition, const Expr *subscript) {
  const Compiler *compiler = search->compiler;
  if (compiler->rehearsing || !definition->scope->sees_data) return (Track){0};
  if (!search->rehearsal)
    search->rehearsal = rehearsal_open(compiler, compiler->ctx->session, compiler->ctx->rows);
  const size_t inner = search->line.count - 2 * (size_t)EDGE;
  const size_t count = inner < MOST_REHEARSED ? inner : MOST_REHEARSED;
  const LoopBatch middle = {search->line.iterations + (search->line.count - count) / 2, count};
  Definition expanded = *definition;
  expanded.loop_values = search->first->loop_values;
  const Value *value = rehearse(search->rehearsal, &expanded, subscript, middle);
  if (!value) return (Track){0};
  // Of several positions, the first will do.
  const double *known = value_known(search->rehearsal->ctx, value);
  const size_t step = value->batch ? shape_size(&value->shape) : 0;
  const double *counter = search->first->loop_values[search->loop];
  ValueRange shift = {INFINITY, -INFINITY};
  bool stays = true;
  for (size_t i = 0; i < count; i++) {
    const double position = known[i * step], own = position - counter[middle.iterations[i]];
    if (isnan(position)) return (Track){0};
    stays &= position == known[0];
    shift = (ValueRange){fmin(shift.low, own), fmax(shift.high, own)};
  }
  return stays ? (Track){TRACK_STAYS, only(known[0]), count} : (Track){TRACK_MOVES, shift, count};
}

// A number, a loop's variable, or one of those plus or minus a number.
static Track written_track(const Search *search, const Expr *expr) {
  const Definition *first = search->first;
  const size_t rounds = search->line.count;
  if (expr->kind == EXPR_EMPTY) return (Track){TRACK_WHOLE_AXIS, only(0), rounds};
  if (expr->kind == EXPR_NUMBER) return (Track){TRACK_STAYS, only(expr->number), rounds};
  for (size_t k = 0; expr->kind == EXPR_NAME && k < first->depth; k++)
    if (strcmp(expr->text, first->loops[k]->target->text) == 0)
      return k == search->loop ? (Track){TRACK_MOVES, only(0), rounds}
                               : (Track){TRACK_STAYS, only(first->loop_values[k][0]), rounds};
  const double sign = expr_calls(expr, "+") - expr_calls(expr, "-");
  if (sign == 0 || expr->arguments.count != 2 || expr_operand(expr, 1)->kind != EXPR_NUMBER)
    return (Track){0};
  Track track = written_track(search, expr_operand(expr, 0));
  track.at = only(track.at.low + sign * expr_operand(expr, 1)->number);
  return track;
}

static Track track_of(Search *search, const Definition *definition, const Expr *subscript) {
  const Track track = written_track(search, subscript);
  return track.kind != TRACK_UNKNOWN ? track : rehearsed_track(search, definition, subscript);
}

// Extends the trail from an element that `reader` reads to the round of `writer` that defines it.
static bool hop(Search *search, const Definition *reader, const Expr *element,
                const Definition *writer, Trail *trail) {
  if (element->arguments.count != writer->target->arguments.count) return false;
  size_t moving = 0;
  for (size_t k = 1; k < element->arguments.count; k++) {
    const Track read = track_of(search, reader, expr_operand(element, k));
    const Track written = track_of(search, writer, expr_operand(writer->target, k));
    if (read.kind == TRACK_UNKNOWN || written.kind == TRACK_UNKNOWN) return false;
    if (read.rounds < trail->rounds) trail->rounds = read.rounds;
    if (written.rounds < trail->rounds) trail->rounds = written.rounds;
    if (read.kind == TRACK_WHOLE_AXIS || written.kind == TRACK_WHOLE_AXIS) continue;
    if (read.kind != written.kind || written.at.low != written.at.high ||
        (read.kind == TRACK_STAYS && read.at.low != written.at.low))
      return false;
    moving += read.kind == TRACK_MOVES;
    trail->lag.low += read.at.low - written.at.low;
    trail->lag.high += read.at.high - written.at.low;
  }
  trail->hops++;
  trail->reach = fmax(trail->reach, furthest(trail->lag));
  return moving == 1;
}

// Whether a round of it must be built before another can read it. Data need not, nor does a series.
static bool must_wait(const Search *search, const Definition *definition) {
  const size_t depth = search->first->depth;
  Symbol *symbol = definition->symbol;
  return definition->depth == depth &&
         definition->loops[depth - 1] == search->first->loops[depth - 1] &&
         symbol_find_data(search->compiler, symbol) && !symbol->data && !symbol->fixed &&
         !series_is_possible(search->compiler, definition);
}

static void close_trail(Search *search, Trail trail) {
  if (trail.lag.low * trail.lag.high <= 0) return;
  const double rounds = (double)trail.rounds - 1 - 2 * trail.reach;
  search->steps = fmax(search->steps, (double)trail.hops * floor(rounds / furthest(trail.lag)));
}

static void follow(Search *search, const Definition *reader, const Expr *expr, Trail trail) {
  if (trail.hops == MOST_HOPS || ++search->visits > MOST_VISITS) return;
  for (size_t k = 0; k < expr->arguments.count; k++)
    follow(search, reader, expr_operand(expr, k), trail);
  const Symbol *read =
      expr->kind == EXPR_INDEX ? indexed_symbol(search->compiler, reader, expr) : NULL;
  for (size_t d = 0; read && read->knot == reader->symbol->knot && d < read->definitions.count;
       d++) {
    const Definition *writer = read->definitions.items[d];
    Trail longer = trail;
    if (!must_wait(search, writer) || !hop(search, reader, expr, writer, &longer)) continue;
    if (writer == search->first)
      close_trail(search, longer);
    else
      follow(search, writer, writer->value, longer);
  }
}

bool recurrence_may_fit(Compiler *compiler, const Definition *definition) {
  if (definition->iteration_count <= MAX_PARTS || !definition->symbol->knot) return true;
  Search search = {.compiler = compiler, .first = definition};
  if (!must_wait(&search, definition)) return true;
  Arena *scratch = arena_child(compiler->ctx->arena);
  for (; search.loop < definition->depth; search.loop++) {
    search.line = line_along(scratch, definition, search.loop);
    if (search.line.count > MAX_PARTS / MOST_HOPS)
      follow(&search, definition, definition->value, (Trail){.rounds = search.line.count});
  }
  if (search.rehearsal) rehearsal_close(search.rehearsal);
  arena_free(scratch);
  return search.steps <= MAX_PARTS + 1 ||
         refuse_recurrence(compiler, shown_at(definition->scope, definition->target->span),
                           search.steps);
}
