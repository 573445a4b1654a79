// What a graph file says, pair by pair, and the readers of each text format.
#ifndef TGM_GRAPH_LINKS_H
#define TGM_GRAPH_LINKS_H

#include "src/data/text_grid.h"
#include "src/graph/graph.h"

// `from` has the neighbour `to`; or, if that is NULL, is merely a node.
typedef struct NeighbourPair {
  const char *from, *to;
  size_t line;
} NeighbourPair;

typedef struct Links {
  Inputs *inputs;
  const GraphRequest *request;
  const char *path;
  Arena *scratch; // of `list`
  LIST(NeighbourPair) list;
  bool once_is_enough; // the format lets a pair be given in one direction only
  bool by_position;    // the ids are only the nodes' numbers in the file
} Links;

static inline void links_add(Links *links, const char *from, const char *to, size_t line) {
  PUSH(links->scratch, links->list, (NeighbourPair){from, to, line});
}

#define LINKS_ERROR(links, line, ...)                                                              \
  report_error((links)->inputs->messages, span_in_file((links)->path, line), __VA_ARGS__)
#define LINKS_WARNING(links, line, ...)                                                            \
  report_warning((links)->inputs->messages, span_in_file((links)->path, line), __VA_ARGS__)

// The ids 1 to `count`.
const char **links_numbers(Links *links, size_t count);

// A reader that fails has reported why. One that finds another format has changed nothing.
typedef enum Reading { READING_DONE, READING_FAILED, READING_OTHER_FORMAT } Reading;

Reading read_geobugs(Links *links, const Source *source);
Reading read_neighbour_lists(Links *links, const Source *source); // GAL, INLA and GWT
Reading read_matrix(Links *links, const TextGrid *grid, size_t first_row);
Reading read_edge_list(Links *links, const TextGrid *grid, size_t first_row);

// Lists self-loops, repeats and one-way neighbours. On failure: errors, and NULL.
const Graph *links_graph(const Links *links);

#endif
