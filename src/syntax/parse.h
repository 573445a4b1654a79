// Reads a model file into a syntax tree.
#ifndef TGM_SYNTAX_PARSE_H
#define TGM_SYNTAX_PARSE_H

#include "src/syntax/tree.h"

enum {
  MAX_MODEL_BYTES = 4 << 20,
  MAX_NESTING = 1000, // of an expression, whose every operator adds a level
};

// On failure: an error for each statement that could not be read, and NULL.
const Program *parse_program(Arena *arena, Messages *messages, const Source *source);

#endif
