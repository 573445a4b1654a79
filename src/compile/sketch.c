// Sketches expressions. Whatever is in doubt counts as one value.
#include "src/compile/sketch.h"

#include "src/compile/overload.h"
#include "src/compile/rehearsal.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = MAX_STEPS / 20 };

Sketch sketch_array(double length, int rank, bool varies) {
  return (Sketch){length, rank, varies, .number = NAN};
}

Sketch sketch_unknown(void) {
  return sketch_array(1, UNKNOWN_RANK, false);
}

static Sketch sketch_number(double number) {
  return (Sketch){.length = 1, .number = number};
}

Sketch sketch_charge(Sketcher *sketcher, Span span, Sketch array) {
  const double size = array.length * (array.varies ? sketcher->rounds : 1);
  // A loop may be built a few rounds at a time, and a message must give the exact size.
  if (size > MAX_ARRAY_SIZE && (array.varies || array.rank == UNKNOWN_RANK))
    return sketch_unknown();
  return context_afford(sketcher->tally, span, size) ? array : sketch_unknown();
}

// A whole number that is the same in every round, or else NaN.
static double whole_number(const Sketcher *sketcher, Sketch sketch) {
  if (isnan(sketch.number) && sketch.origin && !sketch.varies && sketch.length == 1) {
    const Value *value = rehearse(sketcher->rehearsal, sketch.home, sketch.origin, (LoopBatch){0});
    if (value && value_length(value) == 1)
      sketch.number = value_known(sketcher->rehearsal->ctx, value)[0];
  }
  return isfinite(sketch.number) && sketch.number == floor(sketch.number) ? sketch.number : NAN;
}

static Sketch broadcast(const Sketch *operands, size_t count) {
  Sketch joint = sketch_array(1, 0, false);
  bool exact = true;
  for (size_t k = 0; k < count; k++) {
    joint.length = fmax(joint.length, operands[k].length);
    joint.varies |= operands[k].varies;
    if (operands[k].rank > joint.rank) joint.rank = operands[k].rank;
    exact &= operands[k].rank != UNKNOWN_RANK;
  }
  if (!exact) joint.rank = UNKNOWN_RANK;
  return joint;
}

static double arithmetic(const Expr *call, const Sketch *operands) {
  if (call->arguments.count != 2) return NAN;
  const double a = operands[0].number, b = operands[1].number;
  if (expr_calls(call, "+")) return a + b;
  if (expr_calls(call, "-")) return a - b;
  return expr_calls(call, "*") ? a * b : NAN;
}

static bool may_be_matrix_product(const Expr *call, const Sketch *operands) {
  if (!expr_calls(call, "*") || !isnan(operands[0].number) || !isnan(operands[1].number))
    return false;
  const int rank = broadcast(operands, 2).rank;
  return rank == UNKNOWN_RANK || rank > 1;
}

static Sketch sketch_elementwise(Sketcher *sketcher, const Expr *call, const Sketch *operands,
                                 Span span) {
  Sketch result = broadcast(operands, call->arguments.count);
  if (may_be_matrix_product(call, operands))
    return sketch_array(operands[0].is_design ? operands[0].length : 1, UNKNOWN_RANK,
                        result.varies);
  result.number = arithmetic(call, operands);
  return sketch_charge(sketcher, span, result);
}

// The built-ins whose arrays are larger than their arguments. A length of NaN: it is none of them.
static Sketch sketch_maker(Sketcher *sketcher, const Expr *call, const Sketch *operands,
                           Span span) {
  Sketch made = broadcast(operands, call->arguments.count);
  if (expr_calls(call, ":")) {
    const double to = whole_number(sketcher, operands[1]);
    return sketch_array(to - whole_number(sketcher, operands[0]) + 1, 1, false);
  }
  if (expr_calls(call, "identity")) {
    const double order = whole_number(sketcher, operands[0]);
    return sketch_array(order * fabs(order), 2, false);
  }
  if (expr_calls(call, "rep")) {
    const double times = whole_number(sketcher, operands[1]);
    if (times >= 1 && times <= MAX_ARRAY_SIZE)
      sketch_charge(sketcher, span, sketch_array(times, 1, false));
    return sketch_array(operands[0].length * times,
                        operands[0].rank == UNKNOWN_RANK ? UNKNOWN_RANK : 1, operands[0].varies);
  }
  const bool binds = expr_calls(call, "rbind") || expr_calls(call, "cbind");
  made.length = binds || expr_calls(call, "c") ? 0 : NAN;
  for (size_t k = 0; k < call->arguments.count; k++)
    made.length += operands[k].length;
  made.rank = binds || made.rank == UNKNOWN_RANK ? UNKNOWN_RANK : 1;
  return made;
}

