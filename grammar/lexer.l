/* Cuts a model into tokens. Typeset minus signs, tildes and quotes are read as the plain ones. */
%option reentrant 8bit noyywrap noinput nounput nodefault never-interactive warn
%option noyyalloc noyyrealloc noyyfree prefix="tgm_" extra-type="Parser *"

%{
#include "grammar/parser.h"

#define YY_USER_ACTION yyextra->offset += yyextra->length, yyextra->length = (size_t)yyleng;
#define YY_FATAL_ERROR(why) ((void)yy_fatal_error, arena_exhausted(tgm_get_extra(yyscanner)->arena))
#define ADD(kind, text) return token_add(yyextra, kind, text), 1
#define INNER(left, right) arena_text(yyextra->arena, yytext + left, (size_t)yyleng - left - right)
#define BAD(...) ADD(TOKEN_BAD, arena_format(yyextra->arena, __VA_ARGS__))

static const char *mark_text(char mark) {
  static const char marks[] = "+\0/\0!\0:\0=\0,\0;\0(\0)\0{\0}\0[\0]";
  return memchr(marks, mark, sizeof marks);
}

static size_t quote_width(char byte) {
  return byte & 0x80 ? 3 : 1;
}
#define QUOTED INNER(quote_width(yytext[0]), quote_width(yytext[yyleng - 1]))
%}

TAIL      [\x80-\xBF]
WIDE      [\xC0-\xFF]{TAIL}*
ACCENTED  \xC3[\x80-\x96\x98-\xB6\xB8-\xBF]|\xC2\xB5|[\xC4-\xC9\xCE-\xDF]{TAIL}
LETTER    [A-Za-z_]|{ACCENTED}|([\xE0\xE1\xE3-\xED]{TAIL}|\xEF\xAC){TAIL}
NAME      {LETTER}({LETTER}|[0-9.])*
MINUS     -|\xE2\x88\x92|\xE2\x80[\x90-\x94]
TILDE     ~|\xE2\x88\xBC|\xCB\x9C|\xEF\xBD\x9E
SPACE     [ \t\r\f\v]|\xC2\xA0|\xE2\x80[\x80-\x8B\xAF]|\xEF\xBB\xBF
NUMBER    ([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD](\+|{MINUS})?[0-9]+)?
DATE      (1[89]|20)[0-9]{2}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])
DOUBLE    \"|\xE2\x80[\x9C-\x9E]
SINGLE    '|\xE2\x80[\x98\x99]
COMMENT   "/*"([^*]|"*"+[^*/])*
UNQUOTED  \xE2[^\x80\n]|\xE2\x80[^\x98\x99\x9C-\x9E\n]

%%

{SPACE}+|#.*                  {}
{COMMENT}"*"+"/"              { yyextra->line_is_new |= memchr(yytext, '\n', (size_t)yyleng) != NULL; }
{COMMENT}"*"*                 { BAD("this comment has no `*/`"); }
\n                            { yyextra->line_is_new = true; }

{DATE}                        { ADD(TOKEN_TEXT, INNER(0, 0)); }
{NUMBER}                      { ADD(TOKEN_NUMBER, token_plain_number(yyextra, yytext)); }
{NUMBER}{NAME}                { BAD("`%.40s` is neither a number nor a name: a product needs `*`, "
                                    "and a column with such a name needs backquotes", yytext); }
{NAME}                        { ADD(TOKEN_NAME, token_plain_name(yyextra, yytext)); }
`[^`\n\0]+`                   { ADD(TOKEN_NAME, INNER(1, 1)); }
\"[^"\n\0]*\"|'[^'\n\0]*'     { ADD(TOKEN_TEXT, QUOTED); }
{DOUBLE}([^"\n\0\xE2]|{UNQUOTED}|\xE2\x80[\x98\x99])*{DOUBLE} |
{SINGLE}([^'\n\0\xE2]|{UNQUOTED})*{SINGLE} { ADD(TOKEN_TEXT, QUOTED); }
{DOUBLE}|{SINGLE}|`           { BAD("this quote is not closed on its line"); }

{TILDE}                       { ADD('~', "~"); }
"<"{MINUS}|\xE2\x86\x90       { ADD(TOKEN_ARROW, "<-"); }
{MINUS}                       { ADD('-', "-"); }
"*"|\xE2\x88\x97|\xC3\x97     { ADD('*', "*"); }
"^"|"**"|\xCB\x86             { ADD('^', "^"); }
"%*%"|"%%"                    { ADD(TOKEN_PERCENT, INNER(0, 0)); }
"<"|"<="|">"|">="|"=="|"!="   { ADD(TOKEN_COMPARISON, INNER(0, 0)); }
\xE2\x89\xA4                  { ADD(TOKEN_COMPARISON, "<="); }
\xE2\x89\xA5                  { ADD(TOKEN_COMPARISON, ">="); }
\xE2\x89\xA0                  { ADD(TOKEN_COMPARISON, "!="); }
"&"|"&&"                      { ADD('&', "&"); }
"|"|"||"                      { ADD('|', "|"); }
[+/!:=,;(){}\[\]]             { ADD(yytext[0], mark_text(yytext[0])); }

"//"                          { BAD("a comment starts with `#`"); }
"$"                           { BAD("`$` is not needed: a column goes by its name alone"); }
"+="                          { BAD("there is no `+=`: write Stan's `target += normal_lpdf(y | m, s)` as "
                                    "`y ~ normal(m, s)`, any other term as potential(x), and a total as sum()"); }
".*"|"./"                     { BAD("`*` and `/` work element by element, with no dot"); }
"%in%"                        { BAD("there is no `%%in%%`: join tests with `|`"); }
{WIDE}|.                      { BAD("the character `%.4s` has no meaning in a model", yytext); }

%%

void *tgm_alloc(yy_size_t size, yyscan_t scanner) {
  return arena_alloc(tgm_get_extra(scanner)->arena, size, 1);
}

void *tgm_realloc(void *block, yy_size_t size, yyscan_t scanner) {
  size_t capacity = 0;
  return arena_reserve(tgm_get_extra(scanner)->arena, block, &capacity, size, 1);
}

void tgm_free(void *block, yyscan_t scanner) {}

void lex_begin(Parser *parser) {
  const Source *source = parser->program->source;
  tgm_lex_init_extra(parser, &parser->scanner);
  tgm__scan_bytes(source->text, (int)source->length, parser->scanner);
}

bool lex_token(Parser *parser) {
  return tgm_lex(parser->scanner) != 0;
}
