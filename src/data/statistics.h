// The data files of Stata, SPSS and SAS, with their value labels, missing codes and dates.
#ifndef TGM_DATA_STATISTICS_H
#define TGM_DATA_STATISTICS_H

#include "src/data/formats.h"
#include "src/data/typed_table.h"

// For a file that is_statistics_file. On failure: errors, and NULL.
const Table *statistics_table_read(Inputs *inputs, const InputFile *file);

typedef struct ValueLabel {
  double number;    // the code of a numeric variable
  const char *code; // or else that of a string variable
  const char *label;
} ValueLabel;

// In the order of their codes, once the file has been read.
typedef LIST(ValueLabel) ValueLabels;

int value_label_order(const void *a, const void *b);

// A variable as the file stores it, but for its missing codes.
typedef struct StoredVariable {
  const char *name, *format, *label_set;
  bool is_string;
  LIST(double) numbers;       // NaN where missing
  LIST(const char *) strings; // NULL where missing
  const char *missing_code;   // the first value that is declared to mean missing; or NULL
  size_t missing_code_row;
} StoredVariable;

// The variable as its format and its labels, which may be NULL, would show it.
TypedColumn variable_as_column(Arena *arena, const char *path, StatisticsFormat format,
                               const StoredVariable *variable, const ValueLabels *labels);

#endif
