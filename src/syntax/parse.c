// Runs the lexer and the parser.
#include "src/syntax/parse.h"

#include "grammar/parser.h"

const Program *parse_program(Arena *arena, Messages *messages, const Source *source) {
  if (source->length > MAX_MODEL_BYTES) {
    report_error(messages, span_in_file(source->path, 0),
                 "a model may be up to %d MB long; is this a data file?", MAX_MODEL_BYTES >> 20);
    return NULL;
  }
  Program *program = NEW(arena, Program, 1);
  program->source = source;
  Parser parser = {.arena = arena, .messages = messages, .program = program, .line_is_new = true};
  // No spelling is longer than its token, and each has one more byte to end it.
  parser.spellings = NEW(arena, char, 2 * source->length);
  lex_begin(&parser);
  return grammar_parse(&parser) == 0 && parser.error_count == 0 ? program : NULL;
}
