// Reads one sheet of an .xlsx workbook (ECMA-376) as a grid: the values, with dates in ISO form.
#include "src/data/text_grid.h"

#include "src/data/dates.h"
#include "src/data/limits.h"
#include "src/data/zip.h"
#include "src/text/listing.h"
#include "src/text/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// The day numbers of the two dates from which a workbook may count.
enum { EPOCH_1900 = -25569, EPOCH_1904 = -24107, LAST_SERIAL = 2900000 };

typedef struct Sheet {
  const char *name, *relation, *part;
  bool hidden;
} Sheet;

typedef struct NumberFormat {
  long id;
  bool is_date;
  int padding; // 5 for "00000"
} NumberFormat;

typedef struct Workbook {
  Inputs *inputs;
  TextGrid *grid;
  LIST(Sheet) sheets;
  Sheet *chosen;
  int epoch;
  LIST(const char *) strings;
  LIST(NumberFormat) formats, styles;
  bool in_styles, in_phonetic;
  // The cell being read.
  LIST(char) text;
  size_t line, column;
  char type;
  bool has_formula, has_value;
  NumberFormat style;
} Workbook;

static bool is(const char *a, const char *b) {
  return strcmp(a, b) == 0;
}

static const char *kept_attribute(const Workbook *book, const char **attributes, const char *name) {
  return arena_format(book->grid->arena, "%s", xml_attribute(attributes, name));
}

static long whole_attribute(const char **attributes, const char *name) {
  return strtol(xml_attribute(attributes, name), NULL, 10);
}

static void open_in_workbook(void *context, const char *name, const char **attributes) {
  Workbook *book = context;
  const char *date1904 = xml_attribute(attributes, "date1904");
  if (is(date1904, "1") || is(date1904, "true")) book->epoch = EPOCH_1904;
  if (!is(name, "sheet")) return;
  PUSH(book->grid->arena, book->sheets,
       (Sheet){kept_attribute(book, attributes, "name"), kept_attribute(book, attributes, "id"), "",
               strstr(xml_attribute(attributes, "state"), "idden") != NULL});
}

static void open_in_relations(void *context, const char *name __attribute__((unused)),
                              const char **attributes) {
  const Workbook *book = context;
  if (!is(xml_attribute(attributes, "Id"), book->chosen->relation)) return;
  const char *target = kept_attribute(book, attributes, "Target");
  book->chosen->part =
      *target == '/' ? target + 1 : arena_format(book->grid->arena, "xl/%s", target);
}

static NumberFormat custom_format(long id, const char *code) {
  NumberFormat format = {.id = id};
  const size_t zeros = strspn(code, "0");
  if (!code[zeros] && zeros < 20) format.padding = (int)zeros;
  for (const char *at = code; at && *at; at = at ? at + 1 : NULL) {
    if (*at == '"' || *at == '[')
      at = strchr(at + 1, *at == '[' ? ']' : '"');
    else if (strchr("\\_*", *at) && at[1])
      at++;
    else
      format.is_date |= strchr("dDyY", *at) != NULL;
  }
  return format;
}

static void open_in_styles(void *context, const char *name, const char **attributes) {
  Workbook *book = context;
  const long id = whole_attribute(attributes, "numFmtId");
  if (is(name, "cellXfs") || is(name, "cellStyleXfs")) book->in_styles = is(name, "cellXfs");
  if (is(name, "numFmt"))
    PUSH(book->grid->arena, book->formats,
         custom_format(id, xml_attribute(attributes, "formatCode")));
  if (!is(name, "xf") || !book->in_styles) return;
  NumberFormat style = {.is_date = (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31)};
  for (size_t i = 0; i < book->formats.count; i++)
    if (book->formats.items[i].id == id) style = book->formats.items[i];
  PUSH(book->grid->arena, book->styles, style);
}

// A reference such as AB12 gives the column; without one, a cell follows the last.
static void open_cell(Workbook *book, const char **attributes) {
  size_t column = 0;
  for (const char *at = xml_attribute(attributes, "r");
       isupper((unsigned char)*at) && column <= MAX_COLUMNS; at++)
    column = 26 * column + (size_t)(*at - 'A' + 1);
  book->column = column ? column : book->column + 1;
  const char *type = xml_attribute(attributes, "t");
  book->type = (char)(is(type, "str") ? 'i' : *type ? *type : 'n');
  const size_t style = (size_t)whole_attribute(attributes, "s");
  book->style = style < book->styles.count ? book->styles.items[style] : (NumberFormat){0};
  book->has_formula = book->has_value = false;
}

static void open_in_cells(void *context, const char *name, const char **attributes) {
  Workbook *book = context;
  if (is(name, "c")) open_cell(book, attributes);
  book->has_formula |= is(name, "f");
  book->in_phonetic |= is(name, "rPh");
  if (!is(name, "row")) return;
  const long line = whole_attribute(attributes, "r");
  book->grid->blank_pending |= line > 0 && (size_t)line > book->line + 1;
  book->line = line > 0 ? (size_t)line : book->line + 1;
  book->column = 0;
}

static const char *number_text(const Workbook *book, const char *stored) {
  Arena *arena = book->inputs->arena;
  double value;
  if (!number_parse(stored, &value)) return stored;
  if (book->style.is_date && value >= 0 && value < LAST_SERIAL) {
    // The 1900 system counts a 29 February that 1900 did not have.
    const bool before_leap = book->epoch == EPOCH_1900 && value < 60;
    return date_text(arena, date_of_day(value + book->epoch + before_leap));
  }
  if (book->style.padding > 1 && value == floor(value))
    return arena_format(arena, "%0*.0f", book->style.padding, value);
  if (strlen(stored) < 16) return stored;
  char *brief = arena_format(arena, "%.15g", value);
  return strtod(brief, NULL) == value ? brief : stored;
}

