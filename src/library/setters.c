// Takes the caller's data and options.
#include "src/library/handle.h"

#include "src/text/escape.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct Gift {
  ItemKind kind;
  const char *name;
  size_t count;
  const double *numbers; // or else
  const char *const *labels;
  const void *bytes;
} Gift;

static void write_cells(const Gift *gift, FILE *stream) {
  for (size_t i = 0; i < gift->count; i++) {
    if (gift->numbers ? isnan(gift->numbers[i]) : !gift->labels || !gift->labels[i])
      (void)fputs("NA", stream);
    else if (gift->numbers)
      (void)fprintf(stream, "%.17g", gift->numbers[i]);
    else
      write_csv_cell(stream, gift->labels[i]);
    (void)fputc('\0', stream);
  }
}

static tgm_status take_gift(const Errand *errand, const void *detail) {
  const Gift *gift = detail;
  if (!gift->name || !*gift->name) return errand_misused(errand, "the name is NULL or empty");
  if (gift->count > 0 && !gift->numbers && !gift->labels && !gift->bytes)
    return errand_misused(errand, "the contents of `%s` are NULL", gift->name);
  TextStream *contents = text_stream_new(errand->arena);
  if (gift->kind == ITEM_COLUMN) write_cells(gift, contents->stream);
  if (gift->bytes) (void)fwrite(gift->bytes, 1, gift->count, contents->stream);
  const char *text = text_so_far(errand->arena, contents);

  Item **link = &errand->model->items;
  while (*link && ((*link)->kind != gift->kind || strcmp((*link)->name, gift->name) != 0))
    link = &(*link)->next;
  Item *item = malloc(sizeof *item);
  char *name = strdup(gift->name), *bytes = malloc(contents->size + 1);
  if (!item || !name || !bytes) {
    free(item);
    free(name);
    free(bytes);
    arena_exhausted(errand->arena);
  }
  Item *replaced = *link;
  memcpy(bytes, text, contents->size + 1);
  *item = (Item){
      replaced ? replaced->next : NULL, gift->kind, name, bytes, contents->size, gift->count};
  *link = item;
  item_free(replaced);
  return TGM_OK;
}

tgm_status tgm_set_numbers(tgm_model *model, const char *name, const double *values, size_t count) {
  return errand_run(model, take_gift, &(Gift){ITEM_COLUMN, name, count, .numbers = values});
}

tgm_status tgm_set_labels(tgm_model *model, const char *name, const char *const *labels,
                          size_t count) {
  return errand_run(model, take_gift, &(Gift){ITEM_COLUMN, name, count, .labels = labels});
}

tgm_status tgm_set_file(tgm_model *model, const char *name, const void *bytes, size_t size) {
  return errand_run(model, take_gift, &(Gift){ITEM_FILE, name, size, .bytes = bytes});
}

tgm_status tgm_monitor(tgm_model *model, const char *node) {
  return errand_run(model, take_gift, &(Gift){ITEM_MONITOR, node, .count = 0});
}

typedef struct Turn {
  const char *name;
  uint64_t value;
} Turn;

static tgm_status turn_knob(const Errand *errand, const void *detail) {
  static const struct {
    const char *name;
    uint64_t least, most;
  } knobs[KNOB_COUNT] = {
      [CHAINS] = {"chains", 1, 1000},    [WARMUP] = {"warmup", 0, 1000000000},
      [DRAWS] = {"draws", 1, 100000000}, [THIN] = {"thin", 1, 1000000000},
      [SEED] = {"seed", 0, UINT64_MAX},  [THREADS] = {"threads", 1, 1000},
      [PRIOR] = {"prior", 0, 1},
  };
  const Turn *turn = detail;
  for (Knob k = 0; turn->name && k < KNOB_COUNT; k++) {
    if (strcmp(knobs[k].name, turn->name) != 0) continue;
    if (turn->value < knobs[k].least || turn->value > knobs[k].most)
      return errand_misused(errand, "`%s` must be from %" PRIu64 " to %" PRIu64 ", not %" PRIu64,
                            turn->name, knobs[k].least, knobs[k].most, turn->value);
    errand->model->knob[k] = turn->value;
    errand->model->given[k] = true;
    return TGM_OK;
  }
  return errand_misused(errand, "there is no option `%s`", turn->name ? turn->name : "");
}

tgm_status tgm_set_option(tgm_model *model, const char *name, uint64_t value) {
  return errand_run(model, turn_knob, &(Turn){name, value});
}
