/* The grammar of tgm. Actions only build the tree. Line ends mean nothing: no statement can be
   taken for the continuation of another, as each starts with a name or with `for`. */
%require "3.8"
%define api.pure full
%define api.prefix {grammar_}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {Span}
%define parse.error custom
%define parse.lac full
%locations
%expect 0
%param {Parser *parser}

%code requires {
#include "src/syntax/parser_state.h"
}

%code {
#include <stdlib.h>

#define ARENA (parser->arena)
#define YYLLOC_DEFAULT(span, parts, count)                                                        \
  ((span) = (count) ? span_joining(YYRHSLOC(parts, 1), YYRHSLOC(parts, count))                  \
                     : YYRHSLOC(parts, 0))

/* An expression that is too deep ends the reading at once, however much of it is left. */
#define BOUND(expr)                                                                                \
  if ((expr)->height > MAX_NESTING) {                                                              \
    nesting_error(parser, (expr)->head);                                                           \
    YYABORT;                                                                                       \
  }
#define OPERATOR(result, ...) result = operator_new(parser, __VA_ARGS__); BOUND(result)
#define CALL(result, ...) result = expr_call(ARENA, __VA_ARGS__); BOUND(result)

static int grammar_lex(GRAMMAR_STYPE *value, Span *span, Parser *parser);
static void grammar_error(const Span *span, Parser *parser, const char *message);
}

%token <const char *> NAME NUMBER TEXT COMPARISON PERCENT TRUNCATE
%token ARROW DATA MODEL DEF IMPORT FOR IN RETURN VAR
%token EXTERN
%token END 0
%token BAD    /* what the lexer could not read */
%token RESUME /* stands for the tokens skipped after an error */

%type <Expr *> name text call target element postfix expr optional
%type <ArgumentList> arguments argument_list parameters parameter_list subscripts
%type <Argument> argument parameter
%type <Statement *> statement
%type <StatementList> statements block
%type <Def> definition
%type <ArgumentList> typed_names typed_name_list
%type <Argument> typed_name
%type <StatementList> bindings

%left '|'
%left '&'
%precedence '!'
%nonassoc COMPARISON
%nonassoc ':'
%left '+' '-'
%left '*' '/'
%left PERCENT
%precedence SIGN
%right '^'

%%

program: %empty | program item ;

item:
  DATA block     { PUSH(ARENA, parser->program->data, (Section){@1, $2}); }
| MODEL semicolons block
                 { PUSH(ARENA, parser->program->model, (Section){@1, $3}); }
| VAR declarations
| IMPORT text    { PUSH(ARENA, parser->program->imports, $2); }
| DEF name '(' parameters ')' definition
                 { $6.name = $2, $6.parameters = $4;
                   PUSH(ARENA, parser->program->defs, COPY(ARENA, Def, &$6, 1)); }
| EXTERN name name '(' typed_names ')' bindings
                 { PUSH(ARENA, parser->program->externs, (Extern){$2, $3, $5, $7}); }
| ';'
| error RESUME   { yyerrok; }
;

declarations: declaration | declarations ',' declaration ;

declaration: element { arguments_add(ARENA, &parser->program->declarations, $1); } ;

typed_names: %empty { $$ = (ArgumentList){0}; } | typed_name_list ;

typed_name_list:
  typed_name                     { $$ = (ArgumentList){0}; PUSH(ARENA, $$, $1); }
| typed_name_list ',' typed_name { $$ = $1; PUSH(ARENA, $$, $3); }
;

typed_name:
  NAME          { $$ = (Argument){$1, @1, NULL}; }
| NAME ':' name { $$ = (Argument){$1, @1, $3}; }
;

bindings: %empty { $$ = (StatementList){0}; } | block ;

definition:
  '=' expr                                  { $$ = (Def){.result = $2}; }
| '{' statements RETURN expr semicolons '}' { $$ = (Def){.body = $2, .result = $4}; }
;

semicolons: %empty | semicolons ';' ;

parameters: %empty { $$ = (ArgumentList){0}; } | parameter_list ;

parameter_list:
  parameter                    { $$ = (ArgumentList){0}; PUSH(ARENA, $$, $1); }
| parameter_list ',' parameter { $$ = $1; PUSH(ARENA, $$, $3); }
;

parameter:
  NAME          { $$ = (Argument){$1, @1, NULL}; }
| NAME '=' optional { $$ = (Argument){$1, @1, $3}; }
;

block: '{' statements '}' { $$ = $2; } ;

statements:
  %empty                  { $$ = (StatementList){0}; }
| statements statement    { $$ = $1; PUSH(ARENA, $$, $2); }
| statements ';'
| statements error RESUME { $$ = $1; yyerrok; }
;

statement:
  target '~' expr    { $$ = statement_new(ARENA, STATEMENT_RANDOM, $1, $3); }
