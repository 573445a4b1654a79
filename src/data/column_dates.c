// Reads a column of dates, if the column as a whole shows which part is the day.
#include "src/data/columns.h"

#include "src/data/dates.h"

#include <math.h>
#include <string.h>

enum { GIVE_UP = 1000 }; // cells without one date among them

typedef struct DateCounts {
  size_t dates, months;
  size_t seasons;    // months that could be pairs of years, as 2001-02 could
  size_t misfits[2]; // under each order
  size_t first_misfit[2], first_doubtful, first_short;
} DateCounts;

static DateCounts count_dates(const RawTable *raw, size_t column) {
  DateCounts counts = {.first_doubtful = NO_ROW, .first_short = NO_ROW};
  for (size_t row = raw->row_count; row-- > 0;) {
    const char *cell = raw->cells[column][row];
    if (!cell || spells_missing(cell)) continue;
    Date date[2];
    const bool fits[2] = {date_parse(cell, DAY_FIRST, &date[DAY_FIRST]),
                          date_parse(cell, MONTH_FIRST, &date[MONTH_FIRST])};
    if (counts.dates == 0 && counts.misfits[0] == GIVE_UP) break;
    for (size_t order = 0; order < 2; order++)
      if (!fits[order]) {
        counts.misfits[order]++;
        counts.first_misfit[order] = row;
      }
    if (!fits[0] && !fits[1]) continue;
    const Date read = date[!fits[0]];
    counts.dates++;
    counts.months += read.day == 0;
    counts.seasons += read.day == 0 && cell[0] <= '9' && read.month == (read.year + 1) % 100;
    if (read.short_year) counts.first_short = row;
    if (fits[0] && fits[1] && date[0].month != date[1].month) counts.first_doubtful = row;
  }
  return counts;
}

static void convert(const RawTable *raw, size_t column, DateOrder order) {
  column_drop_missing(raw, column);
  const char **cells = raw->cells[column];
  double *number = NEW(raw->arena, double, raw->row_count);
  for (size_t row = 0; row < raw->row_count; row++) {
    Date date;
    number[row] = NAN;
    if (!cells[row] || !date_parse(cells[row], order, &date)) continue;
    number[row] = date_number(date);
    if (row > 0 && number[row] == number[row - 1])
      cells[row] = cells[row - 1];
    else if (strspn(cells[row], "0123456789-") != 10 || cells[row][10] || cells[row][4] != '-' ||
             cells[row][7] != '-')
      cells[row] = date_text(raw->arena, date);
  }
  raw->columns[column].number = number;
  raw->columns[column].is_date = true;
}

bool column_read_dates(const RawTable *raw, size_t column) {
  const DateCounts counts = count_dates(raw, column);
  const DateOrder order =
      counts.misfits[MONTH_FIRST] < counts.misfits[DAY_FIRST] ? MONTH_FIRST : DAY_FIRST;
  if (counts.dates <= counts.misfits[order] || counts.seasons == counts.dates) return false;
  size_t row = NO_ROW;
  const char *reason = NULL;
  if (counts.misfits[order] > 0) {
    row = counts.first_misfit[order];
    reason = "is not a date like the others";
  } else if (counts.first_short != NO_ROW) {
    row = counts.first_short;
    reason = "does not show which part is the year, or its century";
  } else if (counts.misfits[MONTH_FIRST] == counts.misfits[DAY_FIRST] &&
             counts.first_doubtful != NO_ROW) {
    row = counts.first_doubtful;
    reason = "could have the day or the month first";
  } else if (counts.months > 0 && counts.months < counts.dates) {
    row = 0;
    while (!raw->cells[column][row] || spells_missing(raw->cells[column][row]))
      row++;
    reason = "begins a mixture of days and whole months";
  } else {
    convert(raw, column, order);
    return true;
  }
  raw->columns[column].stray_row = row;
  report_warning(raw->messages, raw_span(raw, row),
                 "`%s` is not read as dates, because `%s` %s; write dates as 2024-01-31",
                 raw->columns[column].name, raw->cells[column][row], reason);
  return true;
}
