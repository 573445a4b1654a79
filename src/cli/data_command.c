// `tgmc data`: says what was understood of a data file, a column at a time.
#include "src/cli/command.h"
#include "src/cli/text_table.h"
#include "src/data/arrays.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <math.h>

enum { CSV };

static const Option options[] = {
    [CSV] = {"--csv", OPTION_SWITCH, .help = "write the description as CSV"},
};

typedef struct Description {
  const char *name, *type, *values;
  size_t count, missing;
} Description;
typedef LIST(Description) Descriptions;

// The spelling is that of `text`, if there is any.
static void describe_range(Arena *arena, const double *numbers, const char *const *text,
                           Description *description) {
  size_t ends[2] = {0, 0};
  for (size_t i = 0; i < description->count; i++) {
    description->missing += isnan(numbers[i]) != 0;
    if (isnan(numbers[ends[0]]) || numbers[i] < numbers[ends[0]]) ends[0] = i;
    if (isnan(numbers[ends[1]]) || numbers[i] > numbers[ends[1]]) ends[1] = i;
  }
  if (description->missing == description->count)
    description->values = "";
  else if (text)
    description->values = arena_format(arena, "%s to %s", text[ends[0]], text[ends[1]]);
  else
    description->values = arena_format(arena, "%g to %g", numbers[ends[0]], numbers[ends[1]]);
}

static Description describe_column(Arena *arena, const Column *column, size_t rows) {
  Description description = {column->name, column->is_date ? "dates" : "numbers", .count = rows};
  if (column->number && (!column->levels || column->is_date)) {
    describe_range(arena, column->number, column->text, &description);
    return description;
  }
  for (size_t i = 0; i < rows; i++)
    description.missing += column->text[i] == NULL;
  size_t distinct = rows;
  const char *const *labels = column_ordered_labels(arena, column, &distinct);
  Listing listed = {0};
  for (size_t k = 0; k < distinct; k++)
    listing_add(arena, &listed, "%s", labels[k]);
  const bool stray = column->stray_row != SIZE_MAX;
  description.type = stray ? "numbers and text" : counted(arena, distinct, "label");
  description.values = stray ? arena_format(arena, "row %zu has `%s`", column->stray_row + 1,
                                            column->text[column->stray_row])
                             : listing_text(arena, &listed);
  return description;
}

static bool describe_table(Inputs *inputs, const InputFile *file, Descriptions *descriptions) {
  const Table *table = table_read(inputs, file);
  for (size_t j = 0; table && j < table->column_count; j++) {
    const ColumnNote *note = table->columns[j].note;
    if (note)
      (note->is_warning ? report_warning : report_note)(inputs->messages, note->span, "%s",
                                                        note->text);
    PUSH(inputs->arena, *descriptions,
         describe_column(inputs->arena, &table->columns[j], table->row_count));
  }
  return table != NULL;
}

static bool describe_arrays(Inputs *inputs, const InputFile *file, Descriptions *descriptions) {
  ArrayList arrays = {0};
  if (!arrays_read(inputs, file, &arrays)) return false;
  for (const NamedArray *array = arrays.items; array < arrays.items + arrays.count; array++) {
    Description description = {array->name, "numbers", .count = array->count};
    for (size_t k = 0; array->rank > 1 && k < array->rank; k++)
      description.type = arena_format(inputs->arena, "%s%s%zu", description.type,
                                      k == 0 ? ", " : " x ", array->extent[k]);
    describe_range(inputs->arena, array->values, NULL, &description);
    PUSH(inputs->arena, *descriptions, description);
  }
  return true;
}

static void print_csv(Descriptions descriptions) {
  puts("name,type,count,missing,values");
  for (size_t j = 0; j < descriptions.count; j++) {
    const Description *one = &descriptions.items[j];
    write_csv_cell(stdout, one->name);
    putchar(',');
    write_csv_cell(stdout, one->type);
    printf(",%zu,%zu,", one->count, one->missing);
    write_csv_cell(stdout, one->values);
    putchar('\n');
  }
}

static void print_aligned(Arena *arena, Descriptions descriptions) {
  TextTable table = text_table_new(arena, "<<>><", "name|type|count|missing|values");
  for (size_t j = 0; j < descriptions.count; j++) {
    const Description *one = &descriptions.items[j];
    text_table_add_text(&table, one->name);
    text_table_add_text(&table, one->type);
    text_table_add(&table, STYLE_NONE, "%zu", one->count);
    text_table_add(&table, STYLE_NONE, "%zu", one->missing);
    text_table_add_text(&table, one->values);
  }
  text_table_print(&table);
}

static ExitStatus describe_data(const Invocation *invocation) {
  Inputs inputs = {.arena = invocation->arena, .messages = invocation->messages};
  const InputFile *file = inputs_read(&inputs, invocation->operands.items[0], NULL, 0, (Span){0});
  Descriptions descriptions = {0};
  if (!file ||
      !(file_holds_arrays(file) ? describe_arrays : describe_table)(&inputs, file, &descriptions))
    return EXIT_BAD_INPUT;
  messages_flush(invocation->messages, stderr);
  if (invocation->options[CSV].given)
    print_csv(descriptions);
  else
    print_aligned(invocation->arena, descriptions);
  return EXIT_DONE;
}

const Command data_command = {
    .name = "data",
    .operands = "FILE",
    .summary = "show how a data file is read: each column's type, missing cells and values",
    .example = "tgmc data counts.xlsx",
    .output = TO_STANDARD_OUTPUT,
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = describe_data,
};
