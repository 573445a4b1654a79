// Ids that are spelled in more than one way. `cells` may hold NULL, and `data_ids` may be NULL.
#ifndef TGM_GRAPH_ID_SPELLINGS_H
#define TGM_GRAPH_ID_SPELLINGS_H

#include "src/data/inputs.h"
#include "src/data/labels.h"

// Each gives one spelling to ids that cannot be meant to differ, unless the data have both, and
// says so: those that differ only in the kind or number of their spaces; and 06037 and 6037.
void unify_spaces(Inputs *inputs, Span span, const Labels *data_ids, const char **cells,
                  size_t count);
void unify_numbers(Inputs *inputs, Span span, const Labels *data_ids, const char **cells,
                   size_t count);

typedef struct Misspelling {
  size_t cell;
  const char *meant; // NULL if none was found
} Misspelling;

// An id with no data that differs from another only in letter case; or a name that is in one
// cell, and a letter or two from one that has data. `position` gives each cell's place in `ids`.
Misspelling find_misspelling(Arena *scratch, const Labels *ids, const Labels *data_ids,
                             const Index *position, size_t count);

#endif
