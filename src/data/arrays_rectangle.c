// Reads the rectangular files of WinBUGS: headings such as `age[] Y[,1] Y[,2]`, rows, and END.
#include "src/data/arrays.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HEADINGS = 10000 };

typedef struct Heading {
  const char *name;
  size_t rank;
  size_t position[ARRAY_MAX_RANK]; // from 1, along each axis but the first
} Heading;

typedef struct Rectangle {
  LIST(Heading) headings;
  LIST(double) cells;
  Span span;
} Rectangle;

static bool read_heading(Arena *arena, const char **text, Heading *heading) {
  const size_t length = strcspn(*text, "[ \t\n");
  const char *at = array_text_skip(*text + length);
  if (!isalpha((unsigned char)**text) || *at != '[') return false;
  *heading = (Heading){.name = arena_text(arena, *text, length), .rank = 1};
  at = array_text_skip(at + 1);
  while (*at == ',' && heading->rank < ARRAY_MAX_RANK) {
    char *end = NULL;
    const long position = strtol(at + 1, &end, 10);
    if (position < 1 || position > MOST_HEADINGS) return false;
    heading->position[heading->rank++] = (size_t)position;
    at = array_text_skip(end);
  }
  if (*at == ']') *text = array_text_skip(at + 1);
  return *at == ']';
}

// Joins the columns that share the name of column `first`. Returns what is wrong, or NULL.
static const char *gather(Arena *arena, const Rectangle *table, size_t first, NamedArray *array) {
  const Heading *headings = table->headings.items;
  const size_t width = table->headings.count, rows = table->cells.count / width;
  *array = (NamedArray){headings[first].name, table->span, headings[first].rank, .extent = {rows}};
  double size = (double)rows;
  for (size_t k = 1; k < array->rank; size *= (double)array->extent[k++])
    for (size_t j = first; j < width; j++)
      if (strcmp(headings[j].name, array->name) == 0 && headings[j].position[k] > array->extent[k])
        array->extent[k] = headings[j].position[k];
  if (size > ARRAY_MAX_VALUES) return "pass the limit of 20 million values";
  const size_t run = (array->count = (size_t)size) / rows;
  double *values = NEW(arena, double, array->count);
  bool *taken = NEW(arena, bool, run);
  for (size_t e = 0; e < array->count; e++)
    values[e] = NAN;
  for (size_t j = first; j < width; j++) {
    if (strcmp(headings[j].name, array->name) != 0) continue;
    if (headings[j].rank != array->rank) return "differ in their number of subscripts";
    size_t offset = 0;
    for (size_t k = 1; k < array->rank; k++)
      offset = offset * array->extent[k] + headings[j].position[k] - 1;
    if (taken[offset]) return "name one column twice";
    taken[offset] = true;
    for (size_t i = 0; i < rows; i++)
      values[i * run + offset] = table->cells.items[i * width + j];
  }
  array->values = values;
  return NULL;
}

static bool read_cells(Inputs *inputs, const Source *source, Rectangle *table) {
  const char *at = array_text_skip(source->text);
  table->span = array_text_span(source, at);
  for (Heading next;
       table->headings.count < MOST_HEADINGS && read_heading(inputs->arena, &at, &next);)
    PUSH(inputs->arena, table->headings, next);
  size_t on_line = 0, whole_lines = 0, odd_lines = 0;
  const char *first_odd = NULL;
  for (double cell = 0; array_text_number(&at, &cell);) {
    PUSH(inputs->arena, table->cells, cell);
    const char *end = at;
    at = array_text_skip(at);
    on_line++;
    if (!memchr(end, '\n', (size_t)(at - end))) continue;
    if (on_line == table->headings.count)
      whole_lines++;
    else if (odd_lines++ == 0)
      first_odd = end;
    on_line = 0;
  }
  // Rows may wrap; but if most lines are rows, a short one shifts the values that follow it.
  if (odd_lines > 0 && whole_lines >= odd_lines)
    report_warning(inputs->messages, array_text_span(source, first_odd),
                   "this line does not have one value for each heading, as most do, so rows are "
                   "read across the ends of lines; write NA for a missing value");
  const char *rest = strncmp(at, "END", 3) == 0 ? array_text_skip(at + 3) : at;
  const size_t width = table->headings.count, count = table->cells.count;
  if (*rest || width == 0)
    report_error(inputs->messages, array_text_span(source, rest),
                 "a rectangular file holds headings such as `x[]` or `Y[,1]`, numbers or NA, and "
                 "END; `%.*s` does not belong here",
                 (int)fmin(30, (double)strcspn(rest, " \t\n")), rest);
  else if (count == 0 || count % width != 0)
    report_error(inputs->messages, table->span,
                 "%zu values do not fill rows under %zu headings: write NA for a missing one",
                 count, width);
  else
    return true;
  return false;
}

bool arrays_from_rectangle(Inputs *inputs, const Source *source, ArrayList *arrays) {
  Rectangle table = {0};
  if (!read_cells(inputs, source, &table)) return false;
  for (size_t j = 0; j < table.headings.count; j++) {
    size_t first = 0;
    while (strcmp(table.headings.items[first].name, table.headings.items[j].name) != 0)
      first++;
    if (first < j) continue;
    NamedArray array;
    const char *fault = gather(inputs->arena, &table, j, &array);
    if (fault) {
      report_error(inputs->messages, table.span, "the headings of `%s` %s", array.name, fault);
      return false;
    }
    PUSH(inputs->arena, *arrays, array);
  }
  return true;
}
