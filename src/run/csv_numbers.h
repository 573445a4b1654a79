// Writes numbers as cells of a CSV file, with R's NA, Inf and -Inf.
#ifndef TGM_RUN_CSV_NUMBERS_H
#define TGM_RUN_CSV_NUMBERS_H

#include "src/run/decimal.h"

#include <stdio.h>

enum { RESULT_DIGITS = 12 };

void write_csv_number(FILE *stream, double value, int digits);
// Each value after a comma.
void write_csv_numbers(FILE *stream, const double *values, size_t count, int digits);
// The same, and then the end of the line.
void finish_csv_row(FILE *stream, const double *values, size_t count, int digits);
// Whole lines, from values that are laid out by rows.
void write_csv_rows(FILE *stream, const double *values, size_t rows, size_t width, int digits);

#endif
