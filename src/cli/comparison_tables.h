// Prints a comparison, for people or as CSV.
#ifndef TGM_CLI_COMPARISON_TABLES_H
#define TGM_CLI_COMPARISON_TABLES_H

#include "src/compare/comparison.h"

void print_comparison(const Comparison *comparison);
void print_comparison_csv(const Comparison *comparison);

// Each run's posterior predictive checks.
void print_checks(const Comparison *comparison);
void print_checks_csv(const Comparison *comparison);

#endif
