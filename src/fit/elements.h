// Ties the elements of the DAG's variables to the names that the user knows them by.
#ifndef TGM_FIT_ELEMENTS_H
#define TGM_FIT_ELEMENTS_H

#include "runtime/laplace/laplace.h"
#include "src/compile/compile.h"
#include "src/run/settings.h"

// "b[intercept]"
const char *variable_element_name(Arena *arena, const Compiled *compiled, Index variable,
                                  Index element);

// The elements that the settings give values to. On failure: errors that begin with `source`, and
// false.
bool elements_of_settings(Inputs *inputs, const Compiled *compiled, const char *source,
                          const Settings *settings, ElementList *elements);

#endif
