// Shows a cross-validation in the terminal.
#ifndef TGM_CLI_CV_RESULTS_H
#define TGM_CLI_CV_RESULTS_H

#include "src/cli/command.h"
#include "src/compare/cv/result.h"
#include "src/store/destination.h"

void print_cv_scheme(Arena *arena, const CvResult *result);
void print_cv_results(Arena *arena, Messages *messages, const CvResult *result);

// What `tgmc summary` does with cross-validations: pools them, prints them, and saves them if the
// destination has a path.
ExitStatus summarise_cv(const Invocation *invocation, const Destination *destination);

#endif