static Sketch sketch_builtin(Sketcher *sketcher, const Expr *call, const Builtin *builtin,
                             const Sketch *operands, Span span) {
  const Sketch joint = broadcast(operands, call->arguments.count);
  if (builtin_checks_domain(builtin)) return operands[0];
  if (builtin_is_elementwise(builtin)) return sketch_elementwise(sketcher, call, operands, span);
  if (builtin_is_univariate(builtin))
    return (Sketch){joint.length, joint.rank, joint.varies, .is_law = true, .number = NAN};
  if (expr_calls(call, "length") && joint.rank != UNKNOWN_RANK) return sketch_number(joint.length);
  const Rows *rows = sketcher->rehearsal->ctx->rows;
  if (expr_calls(call, "design") && rows)
    return (Sketch){(double)rows->table.row_count, UNKNOWN_RANK, .is_design = true, .number = NAN};
  if (expr_calls(call, "t")) return sketch_array(joint.length, UNKNOWN_RANK, joint.varies);
  if (builtin_measures(builtin)) return sketch_unknown();
  const Sketch made = sketch_maker(sketcher, call, operands, span);
  return made.length >= 1 ? sketch_charge(sketcher, span, made)
                          : sketch_array(1, UNKNOWN_RANK, joint.varies);
}

static void bind_sketch(const Compiler *rehearsal, Scope *scope, const char *name, Sketch sketch) {
  scope_bind(rehearsal, scope, name, NULL)->sketch =
      COPY(rehearsal->ctx->arena, Sketch, &sketch, 1);
}

static Sketch sketch_def(Sketcher *sketcher, const Scope *outer, const Expr *call,
                         const Overload *overload, const Sketch *operands) {
  Compiler *rehearsal = sketcher->rehearsal;
  const Def *def = overload->def;
  // A def that calls its own name means another form.
  for (size_t k = 0; k < sketcher->calls.count; k++)
    if (sketcher->calls.items[k] == overload) return sketch_unknown();
  PUSH(rehearsal->ctx->arena, sketcher->calls, overload);
  Scope *scope = def_scope(rehearsal, outer, call, overload);
  for (size_t k = 0; k < def->parameters.count; k++)
    bind_sketch(rehearsal, scope, def->parameters.items[k].name,
                k < call->arguments.count ? operands[k] : sketch_unknown());
  scope_declare(rehearsal, scope, &def->body);
  sketcher->steps += scope->symbols.count;
  for (size_t i = 0; i < scope->symbols.count; i++)
    sketch_symbol(sketcher, scope->symbols.items[i]);
  const Sketch result = sketch_expr(sketcher, scope, def->result);
  sketcher->calls.count--;
  return result;
}

// The form that a call takes, if its arguments are in the order of that form's parameters.
static const Overload *plain_form(Compiler *rehearsal, Scope *scope, const Expr *call) {
  if (!library_find(rehearsal->library, call->text) ||
      translate_call(rehearsal, scope, call) != call)
    return NULL;
  Index *formal = NEW(rehearsal->ctx->arena, Index, call->arguments.count);
  const Overload *form = choose_overload(rehearsal, scope, call, formal);
  for (size_t k = 0; form && k < call->arguments.count; k++)
    if (formal[k] != k && formal[k] != NO_INDEX) return NULL;
  return form;
}

static Sketch sketch_call(Sketcher *sketcher, Scope *scope, const Expr *call,
                          const Sketch *operands) {
  const Overload *form = plain_form(sketcher->rehearsal, scope, call);
  if (!form) return sketch_unknown();
  return form->def
             ? sketch_def(sketcher, scope, call, form, operands)
             : sketch_builtin(sketcher, call, form->builtin, operands, shown_at(scope, call->span));
}