// Excel spells out the carriage return of a line end that was pasted into a cell.
static void add_text(Workbook *book, const char *text) {
  static const char carriage_return[] = "_x000D_";
  while (*text)
    if (*text == '_' && strncmp(text, carriage_return, strlen(carriage_return)) == 0)
      text += strlen(carriage_return);
    else
      PUSH(book->grid->arena, book->text, *text++);
}

static const char *take_text(Workbook *book) {
  char *text = arena_text(book->inputs->arena, book->text.items, book->text.count);
  book->text.count = 0;
  return cell_trimmed(text);
}

static bool close_cell(Workbook *book) {
  TextGrid *grid = book->grid;
  const Span span = span_in_file(grid->path, book->line);
  if (book->has_formula && book->text.count == 0 && (book->type == 'n' || !book->has_value)) {
    report_error(
        book->inputs->messages, span,
        "the formula in column %zu has no stored result; open the workbook and save it again",
        book->column);
    return false;
  }
  if (book->text.count == 0) return true;
  const char *text = take_text(book);
  if (book->type == 'n') text = number_text(book, text);
  if (book->type == 'b') text = is(text, "0") ? "FALSE" : "TRUE";
  if (book->type == 's') {
    const size_t index = strtoul(text, NULL, 10);
    if (index >= book->strings.count) {
      report_error(book->inputs->messages, span,
                   "the text of column %zu is lost; the workbook is damaged", book->column);
      return false;
    }
    text = book->strings.items[index];
  }
  for (size_t j = grid->cells.count - grid->closed + 1; j < book->column && j <= MAX_COLUMNS; j++)
    grid_add_cell(grid, "");
  grid_add_cell(grid, text);
  return true;
}

static bool close_in_cells(void *context, const char *name, const char *text) {
  Workbook *book = context;
  if (is(name, "rPh")) book->in_phonetic = false;
  if ((is(name, "v") || is(name, "t")) && !book->in_phonetic) {
    book->has_value = true;
    add_text(book, text);
  }
  if (is(name, "si")) PUSH(book->grid->arena, book->strings, take_text(book));
  if (is(name, "c")) return close_cell(book);
  if (!is(name, "row")) return true;
  grid_end_row(book->grid, book->line, false);
  return grid_fits_limits(book->grid, book->inputs->messages);
}

static bool read_part(Workbook *book, const InputFile *file, const char *part, XmlReader reader,
                      bool required) {
  reader.context = book;
  const PartStatus status = zip_read_xml(book->grid->arena, file, part, reader);
  if (status == PART_READ || (status == PART_ABSENT && !required)) return true;
  const Span span = span_in_file(file->path, 0);
  if (status == PART_TOO_LARGE)
    report_error(book->inputs->messages, span,
                 "this workbook unpacks to more than the limit of %d MB; save the sheet as CSV",
                 MAX_FILE_MB);
  else if (status != PART_STOPPED)
    report_error(book->inputs->messages, span,
                 "this is a zip archive, but not a readable .xlsx workbook; unpack it, or save it "
                 "again as .xlsx or CSV");
  return false;
}

// The one named, else the first that is visible.
static bool choose_sheet(Workbook *book, const InputFile *file) {
  const char *wanted = inputs_sheet(file->name);
  Arena *arena = book->grid->arena;
  Listing names = {0};
  for (size_t i = 0; i < book->sheets.count; i++) {
    Sheet *sheet = &book->sheets.items[i];
    if (!book->chosen && (wanted ? strcasecmp(sheet->name, wanted) == 0 : !sheet->hidden))
      book->chosen = sheet;
    if (!sheet->hidden) listing_add(arena, &names, "`%s`", sheet->name);
  }
  const Span span = span_in_file(file->path, 0);
  if (!book->chosen)
    report_error(book->inputs->messages, span, "there is no sheet `%s`; the sheets are %s",
                 wanted ? wanted : "", listing_text(arena, &names));
  else if (!wanted && names.count > 1)
    report_warning(book->inputs->messages, span,
                   "reading the first of the sheets %s; choose one as in `%s:%s`",
                   listing_text(arena, &names), file->name, book->chosen->name);
  return book->chosen;
}

bool is_workbook(const InputFile *file) {
  return file->size >= 4 && memcmp(file->bytes, "PK\3\4", 4) == 0;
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
  Workbook book = {.inputs = inputs, .grid = grid, .epoch = EPOCH_1900};
  const XmlReader cells = {.open = open_in_cells, .close = close_in_cells};
  grid->separator = SEPARATOR_WORKBOOK;
  const bool read =
      read_part(&book, file, "xl/workbook.xml", (XmlReader){.open = open_in_workbook}, true) &&
      choose_sheet(&book, file) &&
      read_part(&book, file, "xl/_rels/workbook.xml.rels", (XmlReader){.open = open_in_relations},
                true) &&
      read_part(&book, file, "xl/styles.xml", (XmlReader){.open = open_in_styles}, false) &&
      read_part(&book, file, "xl/sharedStrings.xml", cells, false) &&
      read_part(&book, file, book.chosen->part, cells, true);
  if (read) drop_margin(grid);
  return read;
}
