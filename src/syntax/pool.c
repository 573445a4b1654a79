// Cuts the commonest parts of the tree from large blocks: an allocation for each would cost more
// than the parsing.
#include "src/syntax/parser_state.h"

_Static_assert(_Alignof(Expr) == _Alignof(Argument), "either may follow the other in a block");

static void *take(Parser *parser, size_t size) {
  enum { FIRST_BLOCK = 4096 };
  Pool *pool = &parser->pool;
  if (pool->left < size) {
    pool->left = FIRST_BLOCK + pool->used / 2;
    pool->next = NEW(parser->arena, char, pool->left);
  }
  pool->next += size, pool->used += size, pool->left -= size;
  return pool->next - size;
}

Expr *leaf_new(Parser *parser, ExprKind kind, Place place, const char *text) {
  Expr *expr = take(parser, sizeof *expr);
  *expr = (Expr){.kind = kind, .place = place, .head = place, .text = text};
  return expr;
}

Expr *operator_new(Parser *parser, const char *symbol, Place head, const Expr *left,
                   const Expr *right) {
  const size_t count = right ? 2 : 1;
  Argument *operands = take(parser, count * sizeof *operands);
  operands[0] = (Argument){.place = left->place, .value = left};
  if (right) operands[1] = (Argument){.place = right->place, .value = right};
  const Place place =
      right ? place_spanning(left->place, right->place) : place_spanning(head, left->place);
  Expr *expr = leaf_new(parser, EXPR_CALL, place, symbol);
  expr->head = head;
  expr->arguments = (ArgumentList){operands, count, count};
  expr->height = 1 + (right && right->height > left->height ? right->height : left->height);
  return expr;
}
