// Prints a fit: its estimates, its criteria and its verdict.
#ifndef TGM_CLI_FIT_RESULTS_H
#define TGM_CLI_FIT_RESULTS_H

#include "src/store/stored_fit.h"

// Its warnings go to the folder's messages.
void print_fit(const StoredFit *fit);

#endif
