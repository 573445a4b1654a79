// Writes a run's results as CSV: its summary, draws, criteria and pointwise scores.
#ifndef TGM_RUN_CSV_FILES_H
#define TGM_RUN_CSV_FILES_H

#include "src/run/analysis.h"

// On failure: an error, and false.
bool write_csv_files(const Analysis *analysis);

#endif
