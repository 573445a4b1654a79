// Reads a column of dates, if the column as a whole shows which part is the day.
#include "src/data/columns.h"

#include "src/data/dates.h"

#include <math.h>
#include <string.h>

enum { GIVE_UP = 1000 }; // cells without one date among them

typedef struct DateTally {
  size_t dates, months;
  size_t seasons;    // months that could be pairs of years, as 2001-02 could
  size_t misfits[2]; // under each order
  size_t first_misfit[2], first_doubtful, first_short;
} DateTally;

static DateTally tally_dates(const Draft *draft, size_t column) {
  DateTally tally = {.first_doubtful = NO_ROW, .first_short = NO_ROW};
  for (size_t row = draft->row_count; row-- > 0;) {
    const char *cell = draft->cells[column][row];
    if (!cell || spells_missing(cell)) continue;
    Date date[2];
    const bool fits[2] = {date_parse(cell, DAY_FIRST, &date[DAY_FIRST]),
                          date_parse(cell, MONTH_FIRST, &date[MONTH_FIRST])};
    if (tally.dates == 0 && tally.misfits[0] == GIVE_UP) break;
    for (size_t order = 0; order < 2; order++)
      if (!fits[order]) {
        tally.misfits[order]++;
        tally.first_misfit[order] = row;
      }
    if (!fits[0] && !fits[1]) continue;
    const Date read = date[!fits[0]];
    tally.dates++;
    tally.months += read.day == 0;
    tally.seasons += read.day == 0 && cell[0] <= '9' && read.month == (read.year + 1) % 100;
    if (read.short_year) tally.first_short = row;
    if (fits[0] && fits[1] && date[0].month != date[1].month) tally.first_doubtful = row;
  }
  return tally;
}

static void convert(const Draft *draft, size_t column, DateOrder order) {
  column_drop_missing(draft, column);
  const char **cells = draft->cells[column];
  double *number = NEW(draft->arena, double, draft->row_count);
  for (size_t row = 0; row < draft->row_count; row++) {
    Date date;
    number[row] = NAN;
    if (!cells[row] || !date_parse(cells[row], order, &date)) continue;
    number[row] = date_number(date);
    if (row > 0 && number[row] == number[row - 1])
      cells[row] = cells[row - 1];
    else if (strspn(cells[row], "0123456789-") != 10 || cells[row][10] || cells[row][4] != '-' ||
             cells[row][7] != '-')
      cells[row] = date_text(draft->arena, date);
  }
  draft->columns[column].number = number;
  draft->columns[column].is_date = true;
}

bool column_read_dates(const Draft *draft, size_t column) {
  const DateTally tally = tally_dates(draft, column);
  const DateOrder order =
      tally.misfits[MONTH_FIRST] < tally.misfits[DAY_FIRST] ? MONTH_FIRST : DAY_FIRST;
  if (tally.dates <= tally.misfits[order] || tally.seasons == tally.dates) return false;
  size_t row = NO_ROW;
  const char *reason = NULL;
  if (tally.misfits[order] > 0) {
    row = tally.first_misfit[order];
    reason = "is not a date like the others";
  } else if (tally.first_short != NO_ROW) {
    row = tally.first_short;
    reason = "does not show which part is the year, or its century";
  } else if (tally.misfits[MONTH_FIRST] == tally.misfits[DAY_FIRST] &&
             tally.first_doubtful != NO_ROW) {
    row = tally.first_doubtful;
    reason = "could have the day or the month first";
  } else if (tally.months > 0 && tally.months < tally.dates) {
    row = 0;
    while (!draft->cells[column][row])
      row++;
    reason = "begins a mixture of days and whole months";
  } else {
    convert(draft, column, order);
    return true;
  }
  draft->columns[column].stray_row = row;
  report_warning(draft->messages, draft_span(draft, row),
                 "`%s` is not read as dates, because `%s` %s; write dates as 2024-01-31",
                 draft->columns[column].name, draft->cells[column][row], reason);
  return true;
}
