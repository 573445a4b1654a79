// Puts doubles in order, in time proportional to their number.
#ifndef TGM_STATS_SORT_H
#define TGM_STATS_SORT_H

#include "runtime/base/index.h"

typedef struct Sorter Sorter;

Sorter *sorter_new(Arena *arena, size_t capacity);

// sorted[i] = values[order[i]], ascending. No value may be NaN.
void sort_doubles(Sorter *sorter, const double *values, size_t count, double *sorted, Index *order);

#endif
