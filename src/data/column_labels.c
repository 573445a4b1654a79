// Decides whether NA, a spreadsheet's errors and other words for "missing" are labels.
#include "src/data/columns.h"

#include "src/data/numerals.h"
#include "src/text/listing.h"

#include <ctype.h>
#include <strings.h>

static void note_when_used(const RawTable *raw, size_t column, size_t row, const char *rest) {
  Column *noted = &raw->columns[column];
  const ColumnNote note = {raw_span(raw, row),
                           arena_format(raw->arena, "`%s` holds the text %s here, %s", noted->name,
                                        raw->cells[column][row], rest),
                           true};
  if (!noted->note) noted->note = COPY(raw->arena, ColumnNote, &note, 1);
}

// Among codes of two capitals, NA may be Namibia or North America.
static bool holds_two_letter_codes(const char *const *cells, size_t count) {
  for (size_t row = 0; row < count; row++)
    if (cells[row] && (strlen(cells[row]) != 2 || !isupper((unsigned char)cells[row][0]) ||
                       !isupper((unsigned char)cells[row][1])))
      return false;
  return true;
}

// R quotes the label NA and leaves a missing value bare. A workbook has no quotes, and there a
// missing value is more often an empty cell.
static void settle_na(const RawTable *raw, size_t column, bool quotes_missing) {
  const char **cells = raw->cells[column];
  const bool stray = raw->columns[column].stray_row != NO_ROW;
  const bool codes = !stray && holds_two_letter_codes(cells, raw->row_count);
  const bool workbook = raw->separator == SEPARATOR_WORKBOOK;
  bool told = false;
  for (size_t row = 0; row < raw->row_count; row++) {
    if (!cells[row] || !is_na(cells[row])) continue;
    const bool quoted = cells[row] == QUOTED_NA;
    const bool is_label = codes ? quoted || workbook : quoted && !stray && !quotes_missing;
    const bool certain = is_label ? codes && quoted && !quotes_missing : !codes;
    if (!certain && !told)
      note_when_used(raw, column, row,
                     is_label
                         ? "which is read as a label; if it means missing, leave the cell empty"
                         : "which is read as missing; if it is a code, as for Namibia, "
                           "write it within quotes");
    told |= !certain;
    if (!is_label) cells[row] = NULL;
  }
}

// Errors among numbers are stray cells, which a use as numbers refuses. Among labels they would
// make levels of their own, so they are missing.
static void settle_errors(const RawTable *raw, size_t column) {
  const char **cells = raw->cells[column];
  size_t first = NO_ROW, errors = 0, words = 0;
  for (size_t row = raw->row_count; row-- > 0;)
    if (cells[row] && is_spreadsheet_error(cells[row])) first = row, errors++;
  if (errors == 0) return;
  size_t first_stray = NO_ROW;
  for (size_t row = raw->row_count; row-- > 0;) {
    if (!cells[row] || spells_missing(cells[row]) || numeral_resembles(cells[row])) continue;
    if (is_spreadsheet_error(cells[row]))
      first_stray = row;
    else
      words++;
  }
  Column *settled = &raw->columns[column];
  if (words == 0 && settled->stray_row == NO_ROW) settled->stray_row = first_stray;
  if (settled->stray_row != NO_ROW) {
    note_when_used(raw, column, first,
                   "which is a spreadsheet's error and not a value; correct it");
    return;
  }
  report_warning(
      raw->messages, raw_span(raw, first),
      "`%s` is the spreadsheet's error %s here; the %s in this column %s read as missing",
      settled->name, cells[first], counted(raw->arena, errors, "error"),
      errors == 1 ? "is" : "are");
  for (size_t row = first; row < raw->row_count; row++)
    if (cells[row] && is_spreadsheet_error(cells[row])) cells[row] = NULL;
}

// What pandas, databases, Stata and SAS write for a missing label. "none" is often a real level.
static void note_missing_word(const RawTable *raw, size_t column) {
  static const char *const words[] = {"nan", "null", "<na>", "n/a", "\\n", "."};
  const char *const *cells = raw->cells[column];
  for (size_t row = 0; row < raw->row_count; row++)
    for (size_t k = 0; cells[row] && k < COUNT_OF(words); k++)
      if (tolower((unsigned char)*cells[row]) == *words[k] &&
          strcasecmp(cells[row], words[k]) == 0) {
        note_when_used(raw, column, row,
                       "which is read as a label; if it means missing, leave the cell empty");
        return;
      }
}

void column_settle_labels(const RawTable *raw, size_t column, bool quotes_missing) {
  settle_errors(raw, column);
  settle_na(raw, column, quotes_missing);
  if (raw->columns[column].stray_row == NO_ROW) note_missing_word(raw, column);
}
