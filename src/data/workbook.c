// Reads one sheet of an .xlsx workbook as a grid: the stored values, with dates in ISO form.
#include "src/data/workbook.h"

#include "src/data/dates.h"
#include "src/data/limits.h"
#include "src/data/text_grid.h"
#include "src/data/typed_table.h"
#include "src/text/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// The day numbers of the two dates from which a workbook may count.
enum { EPOCH_1900 = -25569, EPOCH_1904 = -24107, LAST_SERIAL = 2900000 };

// What can be settled only once a whole column has been read. Cells are positions in the grid's.
typedef struct SheetColumn {
  ShownAs finest;
  IndexList date_cells;
  LIST(double) days;
  IndexList zero_formulas;
  size_t first_formula_line;
  bool has_calculated_formula;
} SheetColumn;

typedef struct SheetParser {
  Inputs *inputs;
  TextGrid *grid;
  Workbook book;
  NumberFormats styles;
  LIST(const char *) strings, merged;
  LIST(SheetColumn) columns;
  bool in_phonetic, row_hidden;
  bool told_of_times, told_of_hidden, told_of_merged[2];
  // The cell being read.
  LIST(char) text;
  size_t line, column;
  char type;
  bool has_formula, has_value;
  NumberFormat style;
} SheetParser;

static bool is(const char *a, const char *b) {
  return strcmp(a, b) == 0;
}

static size_t whole_attribute(const char **attributes, const char *name) {
  const long value = strtol(xml_attribute(attributes, name), NULL, 10);
  return value > 0 ? (size_t)value : 0;
}

// The column, from 1, of a reference such as AB12, or 0. Moves past its letters.
static size_t take_column(const char **reference) {
  size_t column = 0;
  for (; isupper((unsigned char)**reference) && column <= MAX_COLUMNS; ++*reference)
    column = 26 * column + (size_t)(**reference - 'A' + 1);
  return column;
}

static Span line_span(const SheetParser *sheet) {
  return span_in_file(sheet->grid->path, sheet->line);
}

// Without a reference, a cell follows the last.
static void open_cell(SheetParser *sheet, const char **attributes) {
  const char *reference = xml_attribute(attributes, "r"), *type = xml_attribute(attributes, "t");
  const size_t column = take_column(&reference), style = whole_attribute(attributes, "s");
  sheet->column = column ? column : sheet->column + 1;
  sheet->type = (char)(is(type, "str") ? 'i' : *type ? *type : 'n');
  sheet->style = style < sheet->styles.count ? sheet->styles.items[style] : (NumberFormat){0};
  sheet->has_formula = sheet->has_value = false;
}

static void open_in_cells(void *context, const char *name, const char **attributes) {
  SheetParser *sheet = context;
  if (is(name, "c")) open_cell(sheet, attributes);
  if (is(name, "mergeCell"))
    PUSH(sheet->grid->arena, sheet->merged,
         arena_format(sheet->grid->arena, "%s", xml_attribute(attributes, "ref")));
  sheet->has_formula |= is(name, "f");
  sheet->in_phonetic |= is(name, "rPh");
  if (!is(name, "row")) return;
  const size_t line = whole_attribute(attributes, "r");
  sheet->grid->blank_pending |= line > sheet->line + 1;
  sheet->line = line > 0 ? line : sheet->line + 1;
  sheet->column = 0;
  sheet->row_hidden = xml_flag(attributes, "hidden");
}

static SheetColumn *current_column(SheetParser *sheet) {
  while (sheet->columns.count < sheet->column)
    PUSH(sheet->grid->arena, sheet->columns, (SheetColumn){0});
  return &sheet->columns.items[sheet->column - 1];
}

static const char *date_cell(SheetParser *sheet, double serial) {
  // The 1900 system counts a 29 February that 1900 did not have.
  const double days =
      serial + (sheet->book.counts_from_1904 ? EPOCH_1904 : EPOCH_1900 + (serial < 60));
  const Date date = date_of_day(days);
  ShownAs shown = sheet->style.shown;
  if (shown == SHOWN_BY_LOCALE) shown = date.day == 1 ? SHOWN_AS_MONTH : SHOWN_AS_DAY;
  SheetColumn *column = current_column(sheet);
  if (shown > column->finest) column->finest = shown;
  if (column->finest < SHOWN_AS_DAY) {
    PUSH(sheet->grid->arena, column->date_cells, (Index)sheet->grid->cells.count);
    PUSH(sheet->grid->arena, column->days, days);
  }
  return date_text(sheet->inputs->arena, date);
}

