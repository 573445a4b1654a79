// Decides whether a model is BUGS, and accepts in one what tgm would refuse.
#include "src/compile/bugs/bugs.h"

#include <string.h>
#include <strings.h>

bool is_bugs_model(const char *path, const Session *session) {
  static const char *const endings[] = {".bug", ".bugs", ".jags", ".jag", ".txt"};
  const char *ending = strrchr(path, '.');
  for (size_t k = 0; ending && k < COUNT_OF(endings); k++)
    if (strcasecmp(ending, endings[k]) == 0) return true;
  return session->arrays.count > 0 && !(ending && strcmp(ending, ".tgm") == 0);
}

bool uses_idiom(const Compiler *compiler, const Symbol *symbol, Idiom idiom) {
  return symbol->scope == compiler->model &&
         names_find(&compiler->inferred->idioms[idiom], symbol->name) != NO_INDEX;
}

void bugs_retry_with_idiom(Compiler *compiler, const Symbol *symbol, Idiom idiom) {
  Session *session = compiler->ctx->session;
  if (!compiler->is_bugs || symbol->scope != compiler->model || uses_idiom(compiler, symbol, idiom))
    return;
  names_set(session->arena, &compiler->inferred->idioms[idiom],
            arena_text(session->arena, symbol->name, strlen(symbol->name)), 0);
  compiler->ctx->stale = true;
}

void bugs_check_range(Compiler *compiler, const Scope *scope, const Expr *range) {
  if (compiler->is_bugs && !scope->call_site && is_unclear_range(range))
    warn(compiler->ctx, range->span,
         "this range is read as in WinBUGS, where 1:n-1 ends at n - 1; in JAGS it is (1:n) - 1. "
         "Brackets settle it");
}

bool bugs_accept_empty_array(Compiler *compiler, const Symbol *symbol, Shape *shape) {
  const size_t rank = symbol->definitions.items[0]->target->arguments.count - 1;
  for (shape->rank = 0; shape->rank < rank && shape->rank < MAX_RANK; shape->rank++)
    shape->axes[shape->rank] = dimension_positions(compiler->ctx, 1);
  return compiler->is_bugs;
}

// BUGS users often pass one file to several models, and draw from a prior by leaving data out.
bool bugs_accept_unobserved(const Compiler *compiler) {
  return compiler->is_bugs;
}

bool bugs_check_end(const Program *program, const char *path, const Session *session) {
  const Span brace = program->stray_brace;
  const bool is_bugs = is_bugs_model(path, session);
  if (brace.source && is_bugs)
    report_warning(session->inputs->messages, brace, "this `}` closes nothing, and is passed over");
  else if (brace.source)
    report_error(session->inputs->messages, brace, "this `}` closes nothing");
  return !brace.source || is_bugs;
}
