// Some idioms of BUGS look like mistakes until they fail. The name is then noted, and the model is
// compiled again with that reading of it.
#include "src/compile/compiler.h"

#include <string.h>

bool is_reread(const Compiler *compiler, const Symbol *symbol, Rereading how) {
  return symbol->scope == compiler->model &&
         names_find(&compiler->sizings->reread[how], symbol->name) != NO_INDEX;
}

void reread(Compiler *compiler, const Symbol *symbol, Rereading how) {
  Session *session = compiler->ctx->session;
  if (!session->is_bugs || symbol->scope != compiler->model || is_reread(compiler, symbol, how))
    return;
  names_set(session->arena, &compiler->sizings->reread[how],
            arena_text(session->arena, symbol->name, strlen(symbol->name)), 0);
  compiler->ctx->stale = true;
}
