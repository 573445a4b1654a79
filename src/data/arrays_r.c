// Reads `name <- value` files and `list(name = value, ...)`, which R and WinBUGS write alike but
// for one thing: R fills an array with its first subscript fastest, and WinBUGS with its last.
#include "src/data/arrays.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MAX_DEPTH = 20 };

typedef enum Filling {
  FILLED_BY_R,     // only R writes it so
  FILLED_UNMARKED, // structure(c(...), .Dim = )
  FILLED_MARKED,   // structure(.Data = c(...), .Dim = )
  FILLED_BY_ROW,   // matrix(..., byrow = TRUE)
} Filling;

// A range, or the zeros of numeric(n). It is written out only once the whole file has been counted.
typedef struct Run {
  size_t position, count;
  double first, step;
} Run;

typedef struct Item Item;
struct Item {
  const char *name, *at;
  size_t count; // of its values, which are
  LIST(double) singles;
  LIST(Run) runs;
  LIST(Item) members; // of a list, or the arguments of a call
  bool is_list, is_text;
  size_t rank, extent[ARRAY_MAX_RANK];
  Filling filling;
};

// An array that waits for its runs to be written out.
typedef struct Unfilled {
  size_t array;
  Item item;
  bool by_row;
} Unfilled;

typedef struct Reader {
  Inputs *inputs;
  const Source *source;
  const char *at;
  ArrayList *arrays;
  size_t set, total;
  bool order_noted[2];
  LIST(Unfilled) unfilled;
} Reader;

static bool refuse_at(const Reader *reader, const char *at, const char *what) {
  const int length = (int)strcspn(at, "\n");
  report_error(reader->inputs->messages, array_text_span(reader->source, at), "%s, at %s", what,
               *at ? arena_format(reader->inputs->arena, "`%.*s`", length < 30 ? length : 30, at)
                   : "the end of the file");
  return false;
}

static bool take(Reader *reader, const char *token) {
  reader->at = array_text_skip(reader->at);
  const bool found = strncmp(reader->at, token, strlen(token)) == 0;
  if (found) reader->at += strlen(token);
  return found;
}

// A plain or quoted name, or NULL.
static const char *take_name(Reader *reader) {
  const char *start = reader->at = array_text_skip(reader->at), *end = start;
  if (*start && strchr("\"'`", *start)) {
    for (end++; *end && *end != *start; end++)
      end += *end == '\\' && end[1];
    if (!*end) return NULL;
    reader->at = end + 1;
    return arena_text(reader->inputs->arena, start + 1, (size_t)(end - start - 1));
  }
  if (isdigit((unsigned char)*start)) return NULL;
  while (isalnum((unsigned char)*end) || *end == '.' || *end == '_' || (*end & 0x80))
    end++;
  reader->at = end;
  return end > start ? arena_text(reader->inputs->arena, start, (size_t)(end - start)) : NULL;
}

static bool add_values(Reader *reader, Item *item, double first, double step, double count) {
  const double total = (double)reader->total + count;
  if ((double)item->count + count > ARRAY_MAX_VALUES || total > 4.0 * ARRAY_MAX_VALUES)
    return refuse_at(reader, item->at,
                     "the data pass the limit of 20 million values in an array, or 80 million in "
                     "a file");
  const size_t added = count > 0 ? (size_t)ceil(count) : 0;
  if (added == 1) PUSH(reader->inputs->arena, item->singles, first);
  if (added > 1) PUSH(reader->inputs->arena, item->runs, (Run){item->count, added, first, step});
  item->count += added, reader->total += added;
  return true;
}

static const double *values_of(Arena *arena, const Item *item) {
  if (item->runs.count == 0) return item->singles.items;
  double *values = NEW(arena, double, item->count);
  for (size_t e = 0, single = 0, r = 0; e < item->count;) {
    if (r == item->runs.count || e < item->runs.items[r].position) {
      values[e++] = item->singles.items[single++];
      continue;
    }
    const Run run = item->runs.items[r++];
    for (size_t k = 0; k < run.count; k++)
      values[e++] = k > 0 ? run.first + (double)k * run.step : run.first;
  }
  return values;
}

// The number that has been read, or the range that it starts.
static bool add_numbers(Reader *reader, Item *item, double first) {
  if (!take(reader, ":")) return add_values(reader, item, first, 0, 1);
  double last = NAN;
  reader->at = array_text_skip(reader->at);
  if (!array_text_number(&reader->at, &last) || !(fabs(last - first) < ARRAY_MAX_VALUES))
    return refuse_at(reader, item->at, "a range needs two numbers less than 20 million apart");
  return add_values(reader, item, first, copysign(1, last - first), floor(fabs(last - first)) + 1);
}

