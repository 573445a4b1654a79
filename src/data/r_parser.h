// Values in R's syntax: numbers, ranges, c(), list(), and the calls that give them a shape.
#ifndef TGM_DATA_R_PARSER_H
#define TGM_DATA_R_PARSER_H

#include "src/data/arrays.h"

typedef enum FillOrder {
  FILLED_BY_R,     // only R writes it so
  FILLED_UNMARKED, // structure(c(...), .Dim = )
  FILLED_MARKED,   // structure(.Data = c(...), .Dim = )
  FILLED_BY_ROW,   // matrix(..., byrow = TRUE)
} FillOrder;

// An R range a:b, or the zeros of numeric(n). It is expanded once the file is known to fit.
typedef struct RRange {
  size_t position, count;
  double first, step;
} RRange;

typedef struct RValue RValue;
struct RValue {
  const char *name, *at;
  size_t count; // of its values, which are
  LIST(double) singles;
  LIST(RRange) ranges;
  LIST(RValue) members; // of a list, or the arguments of a call
  bool is_list, has_names;
  const char *text;        // the first of its values that is text, or NULL
  const char *first_level; // if it is a factor
  size_t rank, extent[ARRAY_MAX_RANK];
  FillOrder fill_order;
};

typedef struct RParser {
  Inputs *inputs;
  const Source *source;
  const char *at;
  size_t total; // of the values so far
} RParser;

// Moves to the next `name <- value`, or bare value, if there is one.
bool r_has_statement(RParser *in);
// On failure: an error, and false.
bool r_parse_statement(RParser *in, RValue *item);

// In the order in which they are written, with the ranges expanded.
const double *r_values(Arena *arena, const RValue *item);

// Reports an error at that place in the text, and returns false.
bool r_refuse(const RParser *in, const char *at, const char *what);

#endif
