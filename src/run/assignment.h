// Values that settings give to the elements of a model's random quantities.
#ifndef TGM_RUN_ASSIGNMENT_H
#define TGM_RUN_ASSIGNMENT_H

#include "src/compile/compile.h"
#include "src/run/settings.h"

typedef struct Assignment Assignment;

Assignment *assignment_new(Arena *arena, const Compiled *compiled);

// The quantity that a setting names, whole or in one element; or NULL.
const Quantity *setting_quantity(Arena *arena, const Compiled *compiled, const Setting *setting);

// One value serves all the elements that are named. Returns what is wrong, or NULL.
const char *assignment_add(Assignment *assignment, const Quantity *quantity,
                           const Setting *setting);

// By element of the variable, with NaN where there is none; or NULL if it has none at all.
const double *assignment_values(const Assignment *assignment, const Variable *variable);

#endif
