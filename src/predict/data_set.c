// Decides which element of a simulated quantity goes in each row, and writes the rows.
#include "src/predict/data_set.h"

#include "src/data/labels.h"
#include "src/predict/outcomes.h"
#include "src/run/csv_numbers.h"
#include "src/run/quantities.h"
#include "src/text/escape.h"
#include "src/values/rows.h"

#include <float.h>
#include <math.h>
#include <string.h>

// Row i holds text[i], or else element at_row[i] of the quantity, or else element first + i * step.
typedef struct OutputColumn {
  const char *name;
  const char *const *text;
  const Quantity *quantity;
  const Index *at_row;
  size_t first, step, count;
  double (*inverse)(double); // applied to each value, if the data block will undo it
  Labels categories;         // if it was given as text
} OutputColumn;

struct DataSet {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  size_t row_count;
  LIST(OutputColumn) columns;
};

// The input's column that `name` would be read from, or NULL.
static OutputColumn *input_column(const DataSet *set, const char *name) {
  OutputColumn *found = NULL;
  for (size_t j = 0; j < set->columns.count; j++) {
    OutputColumn *column = &set->columns.items[j];
    if (!column->text || !names_match_loosely(column->name, name)) continue;
    if (strcmp(column->name, name) == 0) return column;
    found = column;
  }
  return found;
}

static void put_column(DataSet *set, OutputColumn column) {
  for (size_t j = 0; j < set->columns.count; j++)
    if (!set->columns.items[j].text && strcmp(set->columns.items[j].name, column.name) == 0) return;
  OutputColumn *old = input_column(set, column.name);
  const Variable *variable = quantity_variable(set->compiled->model, column.quantity);
  if (old && variable && variable->law.kind == LAW_CATEGORICAL) {
    const Labels labels = labels_of(set->arena, old->text, old->count, NULL);
    if (!labels.number && labels.count == variable->law.order) column.categories = labels;
  }
  if (old)
    *old = column;
  else
    PUSH(set->arena, set->columns, column);
}

// With no data file, the labels of the elements name the rows.
static void put_labels(DataSet *set, const Axis *axis) {
  if (axis->name && axis->labels && !input_column(set, axis->name))
    PUSH(set->arena, set->columns,
         (OutputColumn){.name = axis->name, .text = axis->labels, .count = axis->length});
}

// The data block would hide a column of the quantity's own name, and read the old data again.
static void put_sources(DataSet *set, OutputColumn column, size_t width) {
  const Derivation *derivation = column.quantity->derivation;
  if (!derivation) return;
  if (derivation->column_count != width)
    report_warning(set->messages, derivation->span,
                   "`tgmc run` would compute `%s` here from the input's columns, and ignore the "
                   "simulated one: take this line out before you fit the simulated data",
                   column.quantity->name);
  column.inverse = derivation->inverse;
  for (column.first = 0; derivation->column_count == width && column.first < width;
       column.first++) {
    column.name = derivation->columns[column.first];
    put_column(set, column);
  }
}

static bool place_quantity(DataSet *set, const Quantity *quantity) {
  const size_t length = node_length(set->compiled->model, quantity->node);
  OutputColumn column = {.name = quantity->name, .quantity = quantity};
  if (quantity->at_row) {
    column.at_row = quantity->at_row, column.count = set->row_count;
    put_sources(set, column, 1);
    put_column(set, column);
    if (length < set->row_count && !quantity->is_field)
      report_warning(set->messages, quantity->span,
                     "`%s` has %zu values, which its column repeats over %zu rows: to fit them, "
                     "put them in a table of their own",
                     quantity->name, length, set->row_count);
    return true;
  }
  column.count = quantity->axis_count > 0 ? quantity->axes[0].length : 1;
  column.step = length / column.count;
  if (set->compiled->rows && column.count != set->row_count && length > 1) return false;
  if (!set->compiled->rows && quantity->axis_count > 0) put_labels(set, &quantity->axes[0]);
  put_sources(set, column, column.step);
  for (; column.first < column.step; column.first++) {
    column.name = quantity_column_name(set->arena, quantity, column.first);
    put_column(set, column);
  }
  if (column.count > set->row_count) set->row_count = column.count;
  return true;
}

const DataSet *data_set_new(Arena *arena, Messages *messages, const Compiled *compiled,
                            const bool *simulated) {
  const Table *rows = compiled->rows;
  DataSet *set = NEW(arena, DataSet, 1);
  *set = (DataSet){arena, messages, compiled, .row_count = rows ? rows->row_count : 0};
  for (size_t j = 0; rows && j < rows->column_count; j++)
    PUSH(arena, set->columns,
         (OutputColumn){rows->columns[j].name, rows->columns[j].text, .count = rows->row_count});
  bool any = false;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (!simulated[q]) continue;
    if (place_quantity(set, quantity))
      any |= !quantity->is_fixed;
    else
      report_warning(messages, quantity->span,
                     "`%s` is left out, as its %zu values do not line up with the %zu rows; "
                     "--truth FILE writes them",
                     quantity->name, node_length(compiled->model, quantity->node), set->row_count);
  }
  if (any) return set;
  report_error(messages, (Span){0},
               "there is nothing to simulate: no random node that is left unfixed has a value for "
               "each row");
  return NULL;
}

// A draw that has rounded onto an open end of its support is moved just inside, to be read back.
static double inside_support(const Variable *variable, double x) {
  const Distribution *distribution = variable ? variable->law.distribution : NULL;
  if (!distribution || domain_contains(distribution->support, x)) return x;
  if (x == 0) return DBL_MIN;
  return x == 1 ? nextafter(1, 0) : x;
}

static void write_cell(const DataSet *set, const OutputColumn *column, State *state, size_t row,
                       FILE *stream) {
  if (row >= column->count || column->text) {
    write_csv_cell(stream, row < column->count && column->text[row] ? column->text[row] : "NA");
    return;
  }
  const size_t element = column->at_row ? column->at_row[row] : column->first + row * column->step;
  const double x = state_value(state, column->quantity->node)[element];
  const double valid = inside_support(quantity_variable(set->compiled->model, column->quantity), x);
  if (column->categories.count > 0)
    write_csv_cell(stream, column->categories.text[(size_t)x - 1]);
  else
    write_csv_number(stream, column->inverse ? column->inverse(valid) : valid, EXACT_DIGITS);
}

void data_set_write(const DataSet *set, State *state, FILE *stream) {
  const size_t width = set->columns.count;
  for (size_t j = 0; j < width; j++) {
    write_csv_cell(stream, set->columns.items[j].name);
    fputc(j + 1 < width ? ',' : '\n', stream);
  }
  for (size_t row = 0; row < set->row_count; row++)
    for (size_t j = 0; j < width; j++) {
      write_cell(set, &set->columns.items[j], state, row, stream);
      fputc(j + 1 < width ? ',' : '\n', stream);
    }
}

void write_true_values(Arena *arena, const Compiled *compiled, const bool *simulated, State *state,
                       FILE *stream) {
  const bool *chosen = settled_quantities(arena, compiled, simulated);
  fputs("parameter,value\n", stream);
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (!chosen[q]) continue;
    const double *values = state_value(state, quantity->node);
    for (size_t i = 0; i < node_length(compiled->model, quantity->node); i++) {
      write_csv_cell(stream, quantity_element_name(arena, quantity, i));
      finish_csv_row(stream, &values[i], 1, EXACT_DIGITS);
    }
  }
}
