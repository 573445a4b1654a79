// Evaluates expressions in a pass that is thrown away.
#include "src/compile/rehearsal.h"

Compiler *rehearsal_open(const Compiler *like, Session *session, const Rows *rows) {
  CompileContext *ctx = context_new(session, NULL);
  ctx->total_size = MAX_TOTAL_SIZE - LITTLE_WORK;
  if (rows) { // columns remember how they were used
    ctx->rows = COPY(ctx->arena, Rows, rows, 1);
    ctx->rows->columns = COPY(ctx->arena, DataColumn, rows->columns, rows->table.column_count);
  }
  Compiler *rehearsal = NEW(ctx->arena, Compiler, 1);
  *rehearsal = (Compiler){ctx,
                          like->options,
                          like->program,
                          like->library,
                          .sizings = NEW(ctx->arena, Sizings, 1),
                          .rehearsing = true};
  declare_blocks(rehearsal);
  return rehearsal;
}

void rehearsal_close(Compiler *rehearsal) {
  arena_free(rehearsal->ctx->arena);
}

// The statement as the rehearsal has it, with the loops that another compiler has expanded.
static Definition twin_of(const Compiler *rehearsal, const Definition *definition) {
  Definition twin = *definition;
  const bool in_model = definition->scope->parent->sees_data;
  twin.scope = in_model ? rehearsal->model : rehearsal->data;
  twin.symbol = scope_find(twin.scope, definition->symbol->name);
  twin.counters = NEW(rehearsal->ctx->arena, Counter, definition->depth);
  return twin;
}

const Value *rehearse(Compiler *rehearsal, const Definition *definition, const Expr *expr,
                      LoopBatch rounds) {
  if (!definition->scope->sees_data || rehearsal->ctx->exhausted) return NULL;
  const Definition twin = twin_of(rehearsal, definition);
  Scope *scope =
      rounds.count > 0 ? batch_scope(rehearsal, &twin, rounds) : statement_scope(rehearsal, &twin);
  for (size_t k = 0; rounds.count == 0 && k < twin.depth; k++)
    scope_bind(rehearsal, scope, twin.loops[k]->target->text, NULL);
  const Value *value = evaluate(rehearsal, scope, expr);
  rehearsal->ctx->split = NULL;
  return value && value->kind == VALUE_NUMBERS && value_known(rehearsal->ctx, value) ? value : NULL;
}
