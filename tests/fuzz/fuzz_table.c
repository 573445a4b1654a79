// Tables: delimited text in any encoding, and workbooks.
#include "src/data/table.h"
#include "tests/fuzz/harness.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  const Table *table = table_read(inputs, file);
  for (size_t j = 0; table && j < table->column_count; j++) {
    const Column *column = &table->columns[j];
    if (column->stray_row != SIZE_MAX && !column->text[column->stray_row]) abort();
    for (size_t row = 0; column->number && row < table->row_count; row++)
      if (column->text[row] ? !isfinite(column->number[row]) : !isnan(column->number[row])) abort();
  }
  return table;
}
