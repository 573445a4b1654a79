// Tells observations from the comments, headings, footnotes and totals that stand among them.
#include "src/data/columns.h"

#include "src/text/listing.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

static bool starts_with_hash(const TextGrid *grid, size_t row) {
  const char *cell = grid_cell(grid, row, 0);
  return cell[0] == '#' && !grid->rows.items[row].quoted && !is_spreadsheet_error(cell);
}

// A short row is no sign of a comment in a workbook, whose rows end at their last value.
static bool is_comment(const TextGrid *grid, size_t row, size_t width) {
  if (!starts_with_hash(grid, row)) return false;
  const Row *cells = &grid->rows.items[row];
  const unsigned char next = (unsigned char)grid_cell(grid, row, 0)[1];
  if (grid->separator != SEPARATOR_WORKBOOK) return next == ' ' || cells->count < width;
  if (next == ' ') return !grid_row_has_value(grid, row);
  return cells->extent == 1 && width > 1 && !isdigit(next);
}

// Where every row starts with #, it is part of the ids.
static IndexList rows_but_comments(const TextGrid *grid, size_t header, size_t end,
                                   Messages *messages) {
  const size_t width = grid->rows.items[header].extent;
  IndexList rows = {0}, dropped = {0}, hashed = {0};
  size_t comments = 0;
  for (size_t row = header + 1; row < end; row++)
    comments += is_comment(grid, row, width) && grid->rows.items[row].count >= width;
  const bool all_ids = width > 1 && comments == end - header - 1;
  for (Index row = (Index)header + 1; row < end; row++) {
    if (all_ids || !is_comment(grid, row, width)) {
      PUSH(grid->arena, rows, row);
      if (starts_with_hash(grid, row)) PUSH(grid->arena, hashed, row);
    } else if (grid->separator == SEPARATOR_WORKBOOK || grid_row_has_value(grid, row)) {
      PUSH(grid->arena, dropped, row);
    }
  }
  if (dropped.count > 0)
    (hashed.count > 0 ? report_warning : report_note)(
        messages, grid_span(grid, dropped.items[0]),
        "this line starts with `%s`, and is passed over as a comment (%s like it in all)",
        grid_cell(grid, dropped.items[0], 0), counted(grid->arena, dropped.count, "line"));
  if (hashed.count > 0 && 2 * hashed.count < rows.count)
    report_warning(messages, grid_span(grid, hashed.items[0]),
                   "this line starts with `%s`, and is read as data; if it is a comment, delete it",
                   grid_cell(grid, hashed.items[0], 0));
  return rows;
}

static size_t spaces_in(const char *cell) {
  return count_byte(cell, strlen(cell), ' ');
}

// A heading or a footnote stands alone in its row, and has more words than the ids around it.
static void warn_of_lone_text(const TextGrid *grid, const IndexList *rows, Messages *messages) {
  size_t lone = NO_ROW, most[2] = {0, 0}; // spaces, in full rows and in lone cells
  bool any_full = false;
  for (size_t i = 0; i < rows->count; i++) {
    const bool alone = grid->rows.items[rows->items[i]].extent == 1;
    const size_t spaces = spaces_in(grid_cell(grid, rows->items[i], 0));
    any_full |= !alone;
    if (spaces <= most[alone]) continue;
    most[alone] = spaces;
    if (alone) lone = rows->items[i];
  }
  if (any_full && most[true] > most[false])
    report_warning(messages, grid_span(grid, lone),
                   "`%s` is read as a row whose other values are missing; if it is a heading or a "
                   "footnote, delete it",
                   grid_cell(grid, lone, 0));
}

IndexList grid_data_rows(const TextGrid *grid, size_t header, Messages *messages) {
  const size_t end = grid_end(grid, header);
  if (header > 0 && grid_cell(grid, header - 1, 0)[0] != '#')
    report_note(messages, grid_span(grid, header),
                "this line is read as the column names, and what is above it as a title");
  const IndexList rows = rows_but_comments(grid, header, end, messages);
  for (size_t row = header + 1; grid->rows.items[header].count == 1 && row < end; row++)
    if (grid->rows.items[row].after_blank && grid->rows.items[row].count == 1) {
      report_warning(
          messages, grid_span(grid, row),
          "the blank line above this one is passed over; if it is a missing value, write NA");
      break;
    }
  warn_of_lone_text(grid, &rows, messages);
  if (end < grid->rows.count)
    report_note(messages, grid_span(grid, end),
                "from this line on, the file is read as footnotes and not as data: `%s`",
                grid_cell(grid, end, 0));
  return rows;
}

// The row's cell that is one of the words, or NULL.
static const char *label_among(const RawTable *raw, size_t row, const char *const *words) {
  for (size_t j = 0; j < raw->column_count; j++) {
    const char *cell = raw->columns[j].number ? NULL : raw->cells[j][row];
    for (const char *const *word = words; cell && *word; word++)
      if (tolower((unsigned char)*cell) == **word && strcasecmp(cell, *word) == 0) return cell;
  }
  return NULL;
}

// Whether, in some column, the row holds the sum of all the others.
static bool adds_up_others(const RawTable *raw, size_t row) {
  for (size_t j = 0; j < raw->column_count; j++) {
    const double *number = raw->columns[j].number;
    if (!number) continue;
    double sum = 0;
    for (size_t i = 0; i < raw->row_count; i++)
      if (i != row && !isnan(number[i])) sum += number[i];
    if (sum != 0 && fabs(sum - number[row]) <= 1e-6 * fabs(sum)) return true;
  }
  return false;
}

bool check_summary_rows(const RawTable *raw) {
  static const char *const totals[] = {"total", "totals", "total:", "grand total", "sum", NULL};
  static const char *const others[] = {"subtotal", "sub-total", "mean", "average",
                                       "all",      "overall",   NULL};
  const size_t last = raw->row_count - 1;
  const char *total = label_among(raw, last, totals);
  if (total && adds_up_others(raw, last)) {
    report_error(raw->messages, raw_span(raw, last),
                 "this row, `%s`, adds up the others and is not an observation; delete it", total);
    return false;
  }
  // A word that many rows have is a level, as in sex = total, which the model may select.
  size_t found = 0, row = last;
  const char *label = total;
  for (size_t i = 0; !total && i <= last && found < 2; i++) {
    const char *word = label_among(raw, i, totals);
    if (!word && (i == 0 || i == last)) word = label_among(raw, i, others);
    if (word) found++, row = i, label = word;
  }
  if (total ||
      (found == 1 && (row == last || label_among(raw, row, totals) || adds_up_others(raw, row))))
    report_warning(raw->messages, raw_span(raw, row),
                   "this row, `%s`, is read as an observation; delete it if it is a summary",
                   label);
  return true;
}