static bool read_item(Reader *reader, Item *item, size_t depth);

// With `joined`, as for c(), the arguments' numbers go end to end.
static bool read_arguments(Reader *reader, Item *call, bool joined, size_t depth) {
  while (!take(reader, ")")) {
    Item argument = {.at = reader->at};
    if (!(argument.name = take_name(reader)) || !take(reader, "="))
      argument.name = NULL, reader->at = argument.at;
    if (!read_item(reader, joined ? call : &argument, depth + 1)) return false;
    if (!joined) PUSH(reader->inputs->arena, call->members, argument);
    if (!take(reader, ",") && *reader->at != ')')
      return refuse_at(reader, reader->at, "a `,` or a `)` is needed here");
  }
  return true;
}

static const Item *member_named(const Item *call, const char *name, size_t position) {
  for (size_t k = 0; k < call->members.count; k++)
    if (call->members.items[k].name && strcmp(call->members.items[k].name, name) == 0)
      return &call->members.items[k];
  return position < call->members.count && !call->members.items[position].name
             ? &call->members.items[position]
             : NULL;
}

static bool set_extents(const Reader *reader, Item *item, const double *extent, size_t rank) {
  double size = 1;
  for (size_t k = 0; k < rank; k++)
    size *= extent[k] >= 0 && extent[k] <= ARRAY_MAX_VALUES && extent[k] == floor(extent[k])
                ? extent[k]
                : NAN;
  if (rank > ARRAY_MAX_RANK || isnan(size))
    return refuse_at(reader, item->at, "an array has up to 6 dimensions, each a whole number");
  if (size != (double)item->count && !item->is_text)
    return refuse_at(reader, item->at,
                     arena_format(reader->inputs->arena,
                                  "these dimensions call for %.15g values, but there are %zu", size,
                                  item->count));
  for (item->rank = 0; item->rank < rank; item->rank++)
    item->extent[item->rank] = (size_t)extent[item->rank];
  return true;
}

static double number_named(const Item *call, const char *name, size_t position, double absent) {
  const Item *member = member_named(call, name, position);
  return !member ? absent : member->count == 1 ? member->singles.items[0] : NAN;
}

// structure(), array(), matrix() and as.integer() all wrap their first argument.
static bool unwrap(const Reader *reader, const char *function, const Item *call, Item *item) {
  const Item *marked = member_named(call, ".Data", SIZE_MAX);
  const Item *content = marked ? marked : member_named(call, "data", 0);
  if (!content || item->count > 0)
    return refuse_at(reader, item->at, "this must hold the values, and cannot stand inside c()");
  const Item outer = *item;
  *item = *content;
  item->name = outer.name, item->at = outer.at;
  if (strcmp(function, "matrix") == 0) {
    const double count = (double)item->count;
    const double rows = number_named(call, "nrow", 1, count / number_named(call, "ncol", 2, 1));
    item->filling = number_named(call, "byrow", 3, 0) == 1 ? FILLED_BY_ROW : FILLED_BY_R;
    return set_extents(reader, item, (double[]){rows, number_named(call, "ncol", 2, count / rows)},
                       2);
  }
  const Item *old = member_named(call, ".Dim", SIZE_MAX);
  const Item *dim = old ? old : member_named(call, "dim", strcmp(function, "array") ? SIZE_MAX : 1);
  if (!dim) return true;
  item->filling = !old ? FILLED_BY_R : marked ? FILLED_MARKED : FILLED_UNMARKED;
  return set_extents(reader, item, values_of(reader->inputs->arena, dim), dim->count);
}

static bool is_one_of(const char *name, const char *const *names) {
  while (*names && strcmp(*names, name) != 0)
    names++;
  return *names != NULL;
}

static bool read_call(Reader *reader, const char *function, Item *item, size_t depth) {
  static const char *const wrappers[] = {"structure",  "array",     "matrix", "as.integer",
                                         "as.numeric", "as.double", NULL};
  static const char *const zeros[] = {"integer", "numeric", "double", "logical", NULL};
  if (strcmp(function, "c") == 0) return read_arguments(reader, item, true, depth);
  if (strcmp(function, "list") == 0)
    return item->is_list = true, read_arguments(reader, item, false, depth);
  if (!is_one_of(function, wrappers) && !is_one_of(function, zeros))
    return refuse_at(reader, item->at,
                     "a data file holds values, and no R code is run: write it from R with dump()");
  Item call = {.at = item->at};
  if (!read_arguments(reader, &call, false, depth)) return false;
  if (is_one_of(function, wrappers)) return unwrap(reader, function, &call, item);
  return add_values(reader, item, 0, 0, number_named(&call, "length", 0, 0));
}

