// What the lexer, the grammar and the wording of syntax errors share.
//
// The tokens are kept, and cut a little ahead of the parser, so that a keyword can be told by its
// neighbours and the parser can pick up again at the next statement after an error.
#ifndef TGM_SYNTAX_PARSER_STATE_H
#define TGM_SYNTAX_PARSER_STATE_H

#include "src/syntax/parse.h"

#include <stdint.h>

typedef struct Token {
  int kind; // as grammar/parser.y numbers them
  uint32_t offset, length;
  const char *text; // of a name, a text or an operator; of a bad token, what is wrong with it
  bool starts_line;
  uint32_t braces; // how many are open before it
} Token;

typedef struct Pool {
  char *next;
  size_t left, used; // in bytes
} Pool;

typedef struct Parser {
  Arena *arena;
  Messages *messages;
  Program *program;
  void *scanner; // flex's; NULL once the text has ended
  LIST(Token) tokens;
  size_t settled;  // how many of them have their keywords and braces
  uint32_t braces; // open after those
  bool in_def;
  size_t offset, length; // of what the lexer last matched
  bool line_is_new;
  size_t next;       // the token to hand over next
  size_t resumed_at; // the token at which the parser last picked up
  bool resuming;
  size_t error_count;
  char *spellings; // where the next name or number is spelt out
  Pool pool;
} Parser;

// What the grammar could have taken where it failed.
typedef struct Expected {
  bool value, name, relation, open_round, open_brace, close_round, close_square, in;
} Expected;

void lex_begin(Parser *parser);
// Adds one token. False at the end of the text.
bool lex_token(Parser *parser);
// Adds the token that the lexer last matched.
void token_add(Parser *parser, int kind, const char *text);
// A name with the ligatures of typeset text spelt out.
char *token_plain_name(Parser *parser, const char *text);
// A number as strtod reads it: Fortran's 1.0D-3 is 1.0e-3.
const char *token_plain_number(Parser *parser, const char *text);
// Settles the first `count` tokens, or all that there are. This may move the list.
void tokens_reach(Parser *parser, size_t count);
const Token *token_next(Parser *parser);
Span token_span(const Parser *parser, const Token *token);

Expr *leaf_new(Parser *parser, ExprKind kind, Span span, const char *text);
// `right` is NULL for a prefix operator.
Expr *operator_new(Parser *parser, const char *symbol, Span head, const Expr *left,
                   const Expr *right);

// Reports the token last handed over, and arranges for the parser to pick up after it.
void syntax_error(Parser *parser, Expected expected);
// Reports a part of the text that passes MAX_NESTING.
void nesting_error(Parser *parser, Span span);

#endif
