// What each fuzz target defines, and the harness calls with every input.
#ifndef TGM_TESTS_FUZZ_HARNESS_H
#define TGM_TESTS_FUZZ_HARNESS_H

#include "src/data/inputs.h"

// `inputs` are sealed, and hold only `file`. Returns whether it was accepted: the harness insists
// on an error exactly when it was not.
bool fuzz_read(Inputs *inputs, const InputFile *file);

// Takes from `rest` what comes before its first form feed, as a file of this name.
InputFile fuzz_take_part(InputFile *rest, const char *name);

#endif
