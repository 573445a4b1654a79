// Data as named numbers, vectors and arrays: R's dump files, the list(...) and rectangular files
// of WinBUGS, and Stan's JSON.
#ifndef TGM_DATA_ARRAYS_H
#define TGM_DATA_ARRAYS_H

#include "src/data/inputs.h"

enum { ARRAY_MAX_RANK = 6, ARRAY_MAX_VALUES = 20000000 };

typedef struct NamedArray {
  const char *name;
  Span span;
  size_t rank; // 0 for a single number
  size_t extent[ARRAY_MAX_RANK];
  size_t count;
  const double *values; // the last axis varies fastest; NaN where missing
  size_t set;           // which of the file's lists it is in: one per chain, for initial values
} NamedArray;

typedef LIST(NamedArray) ArrayList;

// Whether a file starts as one of these formats does, rather than as a table.
bool file_holds_arrays(const InputFile *file);

// Adds the file's arrays to the list. On failure: an error, and false.
bool arrays_read(Inputs *inputs, const InputFile *file, ArrayList *arrays);

// The reader of each format.
bool arrays_from_r(Inputs *inputs, const Source *source, ArrayList *arrays);
bool arrays_from_json(Inputs *inputs, const Source *source, ArrayList *arrays);
bool arrays_from_rectangle(Inputs *inputs, const Source *source, ArrayList *arrays);

// Past spaces and `#` comments.
const char *array_text_skip(const char *text);
// Reads a number, NA, Inf or a truth value, as R or BUGS writes it, and moves past it.
bool array_text_number(const char **text, double *number);
// The line that `at` is on. A line of data can be too long to show.
Span array_text_span(const Source *source, const char *at);

#endif
