// Takes the caller's data and options.
#include "src/library/handle.h"

#include "src/data/inputs.h"
#include "src/text/names.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct Argument {
  ItemKind kind;
  const char *name;
  size_t count;
  const double *numbers; // or else
  const char *const *labels;
  const void *bytes;
  const char *const *levels;
  size_t level_count;
  bool is_factor;
} Argument;

// A missing label is kept as an empty one.
static void write_labels(Arena *arena, const char *const *labels, size_t count, FILE *stream) {
  for (size_t i = 0; i < count; i++) {
    Arena *scratch = arena_child(arena);
    if (labels[i]) (void)fputs(text_as_utf8(scratch, labels[i]), stream);
    (void)fputc('\0', stream);
    arena_free(scratch);
  }
}

static tgm_status check_levels(const ApiCall *call, const Argument *arg) {
  NameTable known = {0};
  for (size_t k = 0; k < arg->level_count; k++) {
    const char *level = arg->levels ? arg->levels[k] : NULL;
    if (!level) return usage_error(call, "a level of `%s` is NULL", arg->name);
    if (names_find(&known, level) != NO_INDEX)
      return usage_error(call, "`%s` has the level `%s` twice", arg->name, level);
    names_set(call->arena, &known, level, k);
  }
  for (size_t i = 0; arg->labels && i < arg->count; i++)
    if (arg->labels[i] && *arg->labels[i] && names_find(&known, arg->labels[i]) == NO_INDEX)
      return usage_error(call, "`%s` is `%s` in row %zu, which is not among its levels", arg->name,
                         arg->labels[i], i + 1);
  return TGM_OK;
}

static tgm_status add_item(const ApiCall *call, const void *detail) {
  const Argument *arg = detail;
  if (!arg->name || !*arg->name) return usage_error(call, "the name is NULL or empty");
  if (arg->count > 0 && !arg->numbers && !arg->labels && !arg->bytes)
    return usage_error(call, "the contents of `%s` are NULL", arg->name);
  if (arg->is_factor && check_levels(call, arg) != TGM_OK) return TGM_BAD_USAGE;
  MemoryStream *contents = text_stream_new(call->arena);
  if (arg->numbers) (void)fwrite(arg->numbers, sizeof(double), arg->count, contents->stream);
  if (arg->labels) write_labels(call->arena, arg->labels, arg->count, contents->stream);
  write_labels(call->arena, arg->levels, arg->level_count, contents->stream);
  if (arg->bytes) (void)fwrite(arg->bytes, 1, arg->count, contents->stream);
  const char *text = text_so_far(call->arena, contents);

  Item **link = &call->model->items;
  while (*link && ((*link)->kind != arg->kind || strcmp((*link)->name, arg->name) != 0))
    link = &(*link)->next;
  Item *item = malloc(sizeof *item);
  char *name = strdup(arg->name), *bytes = malloc(contents->size + 1);
  if (!item || !name || !bytes) {
    free(item);
    free(name);
    free(bytes);
    arena_exhausted(call->arena);
  }
  Item *replaced = *link;
  memcpy(bytes, text, contents->size + 1);
  *item = (Item){replaced ? replaced->next : NULL,
                 arg->kind,
                 name,
                 bytes,
                 contents->size,
                 arg->labels != NULL,
                 arg->count,
                 arg->level_count};
  *link = item;
  item_free(replaced);
  return TGM_OK;
}

tgm_status tgm_set_numbers(tgm_model *model, const char *name, const double *values, size_t count) {
  return api_call(model, add_item, &(Argument){ITEM_COLUMN, name, count, .numbers = values});
}

tgm_status tgm_set_labels(tgm_model *model, const char *name, const char *const *labels,
                          size_t count) {
  return api_call(model, add_item, &(Argument){ITEM_COLUMN, name, count, .labels = labels});
}

tgm_status tgm_set_factor(tgm_model *model, const char *name, const char *const *labels,
                          size_t count, const char *const *levels, size_t level_count) {
  return api_call(model, add_item,
                  &(Argument){ITEM_COLUMN, name, count, .labels = labels, .levels = levels,
                              .level_count = level_count, .is_factor = true});
}

tgm_status tgm_set_file(tgm_model *model, const char *name, const void *bytes, size_t size) {
  return api_call(model, add_item, &(Argument){ITEM_FILE, name, size, .bytes = bytes});
}

tgm_status tgm_monitor(tgm_model *model, const char *node) {
  return api_call(model, add_item, &(Argument){ITEM_MONITOR, node, .count = 0});
}

typedef struct OptionValue {
  const char *name;
  uint64_t value;
} OptionValue;

static tgm_status set_option(const ApiCall *call, const void *detail) {
  static const struct {
    const char *name;
    uint64_t least, most;
  } known[OPTION_COUNT] = {
      [CHAINS] = {"chains", 1, 1000},    [WARMUP] = {"warmup", 0, 1000000000},
      [DRAWS] = {"draws", 1, 100000000}, [THIN] = {"thin", 1, 1000000000},
      [SEED] = {"seed", 0, UINT64_MAX},  [THREADS] = {"threads", 1, 1000},
      [PRIOR] = {"prior", 0, 1},
  };
  const OptionValue *setting = detail;
  for (SamplingOption k = 0; setting->name && k < OPTION_COUNT; k++) {
    if (strcmp(known[k].name, setting->name) != 0) continue;
    if (setting->value < known[k].least || setting->value > known[k].most)
      return usage_error(call, "`%s` must be from %" PRIu64 " to %" PRIu64 ", not %" PRIu64,
                         setting->name, known[k].least, known[k].most, setting->value);
    call->model->option[k] = setting->value;
    call->model->given[k] = true;
    return TGM_OK;
  }
  return usage_error(call, "there is no option `%s`", setting->name ? setting->name : "");
}

tgm_status tgm_set_option(tgm_model *model, const char *name, uint64_t value) {
  return api_call(model, set_option, &(OptionValue){name, value});
}
