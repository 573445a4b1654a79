// Words a syntax error, and finds the statement at which reading can go on.
#include "grammar/parser.h"

#include <stdint.h>
#include <string.h>

enum { MAX_SYNTAX_ERRORS = 20 };

static bool starts_item(const Token *token) {
  return token->kind == TOKEN_DATA || token->kind == TOKEN_MODEL || token->kind == TOKEN_DEF ||
         token->kind == TOKEN_IMPORT || token->kind == TOKEN_EXTERN || token->kind == TOKEN_END;
}

static bool ends_value(const Token *token) {
  return token->kind == TOKEN_NAME || token->kind == TOKEN_NUMBER || token->kind == TOKEN_TEXT ||
         token->kind == TOKEN_BAD || token->kind == ')' || token->kind == ']';
}

static bool starts_statement(const Token *token) {
  if (token->kind == TOKEN_FOR || token[-1].kind == ';') return true;
  return token->kind == TOKEN_NAME && token->starts_line &&
         (ends_value(token - 1) || token[-1].kind == '}');
}

// The innermost bracket of a pair that is open at `token`, or NULL.
static const Token *open_bracket(const Parser *parser, const Token *token, int open, int close) {
  size_t closed = 0;
  while (token > parser->tokens.items) {
    token--;
    if (token->kind == close) closed++;
    if (token->kind == open && closed-- == 0) return token;
  }
  return NULL;
}

static const char *shown(const Parser *parser, const Token *token) {
  if (token->kind == TOKEN_END) return "the end of the file";
  return arena_format(parser->arena, token->kind == TOKEN_TEXT ? "\"%.40s\"" : "`%.40s`",
                      token->text);
}

typedef struct Complaint {
  const Token *at;
  const char *text;
} Complaint;

static Complaint at_top_level(const Parser *parser, const Token *token, Expected expected) {
  if (token->kind == '}') return (Complaint){token, "this `}` closes nothing"};
  if (expected.open_brace) return (Complaint){token - 1, "expected `=` or `{` after this"};
  if (token->kind == TOKEN_NAME && !strcmp(token->text, "import"))
    return (Complaint){token, "`import` takes a file's name in quotes"};
  if (token->kind == TOKEN_NAME && token[1].kind == '{')
    return (Complaint){token,
                       arena_format(parser->arena,
                                    "there is no %s block: the blocks are `data` and `model`",
                                    shown(parser, token))};
  return (Complaint){token, arena_format(parser->arena,
                                         "%s stands outside any block: statements belong inside "
                                         "`model { }` or `data { }`",
                                         shown(parser, token))};
}

static Complaint in_brackets(const Parser *parser, const Token *token, Expected expected) {
  const char open = expected.close_round ? '(' : '[', close = expected.close_round ? ')' : ']';
  const Token *bracket = open_bracket(parser, token, open, close);
  if (token->kind == TOKEN_ARROW)
    return (Complaint){token, "`<-` cannot stand here: name an argument with `=`, or compare with "
                              "a negative number as `< -`"};
  if (token->kind == '=') return (Complaint){token, "`=` cannot stand here: compare with `==`"};
  const bool leaves = token->starts_line || token->kind == '~' || token->kind == ';' ||
                      token->kind == '{' || token->kind == '}' || token->kind == ')' ||
                      token->kind == ']';
  if (bracket && leaves)
    return (Complaint){bracket, arena_format(parser->arena, "this `%c` has no `%c` before %s", open,
                                             close, shown(parser, token))};
  return (Complaint){token,
                     arena_format(parser->arena, "expected an operator, `,` or `%c` before %s",
                                  close, shown(parser, token))};
}

static Complaint in_block(const Parser *parser, const Token *token, Expected expected) {
  Arena *arena = parser->arena;
  const Token *before = token - 1;
  if (expected.relation && !expected.name) {
    const bool stray = before->kind == TOKEN_NAME && !before->starts_line && ends_value(before - 1);
    const char *format = stray ? "expected an operator before %s" : "expected `~` or `=` after %s";
    return (Complaint){before, arena_format(arena, format, shown(parser, before))};
  }
  if (expected.open_brace) return (Complaint){before, "expected `{` after this"};
  if (starts_item(token))
    return (Complaint){open_bracket(parser, token, '{', '}'), "this `{` is never closed"};
  if (token->kind == '}')
    return (Complaint){token, "a def in braces must end with `return` and its value"};
  if (token->kind == ')' || token->kind == ']')
    return (Complaint){token, arena_format(arena, "this %s closes nothing", shown(parser, token))};
  if (token->kind == '{' && before->kind == ')')
    return (Complaint){token, "only `for` opens a block here; to choose between values, write "
                              "ifelse(test, yes, no)"};
  if (token->kind == '(' && ends_value(before))
    return (Complaint){token, "expected an operator before `(`: a product needs `*`"};
  return (Complaint){token, arena_format(arena, "%s cannot stand here", shown(parser, token))};
}

