// Keeps the list of tokens. No word is reserved: a column may be called `data`, `in` or `T`.
#include "grammar/parser.h"

#include <string.h>
#include <strings.h>

void token_add(Parser *parser, int kind, const char *text) {
  PUSH(parser->arena, parser->tokens,
       (Token){.kind = kind,
               .offset = (uint32_t)parser->offset,
               .length = (uint32_t)parser->length,
               .text = text,
               .starts_line = parser->line_is_new});
  parser->line_is_new = false;
}

Span token_span(const Parser *parser, const Token *token) {
  return (Span){
      .source = parser->program->source, .offset = token->offset, .length = token->length};
}

char *token_plain_name(Parser *parser, const char *text) {
  static const char *const ligatures[] = {"ff", "fi", "fl", "ffi", "ffl"}; // U+FB00 on
  char *plain = parser->spellings, *end = plain;
  while (*text) {
    const bool ligature =
        strncmp(text, "\xEF\xAC", 2) == 0 && (unsigned char)text[2] - 0x80U < COUNT_OF(ligatures);
    const bool minus = *text == '\xE2'; // the lexer lets it into nothing but an exponent
    if (ligature || minus) {
      end = stpcpy(end, minus ? "-" : ligatures[(unsigned char)text[2] - 0x80U]);
      text += 3;
    } else {
      *end++ = *text++;
    }
  }
  parser->spellings = end + 1;
  return plain;
}

const char *token_plain_number(Parser *parser, const char *text) {
  char *plain = token_plain_name(parser, text), *exponent = strpbrk(plain, "dD");
  if (exponent) *exponent = 'e';
  return plain;
}

static bool spells(const Token *token, const char *word) {
  return strcmp(token->text, word) == 0 && token->length == strlen(word);
}

// WinBUGS takes MODEL and Model too.
static bool opens_model(const Token *token) {
  return spells(token, "model") || (token->braces == 0 && token->length == strlen("model") &&
                                    strcasecmp(token->text, "model") == 0);
}

// `token` is a name, so at least the end follows it.
static int keyword_kind(Token *token, size_t position, bool in_def) {
  const int next = token[1].kind;
  if (next == '{' && spells(token, "data")) return TOKEN_DATA;
  if (next == '{' && opens_model(token)) return TOKEN_MODEL;
  if (next == '(' && spells(token, "for")) return TOKEN_FOR;
  if (next == ';' && token->braces == 0 && token[2].kind == '{' && opens_model(token))
    return TOKEN_MODEL;
  if (next == TOKEN_NAME && token->braces == 0 && token->starts_line && spells(token, "var") &&
      !(position > 0 && in_def && token[-1].kind != ')' && token[-1].kind != '}'))
    return TOKEN_VAR;
  const bool censors =
      (spells(token, "I") || spells(token, "C")) && position > 0 && token[-1].kind == ')';
  if (next == '(' && (censors || spells(token, "T"))) {
    token->text = censors ? CENSORING : TRUNCATION;
    return TOKEN_TRUNCATE;
  }
  if (next == TOKEN_TEXT && spells(token, "import")) return TOKEN_IMPORT;
  if (next == TOKEN_NAME && !token[1].starts_line && spells(token, "def")) return TOKEN_DEF;
  if (next == TOKEN_NAME && !token[1].starts_line && spells(token, "extern")) return TOKEN_EXTERN;
  if (in_def && spells(token, "return")) return TOKEN_RETURN;
  if (position >= 3 && token[-3].kind == TOKEN_FOR && spells(token, "in")) return TOKEN_IN;
  return TOKEN_NAME;
}

static void end_tokens(Parser *parser) {
  parser->scanner = NULL;
  parser->offset += parser->length;
  parser->length = 0;
  parser->line_is_new = true;
  token_add(parser, TOKEN_END, "");
}

// A name that stands where a keyword does becomes that keyword.
static void settle(Parser *parser, size_t position) {
  Token *token = &parser->tokens.items[position];
  token->braces = parser->braces;
  if (token->kind == TOKEN_NAME) token->kind = keyword_kind(token, position, parser->in_def);
  if (token->kind == TOKEN_DEF) parser->in_def = true;
  if (token->kind == TOKEN_DATA || token->kind == TOKEN_MODEL) parser->in_def = false;
  if (token->kind == '{') parser->braces++;
  if (token->kind == '}' && parser->braces > 0) parser->braces--;
}

void tokens_reach(Parser *parser, size_t count) {
  enum { LOOKAHEAD = 2 }; // of keyword_kind
  for (; parser->settled < count; parser->settled++) {
    while (parser->scanner && parser->tokens.count <= parser->settled + LOOKAHEAD)
      if (!lex_token(parser)) end_tokens(parser);
    if (parser->settled == parser->tokens.count) return;
    settle(parser, parser->settled);
  }
}

// Whether the next token and all after it are `}`, with nothing left to close.
static bool only_stray_braces_remain(Parser *parser) {
  const size_t first = parser->next;
  if (first == parser->tokens.count || parser->tokens.items[first].kind != '}' ||
      parser->tokens.items[first].braces > 0)
    return false;
  tokens_reach(parser, SIZE_MAX);
  size_t end = first;
  while (parser->tokens.items[end].kind == '}')
    end++;
  return parser->tokens.items[end].kind == TOKEN_END;
}

const Token *token_next(Parser *parser) {
  static const Token resume = {.kind = TOKEN_RESUME};
  if (parser->resuming) {
    parser->resuming = false;
    return &resume;
  }
  tokens_reach(parser, parser->next + 1);
  if (parser->program->model.count > 0 && only_stray_braces_remain(parser)) {
    parser->program->stray_brace = token_span(parser, &parser->tokens.items[parser->next]);
    parser->next = parser->tokens.count - 1;
  }
  if (parser->next < parser->tokens.count) parser->next++;
  return &parser->tokens.items[parser->next - 1];
}
