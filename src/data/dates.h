// Calendar dates, as numbers that can index time.
#ifndef TGM_DATA_DATES_H
#define TGM_DATA_DATES_H

#include "runtime/base/arena.h"

// How to read 01/02/2024. Other forms do not depend on it.
typedef enum DateOrder { DAY_FIRST, MONTH_FIRST } DateOrder;

typedef struct Date {
  int year, month;
  int day;         // 0 in a date that names only a month
  int second;      // of the day
  bool short_year; // it had two digits, so its century and its position are guesses
} Date;

bool date_parse(const char *text, DateOrder order, Date *date);

// Days since 1970-01-01, or months since 1970-01 if it names only a month.
double date_number(Date date);
Date date_of_day(double days);
Date date_of_month(double months);
// Whether so many days from 1970 fall in a year of four digits, as date_of_day requires.
bool day_in_range(double days);
// Whether no two dates differ within a period of so many months, so that the period can stand for
// its date. NaN is passed over.
bool one_date_per_period(Arena *arena, const double *days, size_t count, int months);

// ISO 8601: 2024-03-09, 2024-03 or 2024-03-09T14:30:00.
char *date_text(Arena *arena, Date date);

#endif