static Sketch sketch_element(Sketcher *sketcher, const Expr *expr, const Sketch *operands,
                             Span span) {
  const size_t count = expr->arguments.count - 1;
  size_t empty = 0, arrays = 0;
  for (size_t k = 1; k <= count; k++) {
    empty += expr_operand(expr, k)->kind == EXPR_EMPTY;
    arrays += operands[k].rank != 0;
  }
  if (empty == count) return operands[0];
  Sketch picked = broadcast(operands + 1, count);
  picked.varies |= operands[0].varies;
  if (arrays > 1) picked.rank = UNKNOWN_RANK;
  picked = sketch_charge(sketcher, span, picked);
  // All of a field's nodes may be more than the rows, to which a use brings them down.
  const Rows *rows = sketcher->rehearsal->ctx->rows;
  if (rows && operands[0].rank == UNKNOWN_RANK && picked.length > (double)rows->table.row_count)
    return sketch_array((double)rows->table.row_count, UNKNOWN_RANK, picked.varies);
  return picked;
}

Sketch sketch_symbol(Sketcher *sketcher, Symbol *symbol) {
  const CompileContext *ctx = sketcher->rehearsal->ctx;
  if (symbol->sketch) return *symbol->sketch;
  Sketch *sketch = symbol->sketch = NEW(ctx->arena, Sketch, 1);
  *sketch = sketch_unknown(); // for a name that reads itself
  if (symbol->definitions.count > 0) return *sketch = sketcher->define(sketcher, symbol);
  const Value *given = symbol->value;
  if (!given) return *sketch;
  return *sketch = given->shape.rank == 0
                       ? sketch_number(value_known(ctx, given)[0])
                       : sketch_array(shape_extent(&given->shape), (int)given->shape.rank, false);
}

static Sketch sketch_name(Sketcher *sketcher, const Scope *scope, const char *name) {
  const Definition *statement = sketcher->statement;
  for (size_t k = 0; scope->sees_data && k < statement->depth; k++)
    if (strcmp(statement->loops[k]->target->text, name) == 0) return sketch_array(1, 0, true);
  Symbol *symbol = lookup_symbol(sketcher->rehearsal, scope, name);
  if (symbol) return sketch_symbol(sketcher, symbol);
  const Rows *rows = scope->sees_data ? sketcher->rehearsal->ctx->rows : NULL;
  return rows && rows_column(rows, name) ? sketch_array((double)rows->table.row_count, 1, false)
                                         : sketch_unknown();
}

static Sketch sketch_kind(Sketcher *sketcher, Scope *scope, const Expr *expr) {
  if (expr->kind == EXPR_NUMBER) return sketch_number(expr->number);
  if (expr->kind == EXPR_NAME) return sketch_name(sketcher, scope, expr->text);
  if (expr->kind == EXPR_TEXT) return sketch_array(0, UNKNOWN_RANK, false);
  if (expr->kind == EXPR_EMPTY || expr->arguments.count > MOST_STEPS) return sketch_unknown();
  Sketch *operands = NEW(sketcher->rehearsal->ctx->arena, Sketch, expr->arguments.count);
  for (size_t k = 0; k < expr->arguments.count; k++)
    operands[k] = sketch_expr(sketcher, scope, expr_operand(expr, k));
  return expr->kind == EXPR_INDEX
             ? sketch_element(sketcher, expr, operands, shown_at(scope, expr->span))
             : sketch_call(sketcher, scope, expr, operands);
}

Sketch sketch_expr(Sketcher *sketcher, Scope *scope, const Expr *expr) {
  if (sketcher->tally->exhausted || sketcher->depth >= MAX_DEPTH / 2 ||
      ++sketcher->steps > MOST_STEPS)
    return sketch_unknown();
  sketcher->depth++;
  Sketch sketch = sketch_kind(sketcher, scope, expr);
  sketcher->depth--;
  if (scope->sees_data) sketch.origin = expr, sketch.home = sketcher->statement;
  return sketch;
}
