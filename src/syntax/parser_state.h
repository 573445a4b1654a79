// What the lexer, the grammar and the wording of syntax errors share.
//
// The whole text is cut into tokens first, so that a keyword can be told by its neighbours and the
// parser can pick up again at the next statement after an error.
#ifndef TGM_SYNTAX_PARSER_STATE_H
#define TGM_SYNTAX_PARSER_STATE_H

#include "src/syntax/tree.h"

typedef struct Token {
  int kind; // as grammar/parser.y numbers them
  Place place;
  const char *text; // of a name, a text or an operator; of a bad token, what is wrong with it
  bool starts_line;
  size_t braces; // how many are open before it
} Token;

typedef struct Parser {
  Arena *arena;
  Messages *messages;
  Program *program;
  LIST(Token) tokens;
  size_t offset, length; // of what the lexer last matched
  bool line_is_new;
  size_t next;       // the token to hand over next
  size_t resumed_at; // the token at which the parser last picked up
  bool resuming;
  size_t error_count;
} Parser;

// What the grammar could have taken where it failed.
typedef struct Expected {
  bool value, name, relation, open_round, open_brace, close_round, close_square, in;
} Expected;

void lex_source(Parser *parser);
// Adds the token that the lexer last matched.
void token_add(Parser *parser, int kind, const char *text);
// A name with the ligatures of typeset text spelt out.
const char *token_plain_name(Parser *parser, const char *text);
// A number as strtod reads it: Fortran's 1.0D-3 is 1.0e-3.
const char *token_plain_number(Parser *parser, const char *text);
// Ends the list, and turns the names that stand where a keyword does into that keyword.
void tokens_finish(Parser *parser);
const Token *token_next(Parser *parser);

// Reports the token last handed over, and arranges for the parser to pick up after it.
void syntax_error(Parser *parser, Expected expected);

#endif