| target assign expr { $$ = statement_new(ARENA, STATEMENT_ASSIGN, $1, $3); }
| call               { $$ = statement_new(ARENA, STATEMENT_CALL, NULL, $1); }
| FOR '(' name IN expr ')' block
                     { $$ = statement_new(ARENA, STATEMENT_LOOP, $3, $5); $$->body = $7; }
;

assign: '=' | ARROW ;

target: element | call ;

element:
  name
| name '[' subscripts ']'
    { $3.items[0].value = $1; CALL($$, @$, "[", @1, $3); $$->kind = EXPR_INDEX; }
;

expr:
  postfix
| expr '|' expr        { OPERATOR($$, "|", @2, $1, $3); }
| expr '&' expr        { OPERATOR($$, "&", @2, $1, $3); }
| '!' expr             { OPERATOR($$, "!", @1, $2, NULL); }
| expr COMPARISON expr { OPERATOR($$, $2, @2, $1, $3); }
| expr ':' expr        { OPERATOR($$, ":", @2, $1, $3); }
| expr '+' expr        { OPERATOR($$, "+", @2, $1, $3); }
| expr '-' expr        { OPERATOR($$, "-", @2, $1, $3); }
| expr '*' expr        { OPERATOR($$, "*", @2, $1, $3); }
| expr '/' expr        { OPERATOR($$, "/", @2, $1, $3); }
| expr PERCENT expr    { OPERATOR($$, $2, @2, $1, $3); }
| '-' expr %prec SIGN  { OPERATOR($$, "-", @1, $2, NULL); }
| '+' expr %prec SIGN  { $$ = $2; }
| expr '^' expr        { OPERATOR($$, "^", @2, $1, $3); }
;

postfix:
  name
| text
| call
| NUMBER       { $$ = leaf_new(parser, EXPR_NUMBER, @1, $1); $$->number = strtod($1, NULL); }
| '(' expr ')' { $$ = $2; $$->span = @$; $$->parenthesised = true; }
| postfix '[' subscripts ']'
    { $3.items[0].value = $1; CALL($$, @$, "[", @1, $3); $$->kind = EXPR_INDEX; }
| postfix TRUNCATE '(' optional ',' optional ')'
    { ArgumentList parts = {0};
      arguments_add(ARENA, &parts, $1);
      arguments_add(ARENA, &parts, $4);
      arguments_add(ARENA, &parts, $6);
      CALL($$, @$, $2, @2, parts); }
;

name: NAME { $$ = leaf_new(parser, EXPR_NAME, @1, $1); } ;
text: TEXT { $$ = leaf_new(parser, EXPR_TEXT, @1, $1); } ;
call: NAME '(' arguments ')' { CALL($$, @$, $1, @1, $3); } ;

arguments: %empty { $$ = (ArgumentList){0}; } | argument_list ;

argument_list:
  argument                   { $$ = (ArgumentList){0}; PUSH(ARENA, $$, $1); }
| argument_list ',' argument { $$ = $1; PUSH(ARENA, $$, $3); }
;

argument:
  expr          { $$ = (Argument){NULL, @1, $1}; }
| NAME '=' expr { $$ = (Argument){$1, @1, $3}; }
;

/* The first place in the list is kept for the array. */
subscripts:
  optional                { $$ = (ArgumentList){0};
                            arguments_add(ARENA, &$$, $1);
                            arguments_add(ARENA, &$$, $1); }
| subscripts ',' optional { $$ = $1; arguments_add(ARENA, &$$, $3); }
;

optional: %empty { $$ = leaf_new(parser, EXPR_EMPTY, @$, NULL); } | expr ;

%%

static int grammar_lex(GRAMMAR_STYPE *value, Span *span, Parser *parser) {
  const Token *token = token_next(parser);
  value->TOKEN_NAME = token->text;
  *span = token_span(parser, token);
  return token->kind;
}

/* Called only when the parser's stack is full. */
static void grammar_error(const Span *span, Parser *parser, const char *message) {
  nesting_error(parser, *span);
}

static int yyreport_syntax_error(const yypcontext_t *context, Parser *parser) {
  yysymbol_kind_t symbols[YYNTOKENS];
  const int count = yypcontext_expected_tokens(context, symbols, YYNTOKENS);
  Expected expected = {0};
  for (int i = 0; i < count; i++) {
    expected.value |= symbols[i] == YYSYMBOL_NUMBER;
    expected.name |= symbols[i] == YYSYMBOL_NAME;
    expected.in |= symbols[i] == YYSYMBOL_IN;
    expected.relation |= symbols[i] == YYTRANSLATE('~');
    expected.open_round |= symbols[i] == YYTRANSLATE('(');
    expected.open_brace |= symbols[i] == YYTRANSLATE('{');
    expected.close_round |= symbols[i] == YYTRANSLATE(')');
    expected.close_square |= symbols[i] == YYTRANSLATE(']');
  }
  syntax_error(parser, expected);
  return 0;
}
