// Adds up the arrays that a model's statements are certain to make.
#include "src/compile/foresight.h"

#include "src/compile/random.h"
#include "src/compile/rehearsal.h"
#include "src/compile/sketch.h"

#include <string.h>

// What the data say of a name's shape. With no such data, the length is 0.
static Sketch as_in_data(Sketcher *sketcher, const Symbol *symbol) {
  const Compiler *rehearsal = sketcher->rehearsal;
  if (!symbol->scope->sees_data) return (Sketch){0};
  Symbol *datum = symbol->scope == rehearsal->model && symbol->random
                      ? scope_find(rehearsal->data, symbol->name)
                      : NULL;
  if (datum || (datum = scope_find(rehearsal->given, symbol->name))) {
    const Sketch data = sketch_symbol(sketcher, datum);
    return sketch_array(data.length, data.rank, false);
  }
  const Rows *rows = rehearsal->ctx->rows;
  const DataColumn *column = rows && symbol->random ? rows_column(rows, symbol->name) : NULL;
  if (!column) return (Sketch){0};
  return rows->joins.count == 0 && strcmp(column->cells->name, symbol->name) == 0
             ? sketch_array((double)rows->table.row_count, 1, false)
             : sketch_unknown();
}

static Sketch define_whole(Sketcher *sketcher, const Definition *definition) {
  const Span span = definition->symbol->span;
  Sketch value =
      sketch_expr(sketcher, statement_scope(sketcher->rehearsal, definition), definition->value);
  if (definition->inverse_link != FN_COUNT)
    return sketch_charge(sketcher, span, sketch_array(value.length, value.rank, value.varies));
  if (!definition->random) return value;
  if (!value.is_law) return sketch_unknown();
  // A prior that is given by row may turn out to be one for each group.
  const Rows *rows = sketcher->rehearsal->ctx->rows;
  const bool may_shrink = rows && value.length == (double)rows->table.row_count;
  value = may_shrink ? sketch_unknown() : sketch_array(value.length, value.rank, value.varies);
  const Sketch observed = as_in_data(sketcher, definition->symbol);
  return sketch_charge(sketcher, span,
                       observed.length > 0 ? observed : sketch_charge(sketcher, span, value));
}

// Its elements are selected once to claim them and once to build them, and take room in the array.
static void define_part(Sketcher *sketcher, const Definition *definition) {
  Scope *scope = statement_scope(sketcher->rehearsal, definition);
  const Span span = definition->target->span;
  sketch_expr(sketcher, scope, definition->target);
  const Sketch target = sketch_expr(sketcher, scope, definition->target);
  if (definition->random == definition->symbol->random &&
      as_in_data(sketcher, definition->symbol).length == 0)
    sketch_charge(sketcher, span, target);
  const Sketch value = sketch_expr(sketcher, scope, definition->value);
  if (definition->inverse_link != FN_COUNT) sketch_charge(sketcher, span, value);
}

static Sketch define(Sketcher *sketcher, Symbol *symbol) {
  Compiler *rehearsal = sketcher->rehearsal;
  const Definition *outer = sketcher->statement;
  const double outer_rounds = sketcher->rounds;
  const bool in_block = symbol->scope->sees_data;
  Sketch result = sketch_unknown();
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    const Definition *definition = symbol->definitions.items[d];
    if (in_block) {
      sketcher->statement = definition;
      sketcher->rounds = count_rounds(rehearsal, definition, sketcher->tally);
    }
    if (sketcher->rounds == 0 || observes_function(definition)) continue;
    if (definition->target->kind == EXPR_NAME && definition->depth == 0)
      result = define_whole(sketcher, definition);
    else if (in_block && (definition->depth > 0 || symbol->definitions.count > 1))
      define_part(sketcher, definition);
  }
  sketcher->statement = outer, sketcher->rounds = outer_rounds;
  // `var` may give it another shape.
  if (rehearsal->program->declarations.count > 0 && in_block) return sketch_unknown();
  return result;
}

bool arrays_may_fit(Compiler *rehearsal, CompileContext *tally) {
  Sketcher sketcher = {rehearsal, tally, .define = define};
  const Scope *blocks[] = {rehearsal->data, rehearsal->model};
  for (size_t b = 0; b < COUNT_OF(blocks); b++)
    for (size_t i = 0; i < blocks[b]->symbols.count && !tally->exhausted; i++)
      sketch_symbol(&sketcher, blocks[b]->symbols.items[i]);
  // Where there is little else to build, one array or loop that is too large is soon reached.
  return tally->error_count == 0 || tally->total_size <= LITTLE_WORK;
}
