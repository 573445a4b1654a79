// The syntax tree of a model file. Every part keeps its place in the text.
#ifndef TGM_SYNTAX_TREE_H
#define TGM_SYNTAX_TREE_H

#include "src/text/messages.h"

typedef enum ExprKind {
  EXPR_NUMBER,
  EXPR_TEXT,
  EXPR_NAME,
  EXPR_CALL,  // of a function, or of an operator under its symbol
  EXPR_INDEX, // the array, then its subscripts
  EXPR_EMPTY, // a subscript, a bound or a default that was left out
} ExprKind;

// `law T(lower, upper)` is a call of this operator on the three.
#define TRUNCATION "T(,)"
// So are `law C(lower, upper)` and `law I(lower, upper)` of this one.
#define CENSORING "C(,)"

typedef struct Expr Expr;

// An argument of a call, or a def's parameter with its default.
typedef struct Argument {
  const char *name; // NULL if it is given by position
  Span span;        // of the name
  const Expr *value;
} Argument;
typedef LIST(Argument) ArgumentList;

struct Expr {
  ExprKind kind;
  Span span;
  double number;
  const char *text; // the text, the name, or what is called
  Span head;        // of the function's name or the operator
  ArgumentList arguments;
  bool parenthesised;
  unsigned height; // the levels of operands below it
};

typedef enum StatementKind {
  STATEMENT_RANDOM, // target ~ value
  STATEMENT_ASSIGN, // target = value
  STATEMENT_LOOP,   // for (target in value) body
  STATEMENT_CALL,   // value
} StatementKind;

typedef struct Statement Statement;
typedef LIST(const Statement *) StatementList;

struct Statement {
  StatementKind kind;
  const Expr *target, *value;
  StatementList body;
};

typedef struct Def {
  const Expr *name;
  ArgumentList parameters;
  StatementList body;
  const Expr *result;
} Def;

// extern KIND NAME(parameter: type, ...) { role = "symbol" ... }
typedef struct Extern {
  const Expr *kind, *name;
  ArgumentList parameters; // each with its type, or NULL, for a value
  StatementList bindings;
} Extern;

typedef struct Section {
  Span span; // of its keyword
  StatementList statements;
} Section;
typedef LIST(Section) SectionList;

typedef struct Program {
  const Source *source;
  SectionList data, model;
  ArgumentList declarations; // after `var`: names, with their sizes as subscripts
  LIST(const Def *) defs;
  LIST(const Expr *) imports;
  LIST(Extern) externs;
  Span stray_brace; // a `}` too many at the end of a model, or zeroed
} Program;

static inline const Expr *expr_operand(const Expr *expr, size_t position) {
  return expr->arguments.items[position].value;
}

bool expr_calls(const Expr *expr, const char *name);
// Whether they are written alike.
bool expr_equal(const Expr *a, const Expr *b);

// From the start of `first` to the end of `last`.
Span span_joining(Span first, Span last);

Expr *expr_new(Arena *arena, ExprKind kind, Span span, const char *text);
Expr *expr_call(Arena *arena, Span span, const char *name, Span head, ArgumentList arguments);
void arguments_add(Arena *arena, ArgumentList *list, const Expr *value);
Statement *statement_new(Arena *arena, StatementKind kind, const Expr *target, const Expr *value);

#endif
