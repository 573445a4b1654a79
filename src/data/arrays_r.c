// Reads `name <- value` files and `list(name = value, ...)`, which R and WinBUGS write alike but
// for one thing: R fills an array with its first subscript fastest, and WinBUGS with its last.
#include "src/data/arrays.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MAX_DEPTH = 20 };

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
  bool is_list, is_text;
  size_t rank, extent[ARRAY_MAX_RANK];
  FillOrder fill_order;
};

// An array that waits for its runs to be written out.
typedef struct DeferredArray {
  size_t array;
  RValue item;
  bool by_row;
} DeferredArray;

typedef struct RParser {
  Inputs *inputs;
  const Source *source;
  const char *at;
  ArrayList *arrays;
  size_t set, total;
  bool order_noted[2];
  LIST(DeferredArray) deferred;
} RParser;

static bool refuse_at(const RParser *in, const char *at, const char *what) {
  const int length = (int)strcspn(at, "\n");
  report_error(in->inputs->messages, array_text_span(in->source, at), "%s, at %s", what,
               *at ? arena_format(in->inputs->arena, "`%.*s`", length < 30 ? length : 30, at)
                   : "the end of the file");
  return false;
}

static bool take(RParser *in, const char *token) {
  in->at = array_text_skip(in->at);
  const bool found = strncmp(in->at, token, strlen(token)) == 0;
  if (found) in->at += strlen(token);
  return found;
}

// A plain or quoted name, or NULL.
static const char *take_name(RParser *in) {
  const char *start = in->at = array_text_skip(in->at), *end = start;
  if (*start && strchr("\"'`", *start)) {
    for (end++; *end && *end != *start; end++)
      end += *end == '\\' && end[1];
    if (!*end) return NULL;
    in->at = end + 1;
    return arena_text(in->inputs->arena, start + 1, (size_t)(end - start - 1));
  }
  if (isdigit((unsigned char)*start)) return NULL;
  while (isalnum((unsigned char)*end) || *end == '.' || *end == '_' || (*end & 0x80))
    end++;
  in->at = end;
  return end > start ? arena_text(in->inputs->arena, start, (size_t)(end - start)) : NULL;
}

static bool add_values(RParser *in, RValue *item, double first, double step, double count) {
  const double total = (double)in->total + count;
  if ((double)item->count + count > ARRAY_MAX_VALUES || total > 4.0 * ARRAY_MAX_VALUES)
    return refuse_at(in, item->at,
                     "the data pass the limit of 20 million values in an array, or 80 million in "
                     "a file");
  const size_t added = count > 0 ? (size_t)ceil(count) : 0;
  if (added == 1) PUSH(in->inputs->arena, item->singles, first);
  if (added > 1) PUSH(in->inputs->arena, item->ranges, (RRange){item->count, added, first, step});
  item->count += added, in->total += added;
  return true;
}

static const double *values_of(Arena *arena, const RValue *item) {
  if (item->ranges.count == 0) return item->singles.items;
  double *values = NEW(arena, double, item->count);
  for (size_t e = 0, single = 0, r = 0; e < item->count;) {
    if (r == item->ranges.count || e < item->ranges.items[r].position) {
      values[e++] = item->singles.items[single++];
      continue;
    }
    const RRange range = item->ranges.items[r++];
    for (size_t k = 0; k < range.count; k++)
      values[e++] = k > 0 ? range.first + (double)k * range.step : range.first;
  }
  return values;
}

// The number that has been read, or the range that it starts.
static bool add_numbers(RParser *in, RValue *item, double first) {
  if (!take(in, ":")) return add_values(in, item, first, 0, 1);
  double last = NAN;
  in->at = array_text_skip(in->at);
  if (!array_text_number(&in->at, &last) || !(fabs(last - first) < ARRAY_MAX_VALUES))
    return refuse_at(in, item->at, "a range needs two numbers less than 20 million apart");
  return add_values(in, item, first, copysign(1, last - first), floor(fabs(last - first)) + 1);
}

static bool read_item(RParser *in, RValue *item, size_t depth);

