// Reads dates in the Gregorian calendar: year first, year last, and with English months.
#include "src/data/dates.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { DAY_SECONDS = 86400 };

static const char *const month_names[] = {"january",   "february", "march",    "april",
                                          "may",       "june",     "july",     "august",
                                          "september", "october",  "november", "december"};

// A run of digits, or a month's name with `digits` 0.
typedef struct DateField {
  int value, digits;
} DateField;

static bool read_part(const char **at, DateField *part) {
  *part = (DateField){0};
  for (; isdigit((unsigned char)**at) && part->digits < 5; ++*at, part->digits++)
    part->value = 10 * part->value + (**at - '0');
  if (part->digits > 0) return true;
  size_t letters = 0;
  while (isalpha((unsigned char)(*at)[letters]))
    letters++;
  for (int month = 0; letters >= 3 && month < 12; month++)
    if (strncasecmp(*at, month_names[month], letters) == 0) part->value = month + 1;
  *at += letters;
  return part->value > 0;
}

// What follows the date: nothing, or a time such as " 14:30", "T14:30:00.0Z" or " 2:30 PM".
static bool read_time(const char *at, int *second) {
  *second = 0;
  if (!*at) return true;
  if (*at != ' ' && *at != 'T') return false;
  int clock[3] = {0}, count = 0;
  do {
    DateField part;
    at++;
    if (!read_part(&at, &part) || part.digits == 0 || part.value > 59) return false;
    clock[count++] = part.value;
  } while (count < 3 && *at == ':');
  if (*at == '.') at += 1 + strspn(at + 1, "0");
  at += *at == ' ';
  const bool afternoon = strcasecmp(at, "PM") == 0;
  if (afternoon || strcasecmp(at, "AM") == 0)
    clock[0] = clock[0] % 12 + 12 * afternoon;
  else if (*at && strcmp(at, "Z") != 0 && strcmp(at, "UTC") != 0 && strcmp(at, "+00:00") != 0)
    return false;
  *second = 3600 * clock[0] + 60 * clock[1] + clock[2];
  return count > 1 && clock[0] < 24;
}

static int days_in_month(int year, int month) {
  static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  return days[month - 1] + (month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

static bool assemble(DateField year, DateField month, DateField day, Date *date) {
  date->short_year = year.digits == 2;
  date->year = year.value + (date->short_year ? 2000 : 0);
  date->month = month.value;
  date->day = day.value;
  return (year.digits == 4 || year.digits == 2) && date->year >= 1000 && month.digits <= 2 &&
         month.value >= 1 && month.value <= 12 && day.digits > 0 && day.digits <= 2 &&
         day.value >= 1 && day.value <= days_in_month(date->year, month.value);
}

static bool assemble_month(DateField first, char mark, DateField second, Date *date) {
  const bool iso = first.digits == 4 && mark == '-' && second.digits == 2;
  if (!iso && (first.digits != 0 || second.digits != 4)) return false;
  const bool valid = assemble(iso ? first : second, iso ? second : first, (DateField){1, 1}, date);
  date->day = date->second = 0;
  return valid;
}

bool date_parse(const char *text, DateOrder order, Date *date) {
  DateField part[3];
  char mark = 0;
  for (size_t i = 0; i < 2; i++) {
    if (!read_part(&text, &part[i])) return false;
    if (i == 1 && !*text) return assemble_month(part[0], mark, part[1], date);
    const size_t gap = strspn(text, "-/., ");
    const bool named = part[0].digits == 0 || (i == 1 && part[1].digits == 0);
    if (gap == 0 || gap > 2 || (i == 1 && !named && (*text != mark || mark == ' ' || mark == ',')))
      return false;
    mark = *text;
    text += gap;
  }
  if (!read_part(&text, &part[2]) || !read_time(text, &date->second)) return false;
  if (part[0].digits == 4) return assemble(part[0], part[1], part[2], date);
  const bool month_first =
      part[0].digits == 0 || (part[1].digits != 0 && mark != '.' && order == MONTH_FIRST);
  return assemble(part[2], part[!month_first], part[month_first], date);
}

double date_number(Date date) {
  if (date.day == 0) return 12 * (date.year - 1970) + date.month - 1;
  const int past = date.year - 1, days_to_1970 = 719162;
  int days = 365 * past + past / 4 - past / 100 + past / 400 - days_to_1970 + date.day - 1;
  for (int month = 1; month < date.month; month++)
    days += days_in_month(date.year, month);
  return days + (double)date.second / DAY_SECONDS;
}

Date date_of_day(double days) {
  const double seconds = round(days * DAY_SECONDS), whole = floor(seconds / DAY_SECONDS);
  Date date = {.year = 1971 + (int)floor(whole / 365.2425), .month = 1, .day = 1};
  while (date_number(date) > whole)
    date.year--;
  date.day += (int)(whole - date_number(date));
  for (; date.day > days_in_month(date.year, date.month); date.month++)
    date.day -= days_in_month(date.year, date.month);
  date.second = (int)(seconds - whole * DAY_SECONDS);
  return date;
}

Date date_of_month(double months) {
  const double years = floor(months / 12);
  return (Date){.year = 1970 + (int)years, .month = 1 + (int)(months - 12 * years)};
}

bool day_in_range(double days) {
  return days >= date_number((Date){.year = 1000, .month = 1, .day = 1}) &&
         days <= date_number((Date){.year = 9999, .month = 12, .day = 31});
}

bool one_date_per_period(Arena *arena, const double *days, size_t count, int months) {
  Arena *scratch = arena_child(arena);
  const double **seen = NEW(scratch, const double *, (size_t)12 * 10000); // by period
  bool single = true;
  for (size_t i = 0; single && i < count; i++) {
    if (isnan(days[i])) continue;
    if (!(single = day_in_range(days[i]))) break;
    const Date date = date_of_day(days[i]);
    const double **first = &seen[(12 * date.year + date.month - 1) / months];
    if (!*first) *first = &days[i];
    single = **first == days[i];
  }
  arena_free(scratch);
  return single;
}

char *date_text(Arena *arena, Date date) {
  if (date.day == 0) return arena_format(arena, "%04d-%02d", date.year, date.month);
  if (date.second == 0)
    return arena_format(arena, "%04d-%02d-%02d", date.year, date.month, date.day);
  return arena_format(arena, "%04d-%02d-%02dT%02d:%02d:%02d", date.year, date.month, date.day,
                      date.second / 3600, date.second / 60 % 60, date.second % 60);
}
