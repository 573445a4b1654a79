// Parses the part of R's syntax that dump() and dput() write, and that WinBUGS reads.
#include "src/data/r_parser.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MAX_DEPTH = 20 };

bool r_refuse(const RParser *in, const char *at, const char *what) {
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
    return r_refuse(in, item->at,
                    "the data pass the limit of 20 million values in an array, or 80 million in "
                    "a file");
  const size_t added = count > 0 ? (size_t)ceil(count) : 0;
  if (added == 1) PUSH(in->inputs->arena, item->singles, first);
  if (added > 1) PUSH(in->inputs->arena, item->ranges, (RRange){item->count, added, first, step});
  item->count += added, in->total += added;
  return true;
}

const double *r_values(Arena *arena, const RValue *item) {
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
    return r_refuse(in, item->at, "a range needs two numbers less than 20 million apart");
  return add_values(in, item, first, copysign(1, last - first), floor(fabs(last - first)) + 1);
}

static bool read_item(RParser *in, RValue *item, size_t depth);

// With `joined`, as for c(), the arguments' numbers go end to end.
static bool read_arguments(RParser *in, RValue *call, bool joined, size_t depth) {
  while (!take(in, ")")) {
    RValue argument = {.at = in->at};
    if (!(argument.name = take_name(in)) || !take(in, "="))
      argument.name = NULL, in->at = argument.at;
    call->has_names |= joined && argument.name;
    if (!read_item(in, joined ? call : &argument, depth + 1)) return false;
    if (!joined) PUSH(in->inputs->arena, call->members, argument);
    if (!take(in, ",") && *in->at != ')')
      return r_refuse(in, in->at, "a `,` or a `)` is needed here");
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
    return r_refuse(in, item->at, "an array has up to 6 dimensions, each a whole number");
  if (size != (double)item->count && !item->text)
    return r_refuse(in, item->at,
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

static bool is_one_of(const char *name, const char *const *names) {
  while (*names && strcmp(*names, name) != 0)
    names++;
  return *names != NULL;
}

// R completes a shortened name such as `nr`, so to pass one over would change the shape.
static bool knows_arguments(const RParser *in, const RValue *call) {
  static const char *const known[] = {"data", "nrow", "ncol", "byrow", "dim", "dimnames", NULL};
  for (size_t k = 0; k < call->members.count; k++)
    if (call->members.items[k].name && !is_one_of(call->members.items[k].name, known))
      return r_refuse(in, call->members.items[k].at,
                      "write this name in full, as nrow, ncol, byrow or dim");
  return true;
}

// The attributes that bear on what the numbers mean.
static bool read_attributes(const RParser *in, const RValue *call, RValue *item) {
  static const char *const names[] = {"names", ".Names", "dimnames", ".Dimnames", NULL};
  for (size_t k = 0; k < call->members.count; k++) {
    const RValue *member = &call->members.items[k];
    if (!member->name) continue;
    item->has_names |= is_one_of(member->name, names);
    if (strcmp(member->name, "levels") == 0 || strcmp(member->name, ".Label") == 0)
      item->first_level = member->text;
    if (member->text && strcmp(member->text, "integer64") == 0)
      return r_refuse(in, item->at, "integer64 is not read; convert it in R with as.numeric()");
  }
  return true;
}

// structure(), array(), matrix() and as.integer() all wrap their first argument.
static bool unwrap(const RParser *in, const char *function, const RValue *call, RValue *item) {
  const RValue *marked = member_named(call, ".Data", SIZE_MAX);
  const RValue *content = marked ? marked : member_named(call, "data", 0);
  if (!content || item->count > 0)
    return r_refuse(in, item->at, "this must hold the values, and cannot stand inside c()");
  const RValue outer = *item;
  *item = *content;
  item->name = outer.name, item->at = outer.at;
  if (!read_attributes(in, call, item)) return false;
  if (strcmp(function, "structure") != 0 && !knows_arguments(in, call)) return false;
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
  return set_extents(in, item, r_values(in->inputs->arena, dim), dim->count);
}

static bool read_call(RParser *in, const char *function, RValue *item, size_t depth) {
  static const char *const wrappers[] = {"structure",  "array",     "matrix", "as.integer",
                                         "as.numeric", "as.double", NULL};
  static const char *const zeros[] = {"integer", "numeric", "double", "logical", NULL};
  if (strcmp(function, "c") == 0) return read_arguments(in, item, true, depth);
  if (strcmp(function, "list") == 0)
    return item->is_list = true, read_arguments(in, item, false, depth);
  if (!is_one_of(function, wrappers) && !is_one_of(function, zeros))
    return r_refuse(in, item->at,
                    "a data file holds values, and no R code is run: write it from R with dump()");
  RValue call = {.at = item->at};
  if (!read_arguments(in, &call, false, depth)) return false;
  if (is_one_of(function, wrappers)) return unwrap(in, function, &call, item);
  return add_values(in, item, 0, 0, number_named(&call, "length", 0, 0));
}

static bool read_item(RParser *in, RValue *item, size_t depth) {
  const char *start = in->at = array_text_skip(in->at);
  if (!item->at) item->at = start;
  if (depth > MAX_DEPTH) return r_refuse(in, start, "this is nested too deeply to be read");
  double number = 0;
  if (array_text_number(&in->at, &number)) return add_numbers(in, item, number);
  const char *word = take_name(in);
  if (word && (*start == '"' || *start == '\'')) {
    if (!item->text) item->text = word;
    return true;
  }
  if (word && strcmp(word, "NULL") == 0) return true;
  if (word && take(in, "(")) return read_call(in, word, item, depth);
  return r_refuse(in, start, "a number, NA, c(...) or structure(...) is needed here");
}

// WinBUGS stops at the end of a list, so its users' files may have a bracket too many. One that
// closes a list early is still an error, since more than the next list follows it.
static void skip_surplus_brackets(RParser *in) {
  const char *first = array_text_skip(in->at), *rest = first;
  while (*rest && strchr(")]}", *rest))
    rest = array_text_skip(rest + 1);
  if (rest == first || (*rest && strncmp(rest, "list", 4) != 0)) return;
  report_note(in->inputs->messages, array_text_span(in->source, first),
              "the `%c` after this list closes nothing, and is passed over", *first);
  in->at = rest;
}

bool r_parse_statement(RParser *in, RValue *item) {
  *item = (RValue){.at = in->at};
  if (!(item->name = take_name(in)) || !(take(in, "<-") || take(in, "=")))
    item->name = NULL, in->at = item->at;
  if (!read_item(in, item, 0)) return false;
  if (item->is_list) skip_surplus_brackets(in);
  return true;
}

bool r_has_statement(RParser *in) {
  while (take(in, ";")) {
  }
  return *in->at != '\0';
}
