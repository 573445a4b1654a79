// Compiles a handle's model with the caller's columns as a typed table, and its files from memory.
#include "src/library/handle.h"

#include "src/data/typed_table.h"
#include "src/text/listing.h"

#include <string.h>

static void add_file(Inputs *inputs, const char *name, const char *bytes, size_t size) {
  const InputFile file = {name, name, (const unsigned char *)bytes, size};
  PUSH(inputs->arena, inputs->files, COPY(inputs->arena, InputFile, &file, 1));
}

static TypedColumn typed_column(Arena *arena, const Item *item) {
  const char *name = text_as_utf8(arena, item->name);
  if (!item->has_labels)
    return (TypedColumn){name, COLUMN_NUMBERS,
                         .number = COPY(arena, double, item->bytes, item->row_count)};
  const char **labels = NEW(arena, const char *, item->row_count + item->level_count);
  const char *next = item->bytes;
  for (size_t i = 0; i < item->row_count + item->level_count; i++, next += strlen(next) + 1)
    labels[i] = next;
  return (TypedColumn){name, COLUMN_LABELS, .text = labels,
                       .levels = item->level_count ? labels + item->row_count : NULL,
                       .level_count = item->level_count};
}

// False after an error. With no columns there is no table.
static bool add_table(Inputs *inputs, const Item *items) {
  LIST(TypedColumn) columns = {0};
  const Item *first = NULL;
  for (const Item *item = items; item; item = item->next) {
    if (item->kind != ITEM_COLUMN) continue;
    if (!first) first = item;
    PUSH(inputs->arena, columns, typed_column(inputs->arena, item));
    if (item->row_count == first->row_count) continue;
    report_error(inputs->messages, (Span){0}, "the column `%s` has %s, but `%s` has %zu",
                 item->name, counted(inputs->arena, item->row_count, "value"), first->name,
                 first->row_count);
    return false;
  }
  if (!first) return true;
  add_file(inputs, DATA_NAME, "", 0);
  inputs->in_memory =
      table_of_columns(inputs, DATA_NAME, columns.items, columns.count, first->row_count);
  return inputs->in_memory != NULL;
}

const Compiled *compile_items(const tgm_model *model, Inputs *inputs) {
  add_file(inputs, MODEL_NAME, model->source, strlen(model->source));
  if (!add_table(inputs, model->items)) return NULL;
  for (const Item *item = model->items; item; item = item->next)
    if (item->kind == ITEM_FILE) add_file(inputs, item->name, item->bytes, item->size);
  static const char *const data_paths[] = {DATA_NAME};
  const CompileOptions options = {.model_path = MODEL_NAME,
                                  .data_paths = data_paths,
                                  .data_count = inputs->in_memory != NULL,
                                  .ignore_observations = model->option[PRIOR],
                                  .only_for_chains = true};
  return compile(inputs, COPY(inputs->arena, CompileOptions, &options, 1));
}