// With `joined`, as for c(), the arguments' numbers go end to end.
static bool read_arguments(RParser *in, RValue *call, bool joined, size_t depth) {
  while (!take(in, ")")) {
    RValue argument = {.at = in->at};
    if (!(argument.name = take_name(in)) || !take(in, "="))
      argument.name = NULL, in->at = argument.at;
    if (!read_item(in, joined ? call : &argument, depth + 1)) return false;
    if (!joined) PUSH(in->inputs->arena, call->members, argument);
    if (!take(in, ",") && *in->at != ')')
      return refuse_at(in, in->at, "a `,` or a `)` is needed here");
  }
  return true;
}

static const RValue *member_named(const RValue *call, const char *name, size_t position) {
  for (size_t k = 0; k < call->members.count; k++)
    if (call->members.items[k].name && strcmp(call->members.items[k].name, name) == 0)
      return &call->members.items[k];
  return position < call->members.count && !call->members.items[position].name
             ? &call->members.items[position]
             : NULL;
}

static bool set_extents(const RParser *in, RValue *item, const double *extent, size_t rank) {
  double size = 1;
  for (size_t k = 0; k < rank; k++)
    size *= extent[k] >= 0 && extent[k] <= ARRAY_MAX_VALUES && extent[k] == floor(extent[k])
                ? extent[k]
                : NAN;
  if (rank > ARRAY_MAX_RANK || isnan(size))
    return refuse_at(in, item->at, "an array has up to 6 dimensions, each a whole number");
  if (size != (double)item->count && !item->is_text)
    return refuse_at(in, item->at,
                     arena_format(in->inputs->arena,
                                  "these dimensions call for %.15g values, but there are %zu", size,
                                  item->count));
  for (item->rank = 0; item->rank < rank; item->rank++)
    item->extent[item->rank] = (size_t)extent[item->rank];
  return true;
}

static double number_named(const RValue *call, const char *name, size_t position, double absent) {
  const RValue *member = member_named(call, name, position);
  return !member ? absent : member->count == 1 ? member->singles.items[0] : NAN;
}

// structure(), array(), matrix() and as.integer() all wrap their first argument.
static bool unwrap(const RParser *in, const char *function, const RValue *call, RValue *item) {
  const RValue *marked = member_named(call, ".Data", SIZE_MAX);
  const RValue *content = marked ? marked : member_named(call, "data", 0);
  if (!content || item->count > 0)
    return refuse_at(in, item->at, "this must hold the values, and cannot stand inside c()");
  const RValue outer = *item;
  *item = *content;
  item->name = outer.name, item->at = outer.at;
  if (strcmp(function, "matrix") == 0) {
    const double count = (double)item->count;
    const double rows = number_named(call, "nrow", 1, count / number_named(call, "ncol", 2, 1));
    item->fill_order = number_named(call, "byrow", 3, 0) == 1 ? FILLED_BY_ROW : FILLED_BY_R;
    return set_extents(in, item, (double[]){rows, number_named(call, "ncol", 2, count / rows)}, 2);
  }
  const RValue *old = member_named(call, ".Dim", SIZE_MAX);
  const RValue *dim =
      old ? old : member_named(call, "dim", strcmp(function, "array") ? SIZE_MAX : 1);
  if (!dim) return true;
  item->fill_order = !old ? FILLED_BY_R : marked ? FILLED_MARKED : FILLED_UNMARKED;
  return set_extents(in, item, values_of(in->inputs->arena, dim), dim->count);
}

static bool is_one_of(const char *name, const char *const *names) {
  while (*names && strcmp(*names, name) != 0)
    names++;
  return *names != NULL;
}

static bool read_call(RParser *in, const char *function, RValue *item, size_t depth) {
  static const char *const wrappers[] = {"structure",  "array",     "matrix", "as.integer",
                                         "as.numeric", "as.double", NULL};
  static const char *const zeros[] = {"integer", "numeric", "double", "logical", NULL};
  if (strcmp(function, "c") == 0) return read_arguments(in, item, true, depth);
  if (strcmp(function, "list") == 0)
    return item->is_list = true, read_arguments(in, item, false, depth);
  if (!is_one_of(function, wrappers) && !is_one_of(function, zeros))
    return refuse_at(in, item->at,
                     "a data file holds values, and no R code is run: write it from R with dump()");
  RValue call = {.at = item->at};
  if (!read_arguments(in, &call, false, depth)) return false;
  if (is_one_of(function, wrappers)) return unwrap(in, function, &call, item);
  return add_values(in, item, 0, 0, number_named(&call, "length", 0, 0));
}