static const char *number_cell(SheetParser *sheet, const char *stored) {
  Arena *arena = sheet->inputs->arena;
  double value;
  if (!number_parse(stored, &value)) return stored;
  if (sheet->has_formula) {
    SheetColumn *column = current_column(sheet);
    if (column->zero_formulas.count == 0) column->first_formula_line = sheet->line;
    column->has_calculated_formula |= value != 0;
    if (!column->has_calculated_formula)
      PUSH(sheet->grid->arena, column->zero_formulas, (Index)sheet->grid->cells.count);
  }
  const ShownAs shown = sheet->style.shown;
  if (shown == SHOWN_AS_TIME || (shown == SHOWN_BY_LOCALE && value < 1)) {
    if (!sheet->told_of_times)
      report_note(sheet->inputs->messages, line_span(sheet),
                  "the times in column %zu are read in days, so that 6:00 is 0.25", sheet->column);
    sheet->told_of_times = true;
  } else if (shown != SHOWN_AS_NUMBER && value >= 0 && value < LAST_SERIAL) {
    return date_cell(sheet, value);
  }
  if (sheet->style.padding > 1 && value == floor(value))
    return arena_format(arena, "%0*.0f", sheet->style.padding, value);
  // A spreadsheet keeps 15 digits. A longer number keeps its exponent, which shows the loss.
  if (fabs(value) >= 1e15 || (strlen(stored) < 16 && !strchr(stored, 'E'))) return stored;
  return number_spelling(arena, value);
}

// Control characters are spelled as _x000D_, and an underscore that could start that as _x005F_.
static void add_text(SheetParser *sheet, const char *text) {
  while (*text) {
    const bool escaped = *text == '_' && strncmp(text, "_x00", 4) == 0 && text[4] >= '0' &&
                         text[4] <= '7' && isxdigit((unsigned char)text[5]) && text[6] == '_';
    const char letter = (char)(escaped ? strtol(text + 2, NULL, 16) : *text);
    if (!escaped || letter >= ' ' || letter == '\n' || letter == '\t')
      PUSH(sheet->grid->arena, sheet->text, letter);
    text += escaped ? 7 : 1;
  }
}

static const char *take_text(SheetParser *sheet) {
  char *text = arena_text(sheet->inputs->arena, sheet->text.items, sheet->text.count);
  sheet->text.count = 0;
  return cell_trimmed(text);
}

static bool refuse_cell(const SheetParser *sheet, const char *what, const char *why) {
  report_error(sheet->inputs->messages, line_span(sheet), "the %s column %zu %s", what,
               sheet->column, why);
  return false;
}

static bool close_cell(SheetParser *sheet) {
  TextGrid *grid = sheet->grid;
  if (sheet->has_formula && sheet->text.count == 0 && (sheet->type == 'n' || !sheet->has_value))
    return refuse_cell(sheet, "formula in",
                       "has no stored result; open the workbook and save it again");
  if (sheet->text.count == 0) return true;
  if (sheet->column > MAX_COLUMNS || sheet->column <= grid->cells.count - grid->closed)
    return refuse_cell(sheet, "cell in", "is out of place; the workbook is damaged");
  while (grid->cells.count - grid->closed + 1 < sheet->column)
    grid_add_cell(grid, "");
  const char *text = take_text(sheet);
  if (sheet->type == 'n') text = number_cell(sheet, text);
  if (sheet->type == 'b') text = is(text, "0") || is(text, "false") ? "FALSE" : "TRUE";
  if (sheet->type == 's') {
    const size_t index = strtoul(text, NULL, 10);
    if (index >= sheet->strings.count)
      return refuse_cell(sheet, "text of", "is lost; the workbook is damaged");
    text = sheet->strings.items[index];
  }
  grid_add_cell(grid, text);
  if (sheet->row_hidden && !sheet->told_of_hidden)
    report_note(sheet->inputs->messages, line_span(sheet),
                "rows that are hidden or filtered out, as this one is, are read too");
  sheet->told_of_hidden |= sheet->row_hidden;
  return true;
}

static bool close_in_cells(void *context, const char *name, const char *text) {
  SheetParser *sheet = context;
  if (is(name, "rPh")) sheet->in_phonetic = false;
  if ((is(name, "v") || is(name, "t")) && !sheet->in_phonetic) {
    sheet->has_value = true;
    add_text(sheet, text);
  }
  if (is(name, "si")) PUSH(sheet->grid->arena, sheet->strings, take_text(sheet));
  if (is(name, "c")) return close_cell(sheet);
  if (!is(name, "row")) return true;
  grid_end_row(sheet->grid, sheet->line, false);
  return grid_fits_limits(sheet->grid, sheet->inputs->messages);
}

