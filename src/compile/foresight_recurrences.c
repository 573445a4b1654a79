// Follows reads such as z[t - 1] through the statements of one loop. If they lead back to the first
// statement, `lag` rounds away and by way of h statements, then n rounds take about h n / lag
// steps.
#include "src/compile/foresight.h"

#include <math.h>
#include <string.h>

enum { MOST_HOPS = 8, MOST_VISITS = 10000 };

typedef struct Trail {
  size_t hops;
  double lag;
  double reach; // no round on the way is further than this from the first
} Trail;

typedef struct Search {
  Compiler *compiler;
  const Definition *first;
  size_t visits;
  double steps; // of the longest chain that has been found
} Search;

static bool is_counter(const Search *search, const Expr *expr) {
  return expr->kind == EXPR_NAME && strcmp(expr->text, search->first->loops[0]->target->text) == 0;
}

// The k of name[t + k], where t counts the loop; or else NaN.
static double shift_of(const Search *search, const Expr *element) {
  if (element->kind != EXPR_INDEX || element->arguments.count != 2 ||
      expr_operand(element, 0)->kind != EXPR_NAME)
    return NAN;
  const Expr *subscript = expr_operand(element, 1);
  if (is_counter(search, subscript)) return 0;
  const double sign = expr_calls(subscript, "+") - expr_calls(subscript, "-");
  if (sign == 0 || subscript->arguments.count != 2) return NAN;
  const Expr *left = expr_operand(subscript, 0), *right = expr_operand(subscript, 1);
  return is_counter(search, left) && right->kind == EXPR_NUMBER ? sign * right->number : NAN;
}

// Whether a round of it must be built before another can read it. Data need not, nor does a series.
static bool must_wait(const Search *search, const Definition *definition) {
  Symbol *symbol = definition->symbol;
  return definition->depth == 1 && definition->loops[0] == search->first->loops[0] &&
         !isnan(shift_of(search, definition->target)) &&
         symbol_find_data(search->compiler, symbol) && !symbol->data && !symbol->fixed &&
         !series_is_possible(search->compiler, definition);
}

static void close_trail(Search *search, Trail trail) {
  if (trail.lag == 0) return;
  const double rounds = (double)search->first->iteration_count - 1 - 2 * trail.reach;
  search->steps = fmax(search->steps, (double)trail.hops * floor(rounds / fabs(trail.lag)));
}

static void follow(Search *search, const Definition *reader, const Expr *expr, Trail trail) {
  if (trail.hops == MOST_HOPS || ++search->visits > MOST_VISITS) return;
  for (size_t k = 0; k < expr->arguments.count; k++)
    follow(search, reader, expr_operand(expr, k), trail);
  const double shift = shift_of(search, expr);
  const Symbol *read =
      isnan(shift) ? NULL : mentioned_symbol(search->compiler, reader, expr_operand(expr, 0)->text);
  for (size_t d = 0; read && read->knot == reader->symbol->knot && d < read->definitions.count;
       d++) {
    const Definition *definition = read->definitions.items[d];
    if (!must_wait(search, definition)) continue;
    const double lag = trail.lag + shift - shift_of(search, definition->target);
    const Trail longer = {trail.hops + 1, lag, fmax(trail.reach, fabs(lag))};
    if (definition == search->first)
      close_trail(search, longer);
    else
      follow(search, definition, definition->value, longer);
  }
}

bool recurrence_may_fit(Compiler *compiler, const Definition *definition) {
  if (definition->iteration_count <= MAX_PARTS || !definition->symbol->knot ||
      !expr_calls(definition->loops[0]->value, ":"))
    return true;
  Search search = {.compiler = compiler, .first = definition};
  if (must_wait(&search, definition)) follow(&search, definition, definition->value, (Trail){0});
  if (search.steps <= MAX_PARTS + 1) return true;
  return refuse_recurrence(compiler, shown_at(definition->scope, definition->target->place),
                           search.steps);
}
