// Cuts the commonest parts of the tree from large blocks: an allocation for each would cost more
// than the parsing.
#include "src/syntax/parser_state.h"

_Static_assert(_Alignof(Expr) >= _Alignof(Argument), "every part is aligned as an Expr is");

static void *take(Parser *parser, size_t size) {
  enum { FIRST_BLOCK = 4096 };
  Pool *pool = &parser->pool;
  size += -size % _Alignof(Expr);
  if (pool->left < size) {
    pool->left = FIRST_BLOCK + pool->used / 2;
    pool->next = NEW(parser->arena, char, pool->left);
  }
  pool->next += size, pool->used += size, pool->left -= size;
  return pool->next - size;
}

Expr *leaf_new(Parser *parser, ExprKind kind, Span span, const char *text) {
  Expr *expr = take(parser, sizeof *expr);
  *expr = (Expr){.kind = kind, .span = span, .head = span, .text = text};
  return expr;
}

Expr *operator_new(Parser *parser, const char *symbol, Span head, const Expr *left,
                   const Expr *right) {
  const size_t count = right ? 2 : 1;
  Argument *operands = take(parser, count * sizeof *operands);
  operands[0] = (Argument){.span = left->span, .value = left};
  if (right) operands[1] = (Argument){.span = right->span, .value = right};
  const Span span = right ? span_joining(left->span, right->span) : span_joining(head, left->span);
  Expr *expr = leaf_new(parser, EXPR_CALL, span, symbol);
  expr->head = head;
  expr->arguments = (ArgumentList){operands, count, count};
  expr->height = 1 + (right && right->height > left->height ? right->height : left->height);
  return expr;
}