// Dates that show only their month or year are read as shown, unless that would merge two of them.
static void coarsen_dates(const SheetParser *sheet, const SheetColumn *column, size_t position) {
  Arena *arena = sheet->inputs->arena;
  if (column->finest >= SHOWN_AS_DAY || column->days.count == 0) return;
  const bool years = column->finest == SHOWN_AS_YEAR;
  if (!one_date_per_period(arena, column->days.items, column->days.count, years ? 12 : 1)) {
    report_note(
        sheet->inputs->messages, span_in_file(sheet->grid->path, 0),
        "column %zu shows %s, but is read as the days that it holds, which differ within one",
        position + 1, years ? "years" : "months");
    return;
  }
  for (size_t i = 0; i < column->days.count; i++) {
    Date date = date_of_day(column->days.items[i]);
    date.day = 0;
    sheet->grid->cells.items[column->date_cells.items[i]] =
        years ? number_spelling(arena, date.year) : date_text(arena, date);
  }
}

// A program that writes formulas without calculating them stores 0 for each. They become error
// cells, so that the other columns can still be used.
static void mark_uncalculated(const SheetParser *sheet, const SheetColumn *column,
                              size_t position) {
  if (!sheet->book.awaits_calculation || column->has_calculated_formula ||
      column->zero_formulas.count == 0)
    return;
  report_warning(sheet->inputs->messages,
                 span_in_file(sheet->grid->path, column->first_formula_line),
                 "the formulas in column %zu have not been calculated; open the workbook, "
                 "recalculate it and save it again",
                 position + 1);
  for (size_t i = 0; i < column->zero_formulas.count; i++)
    sheet->grid->cells.items[column->zero_formulas.items[i]] = "#UNCALCULATED!";
}

// Only the first of merged cells has a value. A label holds for all their rows; a number may be
// either that or their total, so it is left where it is.
static void spread_merged(SheetParser *sheet, const char *range) {
  TextGrid *grid = sheet->grid;
  const char *at = range, *colon = strchr(range, ':');
  const size_t column = take_column(&at) - 1, top = strtoul(at, NULL, 10);
  if (!colon || column >= MAX_COLUMNS) return;
  const size_t bottom = strtoul(colon + strcspn(colon, "0123456789"), NULL, 10);
  size_t row = grid_row_at_line(grid, top);
  if (row + 1 >= grid->rows.count || grid->rows.items[row].line != top ||
      grid->rows.items[row + 1].line > bottom || !*grid_cell(grid, row, column))
    return;
  const char *cell = grid_cell(grid, row, column);
  double value;
  const bool is_number = number_parse(cell, &value);
  if (!sheet->told_of_merged[is_number])
    (is_number ? report_warning : report_note)(
        sheet->inputs->messages, grid_span(grid, row),
        is_number ? "the cells %s are merged: `%s` is read in the first row, and the others are "
                    "missing; if it holds for each, write it in each"
                  : "the cells %s are merged, so each of their rows is given `%s`",
        range, cell);
  sheet->told_of_merged[is_number] = true;
  while (!is_number && ++row < grid->rows.count && grid->rows.items[row].line <= bottom &&
         !*grid_cell(grid, row, column) && grid->cells.count <= MAX_CELLS)
    grid_set_cell(grid, row, column, cell);
}

bool is_workbook(const InputFile *file) {
  return is_zip(file);
}

// A table need not start in column A.
static void drop_margin(TextGrid *grid) {
  Index margin = NO_INDEX;
  for (size_t row = 0; row < grid->rows.count; row++) {
    Index first = 0;
    while (!*grid_cell(grid, row, first))
      first++;
    if (first < margin) margin = first;
  }
  for (size_t i = 0; i < grid->rows.count; i++) {
    Row *row = &grid->rows.items[i];
    row->first += margin;
    row->count -= margin;
    row->extent -= margin;
  }
}

bool grid_from_workbook(Inputs *inputs, const InputFile *file, TextGrid *grid) {
  SheetParser sheet = {.inputs = inputs, .grid = grid};
  const XmlReader cells = {open_in_cells, close_in_cells, &sheet};
  grid->separator = SEPARATOR_WORKBOOK;
  if (!workbook_open(inputs, grid->arena, file, &sheet.book) ||
      !workbook_read_styles(inputs, grid->arena, file, sheet.book.styles, &sheet.styles) ||
      !workbook_read_part(inputs, file, sheet.book.strings, cells, false) ||
      !workbook_read_part(inputs, file, sheet.book.sheet, cells, true))
    return false;
  for (size_t j = 0; j < sheet.columns.count; j++) {
    coarsen_dates(&sheet, &sheet.columns.items[j], j);
    mark_uncalculated(&sheet, &sheet.columns.items[j], j);
  }
  for (size_t k = 0; k < sheet.merged.count; k++)
    spread_merged(&sheet, sheet.merged.items[k]);
  drop_margin(grid);
  return true;
}
