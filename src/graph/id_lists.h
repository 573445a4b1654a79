// The ids in a cell such as "B, C", "B;C", "['B', 'C']" or R's "c(2, 3)" and "2:4".
#ifndef TGM_GRAPH_ID_LISTS_H
#define TGM_GRAPH_ID_LISTS_H

#include "src/graph/neighbour_pairs.h"
#include "src/text/text_list.h"

// An id may itself hold a comma or a space, so cells are split by what the known ids are.
typedef struct IdSplitter {
  const PairReader *reader;
  Labels areas;  // those that have a row
  char marks[8]; // that may divide a list, being in no area's id
} IdSplitter;

IdSplitter id_splitter(const PairReader *reader, const char *const *areas, size_t count);

// Whether it has a row, or is in the data.
bool is_known_id(const IdSplitter *splitter, const char *id);

// Adds the cell's ids to `ids`, which is in the reader's scratch arena. Padding, such as NA or 0,
// adds none.
void split_ids(const IdSplitter *splitter, const char *cell, TextList *ids);

#endif
