// Sorted sets of distinct labels: the ids of areas, the levels of a factor.
#ifndef TGM_DATA_LABELS_H
#define TGM_DATA_LABELS_H

#include "runtime/base/index.h"

typedef struct NumericLabel {
  double number;
  Index position;
} NumericLabel;

// Labels sort numerically if all are numbers, and otherwise by bytes.
typedef struct Labels {
  size_t count;
  const char *const *text;
  const double *number; // NULL unless all are numbers
  // Where only some are numbers: those, in numerical order.
  const NumericLabel *numeric;
  size_t numeric_count;
} Labels;

// The distinct values among `cells`. If `position` is not NULL, position[i] is where cells[i] went,
// or NO_INDEX for a NULL cell.
Labels labels_of(Arena *arena, const char *const *cells, size_t count, Index *position);

// Where `text` is, or NO_INDEX. Failing an exact match, a number matches the one label that is the
// same number, so 06037, 6037 and 6037.0 find each other.
Index labels_find(const Labels *labels, const char *text);

#endif
