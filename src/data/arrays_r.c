// Reads `name <- value` files and `list(name = value, ...)`, which R and WinBUGS write alike but
// for one thing: R fills an array with its first subscript fastest, and WinBUGS with its last.
#include "src/data/r_parser.h"

#include <string.h>

// An array that waits for its ranges to be expanded.
typedef struct DeferredArray {
  size_t array;
  RValue item;
  bool by_row;
} DeferredArray;

typedef struct RFile {
  RParser parser;
  ArrayList *arrays;
  size_t set;
  bool order_noted[2], names_noted;
  LIST(DeferredArray) deferred;
} RFile;

static const double *in_row_order(Arena *arena, const RValue *item, bool by_row) {
  const double *written = r_values(arena, item);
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
static bool is_by_row(RFile *file, const RValue *item, bool in_list, Span span) {
  const bool by_row =
      item->fill_order == FILLED_BY_ROW || (in_list && item->fill_order == FILLED_MARKED);
  const bool unclear =
      item->fill_order == FILLED_MARKED || (in_list && item->fill_order == FILLED_UNMARKED);
  if (!unclear || item->rank < 2 || file->order_noted[by_row]) return by_row;
  file->order_noted[by_row] = true;
  report_note(file->parser.inputs->messages, span,
              by_row ? "`%s` and arrays like it are filled row by row, as in WinBUGS; for R's "
                       "order, write `dim =` in place of `.Dim =`"
                     : "`%s` and arrays like it are filled column by column, as in R; WinBUGS's "
                       "order needs list(name = structure(.Data = ...))",
              item->name);
  return by_row;
}

static bool keep_item(RFile *file, const RValue *item, bool in_list) {
  if (item->is_list) {
    const size_t before = file->arrays->count;
    for (size_t k = 0; k < item->members.count; k++)
      if (!keep_item(file, &item->members.items[k], true)) return false;
    file->set += file->arrays->count > before;
    return true;
  }
  if (!item->name)
    return r_refuse(&file->parser, item->at, "this value needs a name, as in `N = 10`");
  if (strncmp(item->name, ".RNG.", 5) == 0 || (item->count == 0 && !item->text)) return true;
  NamedArray array = {item->name, array_text_span(file->parser.source, item->at), item->rank,
                      .count = item->count, .set = file->set};
  if (item->text) {
    report_note(file->parser.inputs->messages, array.span,
                "`%s` is text, and is left out: number its levels, or use a table", item->name);
    return true;
  }
  if (item->first_level)
    report_note(file->parser.inputs->messages, array.span,
                "`%s` is a factor, and is read as the positions of its levels, so `%s` is 1",
                item->name, item->first_level);
  if (item->has_names && !file->names_noted)
    report_note(file->parser.inputs->messages, array.span,
                "the names within `%s` and arrays like it are left out: only positions count",
                item->name);
  file->names_noted |= item->has_names;
  memcpy(array.extent, item->extent, sizeof array.extent);
  if (array.rank == 0 && array.count > 1) array.extent[array.rank++] = array.count;
  const bool by_row = item->rank < 2 || is_by_row(file, item, in_list, array.span);
  if (item->ranges.count > 0)
    PUSH(file->parser.inputs->arena, file->deferred,
         (DeferredArray){file->arrays->count, *item, by_row});
  else
    array.values = in_row_order(file->parser.inputs->arena, item, by_row);
  PUSH(file->parser.inputs->arena, *file->arrays, array);
  return true;
}

bool arrays_from_r(Inputs *inputs, const Source *source, ArrayList *arrays) {
  RFile file = {.parser = {.inputs = inputs, .source = source, .at = source->text},
                .arrays = arrays};
  const size_t before = arrays->count;
  while (r_has_statement(&file.parser)) {
    RValue item;
    if (!r_parse_statement(&file.parser, &item) || !keep_item(&file, &item, false)) {
      arrays->count = before;
      return false;
    }
  }
  for (size_t k = 0; k < file.deferred.count; k++) {
    const DeferredArray *deferred = &file.deferred.items[k];
    arrays->items[deferred->array].values =
        in_row_order(inputs->arena, &deferred->item, deferred->by_row);
  }
  return true;
}
