// Some idioms of BUGS look like mistakes until they fail. The name is then noted, and the model is
// compiled again with that reading of it.
#include "src/compile/compiler.h"

#include <string.h>

bool uses_idiom(const Compiler *compiler, const Symbol *symbol, Idiom idiom) {
  return symbol->scope == compiler->model &&
         names_find(&compiler->inferred->idioms[idiom], symbol->name) != NO_INDEX;
}

void retry_with_idiom(Compiler *compiler, const Symbol *symbol, Idiom idiom) {
  Session *session = compiler->ctx->session;
  if (!session->is_bugs || symbol->scope != compiler->model || uses_idiom(compiler, symbol, idiom))
    return;
  names_set(session->arena, &compiler->inferred->idioms[idiom],
            arena_text(session->arena, symbol->name, strlen(symbol->name)), 0);
  compiler->ctx->stale = true;
}
