// Without ReadStat the files of Stata, SPSS and SAS are refused.
#include "src/data/statistics.h"
#include "src/without/without.h"

const Table *statistics_table_read(Inputs *inputs, const InputFile *file) {
  (void)refuse_file(inputs, file, "readstat",
                    "read the files of Stata, SPSS or SAS; save this as CSV");
  return NULL;
}
