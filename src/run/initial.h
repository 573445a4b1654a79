// Starting values from `--init`, in the form that a chain takes them.
#ifndef TGM_RUN_INITIAL_H
#define TGM_RUN_INITIAL_H

#include "src/compile/compile.h"

// Sets of values, each as ChainOptions.initial. The chains take them in turn.
typedef LIST(const double *const *) InitialValues;

// `text` is a file, or a list as settings_parse reads it. On failure: errors, and false.
bool initial_read(Inputs *inputs, const Compiled *compiled, const char *text,
                  InitialValues *initial);

#endif
