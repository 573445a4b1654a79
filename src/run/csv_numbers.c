// Gathers the digits of many cells for each call of the stream.
#include "src/run/csv_numbers.h"

void write_csv_number(FILE *stream, double value, int digits) {
  char text[DECIMAL_SIZE];
  (void)fwrite(text, 1, (size_t)(write_decimal(text, value, digits) - text), stream);
}

void write_csv_numbers(FILE *stream, const double *values, size_t count, int digits) {
  char text[32 * DECIMAL_SIZE], *end = text;
  for (size_t i = 0; i < count; i++) {
    *end++ = ',';
    end = write_decimal(end, values[i], digits);
    if (i + 1 < count && end + 1 + DECIMAL_SIZE < text + sizeof text) continue;
    (void)fwrite(text, 1, (size_t)(end - text), stream);
    end = text;
  }
}

void finish_csv_row(FILE *stream, const double *values, size_t count, int digits) {
  write_csv_numbers(stream, values, count, digits);
  (void)fputc('\n', stream);
}
