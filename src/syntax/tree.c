// Builds the syntax tree, for the grammar's actions.
#include "src/syntax/tree.h"

#include <string.h>

bool expr_calls(const Expr *expr, const char *name) {
  return expr->kind == EXPR_CALL && strcmp(expr->text, name) == 0;
}

bool expr_equal(const Expr *a, const Expr *b) {
  bool same = a->kind == b->kind && a->arguments.count == b->arguments.count &&
              (!a->text || strcmp(a->text, b->text) == 0);
  for (size_t k = 0; same && k < a->arguments.count; k++)
    same = expr_equal(expr_operand(a, k), expr_operand(b, k));
  return same;
}

Span span_joining(Span first, Span last) {
  first.length = last.offset + last.length - first.offset;
  return first;
}

Expr *expr_new(Arena *arena, ExprKind kind, Span span, const char *text) {
  Expr *expr = NEW(arena, Expr, 1);
  *expr = (Expr){.kind = kind, .span = span, .head = span, .text = text};
  return expr;
}

Expr *expr_call(Arena *arena, Span span, const char *name, Span head, ArgumentList arguments) {
  Expr *expr = expr_new(arena, EXPR_CALL, span, name);
  expr->head = head;
  expr->arguments = arguments;
  for (size_t k = 0; k < arguments.count; k++)
    if (expr_operand(expr, k)->height >= expr->height)
      expr->height = expr_operand(expr, k)->height + 1;
  return expr;
}

void arguments_add(Arena *arena, ArgumentList *list, const Expr *value) {
  PUSH(arena, *list, (Argument){.span = value->span, .value = value});
}

Statement *statement_new(Arena *arena, StatementKind kind, const Expr *target, const Expr *value) {
  Statement *statement = NEW(arena, Statement, 1);
  *statement = (Statement){.kind = kind, .target = target, .value = value};
  return statement;
}
