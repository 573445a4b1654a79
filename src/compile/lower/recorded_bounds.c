// Data that are recorded as bounds: by the tests of censored(), or in cells such as <5. Each is
// observed through the CDF, and no hidden value is drawn for it.
#include "runtime/dag/analysis/reads.h"
#include "src/compile/lower/stochastic.h"

#include <math.h>
#include <string.h>

void read_cell_bounds(Compiler *compiler, Symbol *symbol, const DataColumn *column) {
  CompileContext *ctx = compiler->ctx;
  const Builtin *law = builtin_behind(compiler, false, symbol->definitions.items[0]->value);
  if (!law || !(builtin_is_univariate(law) || strcmp(law->name, TRUNCATION) == 0 ||
                strcmp(law->name, "censored") == 0))
    return;
  const size_t rows = ctx->rows->table.row_count;
  double *values = NEW(ctx->arena, double, rows);
  CellBound *bounds = NEW(ctx->arena, CellBound, rows);
  if (!column_read_bounds(column->cells, rows, values, bounds)) return;
  size_t count = 0, first = 0;
  for (size_t i = rows; i-- > 0;) {
    if (isnan(values[i])) values[i] = missing_cell(ctx->rows, column, i);
    if (bounds[i] != CELL_EXACT) count++, first = i;
  }
  Value *data = value_constant(ctx, symbol->span, symbol->data->shape, 0, values);
  data->column = symbol->data->column;
  symbol->data = data;
  symbol->cell_bounds = bounds;
  data->column->holds_bounds = true;
  note(ctx, row_span(ctx->rows, column, first),
       "`%s` is %s here, and a bound in %zu row%s in all: these are taken as censored",
       column->cells->name, column->cells->text[first], count, plural(count));
}

// How the true value of element i relates to the recorded one. False after an error.
static bool find_bound(CompileContext *ctx, const Relation *relation, const LawValue *law, Index i,
                       CellBound *bound) {
  const Value *data = relation->data;
  const CellBound *cells = relation->symbol->cell_bounds;
  *bound = cells ? cells[data->row[i]] : CELL_EXACT;
  const Value *const tests[] = {law->right, law->left};
  for (size_t side = 0; side < 2; side++) {
    if (!tests[side]) continue;
    const double holds = constant_element(ctx->model, tests[side]->node, i, NAN);
    if (isnan(holds)) return value_complete(ctx, value_number(ctx, tests[side]->span, holds), true);
    if (holds == 0) continue;
    const bool is_upper = *bound == CELL_BELOW || *bound == CELL_AT_MOST;
    if (*bound != CELL_EXACT && is_upper != (side == 1))
      return refuse_datum(ctx, relation, data, "censored on one side only", i, 0);
    if (*bound == CELL_EXACT) *bound = side ? CELL_AT_MOST : CELL_AT_LEAST;
  }
  return true;
}

// The end of a window holds its own value, so a strict bound on a count moves to the next.
static double inclusive_end(double x, CellBound bound, bool discrete) {
  if (!discrete) return x;
  if (bound == CELL_BELOW || bound == CELL_ABOVE)
    return bound == CELL_BELOW ? ceil(x) - 1 : floor(x) + 1;
  return bound == CELL_AT_MOST ? floor(x) : ceil(x);
}

NodeId lower_recorded_bounds(Compiler *compiler, const Relation *relation, const LawValue *law) {
  CompileContext *ctx = compiler->ctx;
  const Value *data = relation->data;
  const Distribution *distribution = law->distribution;
  const bool discrete = domain_is_discrete(distribution->support);
  const size_t length = value_length(data);
  double *exact = COPY(ctx->arena, double, value_known(ctx, data), length),
         *ends = NEW(ctx->arena, double, length);
  IndexList sides[2] = {{0}};
  for (Index i = 0; i < length; i++) {
    CellBound bound = CELL_EXACT;
    if (!isnan(exact[i]) && !find_bound(ctx, relation, law, i, &bound)) return NO_NODE;
    if (bound == CELL_EXACT) continue;
    const bool is_upper = bound == CELL_BELOW || bound == CELL_AT_MOST;
    ends[i] = inclusive_end(exact[i], bound, discrete);
    const double room = is_upper ? ends[i] - domain_lower(distribution->support)
                                 : domain_upper(distribution->support) - ends[i];
    if (room < 0 ||
        (room == 0 && !discrete && !(distribution->atom_at_zero && bound == CELL_AT_MOST))) {
      refuse_datum(ctx, relation, data, "a bound that leaves some value possible", i, 0);
      return NO_NODE;
    }
    exact[i] = NAN;
    PUSH(ctx->arena, sides[is_upper], i);
    PUSH(ctx->arena, relation->symbol->bounded, relation_element(relation, i));
  }
  Value *exact_data = value_copy(ctx, data);
  exact_data->node = build_constant(ctx->model, exact, length);
  if (!check_support(ctx, relation, exact_data, law)) return NO_NODE;
  const NodeId node = build_constant(ctx->model, ends, length);
  CensoringInterval *windows = NEW(ctx->arena, CensoringInterval, length);
  for (size_t side = 0; side < 2; side++)
    for (size_t k = 0; k < sides[side].count; k++)
      windows[sides[side].items[k]].end[side] = window_end(ctx, node, sides[side].items[k]);
  return lower_windows(compiler, relation, law, windows, false);
}