static bool read_item(RParser *in, RValue *item, size_t depth) {
  const char *start = in->at = array_text_skip(in->at);
  if (!item->at) item->at = start;
  if (depth > MAX_DEPTH) return refuse_at(in, start, "this is nested too deeply to be read");
  double number = 0;
  if (array_text_number(&in->at, &number)) return add_numbers(in, item, number);
  const char *word = take_name(in);
  if (word && (*start == '"' || *start == '\'')) return item->is_text = true;
  if (word && strcmp(word, "NULL") == 0) return true;
  if (word && take(in, "(")) return read_call(in, word, item, depth);
  return refuse_at(in, start, "a number, NA, c(...) or structure(...) is needed here");
}

static const double *in_row_order(Arena *arena, const RValue *item, bool by_row) {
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
static bool is_by_row(RParser *in, const RValue *item, bool in_list, Span span) {
  const bool by_row =
      item->fill_order == FILLED_BY_ROW || (in_list && item->fill_order == FILLED_MARKED);
  const bool unclear =
      item->fill_order == FILLED_MARKED || (in_list && item->fill_order == FILLED_UNMARKED);
  if (!unclear || item->rank < 2 || in->order_noted[by_row]) return by_row;
  in->order_noted[by_row] = true;
  report_note(in->inputs->messages, span,
              by_row ? "`%s` and arrays like it are filled row by row, as in WinBUGS; for R's "
                       "order, write `dim =` in place of `.Dim =`"
                     : "`%s` and arrays like it are filled column by column, as in R; WinBUGS's "
                       "order needs list(name = structure(.Data = ...))",
              item->name);
  return by_row;
}

static bool keep_item(RParser *in, const RValue *item, bool in_list) {
  if (item->is_list) {
    const size_t before = in->arrays->count;
    for (size_t k = 0; k < item->members.count; k++)
      if (!keep_item(in, &item->members.items[k], true)) return false;
    in->set += in->arrays->count > before;
    return true;
  }
  if (!item->name) return refuse_at(in, item->at, "this value needs a name, as in `N = 10`");
  if (strncmp(item->name, ".RNG.", 5) == 0 || item->count + item->is_text == 0) return true;
  NamedArray array = {item->name, array_text_span(in->source, item->at), item->rank,
                      .count = item->count, .set = in->set};
  if (item->is_text) {
    report_note(in->inputs->messages, array.span,
                "`%s` is text, and is left out: number its levels, or use a table", item->name);
    return true;
  }
  memcpy(array.extent, item->extent, sizeof array.extent);
  if (array.rank == 0 && array.count > 1) array.extent[array.rank++] = array.count;
  const bool by_row = item->rank < 2 || is_by_row(in, item, in_list, array.span);
  if (item->ranges.count > 0)
    PUSH(in->inputs->arena, in->deferred, (DeferredArray){in->arrays->count, *item, by_row});
  else
    array.values = in_row_order(in->inputs->arena, item, by_row);
  PUSH(in->inputs->arena, *in->arrays, array);
  return true;
}

bool arrays_from_r(Inputs *inputs, const Source *source, ArrayList *arrays) {
  RParser in = {inputs, source, source->text, .arrays = arrays};
  const size_t before = arrays->count;
  while (take(&in, ";") || *in.at) {
    if (!*(in.at = array_text_skip(in.at))) break;
    RValue item = {.at = in.at};
    if (!(item.name = take_name(&in)) || !(take(&in, "<-") || take(&in, "=")))
      item.name = NULL, in.at = item.at;
    if (!read_item(&in, &item, 0) || !keep_item(&in, &item, false)) {
      arrays->count = before;
      return false;
    }
  }
  for (size_t k = 0; k < in.deferred.count; k++) {
    const DeferredArray *deferred = &in.deferred.items[k];
    arrays->items[deferred->array].values =
        in_row_order(inputs->arena, &deferred->item, deferred->by_row);
  }
  return true;
}
