// Gathers the digits of many cells for each call of the stream.
#include "src/run/csv_numbers.h"

void write_csv_number(FILE *stream, double value, int digits) {
  char text[DECIMAL_SIZE];
  (void)fwrite(text, 1, (size_t)(write_decimal(text, value, digits) - text), stream);
}

typedef struct Cells {
  FILE *stream;
  char *end, text[100 * DECIMAL_SIZE];
} Cells;

static void flush_cells(Cells *cells) {
  (void)fwrite(cells->text, 1, (size_t)(cells->end - cells->text), cells->stream);
  cells->end = cells->text;
}

// There is always room for one more character.
static void add_number(Cells *cells, double value, int digits) {
  if (cells->text + sizeof cells->text - cells->end <= DECIMAL_SIZE + 1) flush_cells(cells);
  cells->end = write_decimal(cells->end, value, digits);
}

void write_csv_numbers(FILE *stream, const double *values, size_t count, int digits) {
  Cells cells;
  cells.stream = stream, cells.end = cells.text;
  for (size_t i = 0; i < count; i++) {
    *cells.end++ = ',';
    add_number(&cells, values[i], digits);
  }
  flush_cells(&cells);
}

void finish_csv_row(FILE *stream, const double *values, size_t count, int digits) {
  write_csv_numbers(stream, values, count, digits);
  (void)fputc('\n', stream);
}

void write_csv_rows(FILE *stream, const double *values, size_t rows, size_t width, int digits) {
  Cells cells;
  cells.stream = stream, cells.end = cells.text;
  for (size_t row = 0; row < rows; row++)
    for (size_t i = 0; i < width; i++) {
      add_number(&cells, values[row * width + i], digits);
      *cells.end++ = i + 1 < width ? ',' : '\n';
    }
  flush_cells(&cells);
}
