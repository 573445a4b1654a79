// Runs the lexer and the parser, and bounds the depth of what they build.
#include "src/syntax/parse.h"

#include "grammar/parser.h"

// These return the part at which the limit is passed, or NULL.
static const Expr *too_deep(const Expr *expr, size_t depth) {
  if (!expr || depth > MAX_NESTING) return expr;
  const Expr *found = NULL;
  for (size_t i = 0; i < expr->arguments.count && !found; i++)
    found = too_deep(expr_operand(expr, i), depth + 1);
  return found;
}

static const Expr *too_deep_in(const StatementList *statements, size_t depth) {
  const Expr *found = NULL;
  for (size_t i = 0; i < statements->count && !found; i++) {
    const Statement *statement = statements->items[i];
    found = too_deep(statement->target, depth);
    if (!found) found = too_deep(statement->value, depth);
    if (!found) found = too_deep_in(&statement->body, depth + 1);
  }
  return found;
}

static const Expr *too_deep_anywhere(const Program *program) {
  const Expr *found = NULL;
  for (size_t i = 0; i < program->declarations.count && !found; i++)
    found = too_deep(program->declarations.items[i].value, 0);
  for (size_t i = 0; i < program->data.count && !found; i++)
    found = too_deep_in(&program->data.items[i].statements, 0);
  for (size_t i = 0; i < program->model.count && !found; i++)
    found = too_deep_in(&program->model.items[i].statements, 0);
  for (size_t i = 0; i < program->defs.count && !found; i++) {
    const Def *def = program->defs.items[i];
    found = too_deep_in(&def->body, 0);
    if (!found) found = too_deep(def->result, 0);
    for (size_t k = 0; k < def->parameters.count && !found; k++)
      found = too_deep(def->parameters.items[k].value, 0);
  }
  return found;
}

const Program *parse_program(Arena *arena, Messages *messages, const Source *source) {
  if (source->length > MAX_MODEL_BYTES) {
    report_error(messages, place_in_file(source->path, 0),
                 "a model may be up to %d MB long; is this a data file?", MAX_MODEL_BYTES >> 20);
    return NULL;
  }
  Program *program = NEW(arena, Program, 1);
  program->source = source;
  Parser parser = {.arena = arena, .messages = messages, .program = program, .line_is_new = true};
  lex_source(&parser);
  tokens_finish(&parser);
  if (grammar_parse(&parser) != 0 || parser.error_count > 0) return NULL;

  const Expr *deep = too_deep_anywhere(program);
  if (!deep) return program;
  report_error(messages, deep->head,
               "this is nested more than %d deep: give its parts names, or use sum()", MAX_NESTING);
  return NULL;
}
