// Tells the formats of named arrays apart, and reads the numbers that they share.
#include "src/data/arrays.h"

#include "src/data/formats.h"
#include "src/data/gis/map.h"
#include "src/data/json_source.h"
#include "src/data/table_schema.h"
#include "src/text/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef bool (*ArrayReader)(Inputs *inputs, const Source *source, ArrayList *arrays);

const char *array_text_skip(const char *text) {
  while (isspace((unsigned char)*text) || *text == '#')
    text += *text == '#' ? strcspn(text, "\n") : 1;
  return text;
}

Span array_text_span(const Source *source, const char *at) {
  size_t line = 1;
  for (const char *c = source->text; c < at; c++)
    line += *c == '\n';
  return span_in_file(source->path, line);
}

static size_t word_length(const char *text) {
  size_t length = 0;
  while (isalnum((unsigned char)text[length]) || text[length] == '.' || text[length] == '_')
    length++;
  return length;
}

static bool read_constant(const char *word, double *number) {
  static const struct {
    const char *word;
    double value;
  } constants[] = {{"NA", NAN},  {"NA_real_", NAN}, {"NA_integer_", NAN},
                   {"NaN", NAN}, {"Inf", INFINITY}, {"TRUE", 1},
                   {"T", 1},     {"FALSE", 0},      {"F", 0}};
  for (size_t k = 0; k < COUNT_OF(constants); k++)
    if (strcmp(word, constants[k].word) == 0) return *number = constants[k].value, true;
  return false;
}

// R's dump() writes a double in hexadecimal where 15 digits would change it. Fortran has 1d3.
static bool read_numeral(char *word, bool hexadecimal, double *number) {
  char *end = NULL;
  if (hexadecimal) return isfinite(*number = strtod(word, &end)) && !*end;
  char *exponent = strpbrk(word, "dD");
  if (exponent) *exponent = 'e';
  return number_parse(word, number);
}

bool array_text_number(const char **text, double *number) {
  const bool negative = **text == '-';
  const char *start = negative || **text == '+' ? array_text_skip(*text + 1) : *text;
  const bool numeral = isdigit((unsigned char)*start) || *start == '.';
  size_t length = word_length(start);
  const bool hexadecimal = *start == '0' && tolower((unsigned char)start[1]) == 'x';
  if (numeral && strchr(hexadecimal ? "pP" : "eEdD", start[length - 1]) &&
      (start[length] == '-' || start[length] == '+'))
    length += 1 + word_length(start + length + 1);
  char word[400];
  if (length == 0 || length >= sizeof word) return false;
  memcpy(word, start, length);
  word[numeral && start[length - 1] == 'L' ? length - 1 : length] = '\0';
  if (!(numeral ? read_numeral(word, hexadecimal, number) : read_constant(word, number)))
    return false;
  if (negative) *number = -*number;
  *text = start + length;
  return true;
}

// After `=`, which a table's first line may hold too: `sep=;`, or `dose=1,dose=2`.
static bool is_assigned_value(const char *text) {
  double number = 0;
  text = array_text_skip(text);
  if (!array_text_number(&text, &number))
    return word_length(text) && text[word_length(text)] == '(';
  text += strspn(text, " ");
  return strchr("\n;:#", *text) != NULL;
}

static ArrayReader reader_for(const char *text) {
  text = array_text_skip(text);
  if (starts_as_json_object(text)) return arrays_from_json;
  const bool quoted = *text == '"' || *text == '`' || *text == '\'';
  const size_t length = word_length(text + quoted);
  if (length == 0 || (quoted && text[length + 1] != *text)) return NULL;
  const char *next = array_text_skip(text + length + (quoted ? 2 : 0));
  if ((*next == '=' && is_assigned_value(next + 1)) || strncmp(next, "<-", 2) == 0)
    return arrays_from_r;
  if (*next == '(' && (strncmp(text, "list", length) == 0 || strncmp(text, "structure(", 10) == 0))
    return length >= 4 ? arrays_from_r : NULL;
  const char *inside = *next == '[' ? array_text_skip(next + 1) : "";
  return !quoted && (*inside == ']' || *inside == ',') ? arrays_from_rectangle : NULL;
}

bool file_holds_arrays(const InputFile *file) {
  char start[16384];
  if (binary_format_advice(file) || file_is_geojson(file) || file_has_table_schema(file))
    return false;
  inputs_peek(file, start, sizeof start);
  return reader_for(start) != NULL;
}

bool arrays_read(Inputs *inputs, const InputFile *file, ArrayList *arrays) {
  const Source *source = inputs_text(inputs, file);
  if (!source) return false;
  const ArrayReader reader = reader_for(source->text);
  return (reader ? reader : arrays_from_r)(inputs, source, arrays);
}