// Stan's T[a, b] after a distribution, and its declarations. Neither is at fault before `token`.
static Complaint stan_habit(const Parser *parser, const Token *token) {
  static const char *const types[] = {"real",        "int",     "vector",     "matrix",
                                      "array",       "simplex", "row_vector", "cov_matrix",
                                      "corr_matrix", "ordered"};
  const Token *first = parser->tokens.items, *name = token - 1;
  const Token *open = name->kind == ']' ? open_bracket(parser, name, '[', ']') : NULL;
  if (open && open > first) name = open - 1;
  if (name->kind != TOKEN_NAME) return (Complaint){0};
  if (open && name > first && name[-1].kind == ')' && strcmp(name->text, "T") == 0)
    return (Complaint){name, "truncation takes round brackets, as in T(0, )"};
  for (size_t k = 0; k < COUNT_OF(types); k++)
    if (strcmp(name->text, types[k]) == 0 &&
        (token->kind == TOKEN_NAME || token->kind == TOKEN_COMPARISON))
      return (Complaint){name, "names need no declaration: data come from their files, and a "
                               "parameter's size and bounds from its prior and its uses"};
  return (Complaint){0};
}

static Complaint complaint(const Parser *parser, const Token *token, Expected expected) {
  if (token->kind == TOKEN_BAD) return (Complaint){token, token->text};
  if (token == parser->tokens.items) return at_top_level(parser, token, expected);
  const Complaint habit = expected.relation ? stan_habit(parser, token) : (Complaint){0};
  if (habit.text) return habit;
  if (expected.in) return (Complaint){token, "a loop is written `for (i in 1:n) { }`"};
  if (expected.value)
    return (Complaint){token->starts_line ? token - 1 : token,
                       arena_format(parser->arena, "expected a value after %s, not %s",
                                    shown(parser, token - 1), shown(parser, token))};
  if (token->kind == TOKEN_COMPARISON && ends_value(token - 1) && !expected.relation)
    return (Complaint){token, "comparisons do not chain: write `a < x & x < b`"};
  if (token->kind == ')' && !expected.close_round && !expected.close_square) {
    const Token *open = open_bracket(parser, token, '(', ')');
    if (open && open > parser->tokens.items && open[-1].kind == TOKEN_TRUNCATE)
      return (Complaint){
          open - 1, arena_format(parser->arena,
                                 "`%c` takes two bounds, either of which may be empty: %c(0, )",
                                 open[-1].text[0], open[-1].text[0])};
  }
  if (expected.close_round || expected.close_square) return in_brackets(parser, token, expected);
  return token->braces == 0 ? at_top_level(parser, token, expected)
                            : in_block(parser, token, expected);
}

static bool resumes_here(const Token *token, size_t braces) {
  if (starts_item(token)) return true;
  if (braces == 0 || token->braces != braces) return false;
  return token->kind == '}' || token->kind == TOKEN_RETURN || starts_statement(token);
}

void nesting_error(Parser *parser, Span span) {
  report_error(parser->messages, span,
               "this is nested more than %d deep: give its parts names, or use sum()", MAX_NESTING);
  parser->error_count++;
}

void syntax_error(Parser *parser, Expected expected) {
  tokens_reach(parser, SIZE_MAX);
  const Token *tokens = parser->tokens.items;
  const size_t failed = parser->next - 1, end = parser->tokens.count - 1;
  const size_t braces = tokens[failed].braces;
  if (parser->resumed_at == end && parser->error_count > 0) return;

  // An error at the very token where reading picked up is an echo of the last.
  const bool echo = parser->error_count > 0 && failed == parser->resumed_at;
  if (!echo) {
    const Complaint found = complaint(parser, &tokens[failed], expected);
    report_error(parser->messages, token_span(parser, found.at ? found.at : &tokens[failed]), "%s",
                 found.text);
    parser->error_count++;
  }

  size_t next = echo || failed == 0 ? failed + 1 : failed;
  while (next < end && !resumes_here(&tokens[next], braces))
    next++;
  const bool lost = next >= end || (braces > 0 && starts_item(&tokens[next]));
  if (lost || parser->error_count >= MAX_SYNTAX_ERRORS) next = end;
  parser->next = parser->resumed_at = next;
  parser->resuming = next < end;
}
