// Numbers as a report prints them.
#ifndef TGM_REPORT_NUMBERS_H
#define TGM_REPORT_NUMBERS_H

#include "runtime/base/arena.h"

// To the precision that suits a spread of `scale`; a dash for NaN.
const char *number_at_scale(Arena *arena, double value, double scale);
const char *number_fixed(Arena *arena, double value, int decimals);
// A round number, in few characters.
const char *number_short(Arena *arena, double value);

#endif