static bool read_item(Reader *reader, Item *item, size_t depth) {
  const char *start = reader->at = array_text_skip(reader->at);
  if (!item->at) item->at = start;
  if (depth > MAX_DEPTH) return refuse_at(reader, start, "this is nested too deeply to be read");
  double number = 0;
  if (array_text_number(&reader->at, &number)) return add_numbers(reader, item, number);
  const char *word = take_name(reader);
  if (word && (*start == '"' || *start == '\'')) return item->is_text = true;
  if (word && strcmp(word, "NULL") == 0) return true;
  if (word && take(reader, "(")) return read_call(reader, word, item, depth);
  return refuse_at(reader, start, "a number, NA, c(...) or structure(...) is needed here");
}

static const double *in_row_order(Arena *arena, const Item *item, bool by_row) {
  const double *written = values_of(arena, item);
  if (by_row) return written;
  double *values = NEW(arena, double, item->count);
  for (size_t e = 0; e < item->count; e++) {
    size_t position = 0;
    for (size_t k = 0, rest = e; k < item->rank; rest /= item->extent[k++])
      position = position * item->extent[k] + rest % item->extent[k];
    values[position] = written[e];
  }
  return values;
}

// WinBUGS reads only lists, and always has `.Data =`; a dump never has.
static bool is_by_row(Reader *reader, const Item *item, bool in_list, Span span) {
  const bool by_row = item->filling == FILLED_BY_ROW || (in_list && item->filling == FILLED_MARKED);
  const bool unclear =
      item->filling == FILLED_MARKED || (in_list && item->filling == FILLED_UNMARKED);
  if (!unclear || item->rank < 2 || reader->order_noted[by_row]) return by_row;
  reader->order_noted[by_row] = true;
  report_note(reader->inputs->messages, span,
              by_row ? "`%s` and arrays like it are filled row by row, as in WinBUGS; for R's "
                       "order, write `dim =` in place of `.Dim =`"
                     : "`%s` and arrays like it are filled column by column, as in R; WinBUGS's "
                       "order needs list(name = structure(.Data = ...))",
              item->name);
  return by_row;
}

static bool keep_item(Reader *reader, const Item *item, bool in_list) {
  if (item->is_list) {
    const size_t before = reader->arrays->count;
    for (size_t k = 0; k < item->members.count; k++)
      if (!keep_item(reader, &item->members.items[k], true)) return false;
    reader->set += reader->arrays->count > before;
    return true;
  }
  if (!item->name) return refuse_at(reader, item->at, "this value needs a name, as in `N = 10`");
  if (strncmp(item->name, ".RNG.", 5) == 0 || item->count + item->is_text == 0) return true;
  NamedArray array = {item->name, array_text_span(reader->source, item->at), item->rank,
                      .count = item->count, .set = reader->set};
  if (item->is_text) {
    report_note(reader->inputs->messages, array.span,
                "`%s` is text, and is left out: number its levels, or use a table", item->name);
    return true;
  }
  memcpy(array.extent, item->extent, sizeof array.extent);
  if (array.rank == 0 && array.count > 1) array.extent[array.rank++] = array.count;
  const bool by_row = item->rank < 2 || is_by_row(reader, item, in_list, array.span);
  if (item->runs.count > 0)
    PUSH(reader->inputs->arena, reader->unfilled, (Unfilled){reader->arrays->count, *item, by_row});
  else
    array.values = in_row_order(reader->inputs->arena, item, by_row);
  PUSH(reader->inputs->arena, *reader->arrays, array);
  return true;
}

bool arrays_from_r(Inputs *inputs, const Source *source, ArrayList *arrays) {
  Reader reader = {inputs, source, source->text, .arrays = arrays};
  const size_t before = arrays->count;
  while (take(&reader, ";") || *reader.at) {
    if (!*(reader.at = array_text_skip(reader.at))) break;
    Item item = {.at = reader.at};
    if (!(item.name = take_name(&reader)) || !(take(&reader, "<-") || take(&reader, "=")))
      item.name = NULL, reader.at = item.at;
    if (!read_item(&reader, &item, 0) || !keep_item(&reader, &item, false)) {
      arrays->count = before;
      return false;
    }
  }
  for (size_t k = 0; k < reader.unfilled.count; k++) {
    const Unfilled *unfilled = &reader.unfilled.items[k];
    arrays->items[unfilled->array].values =
        in_row_order(inputs->arena, &unfilled->item, unfilled->by_row);
  }
  return true;
}
