// What a graph file says, pair by pair, and the readers of each text format.
#ifndef TGM_GRAPH_NEIGHBOUR_PAIRS_H
#define TGM_GRAPH_NEIGHBOUR_PAIRS_H

#include "src/data/text_grid.h"
#include "src/graph/graph.h"
#include "src/text/number.h"

// `from` has the neighbour `to`; or, if that is NULL, is merely a node.
typedef struct NeighbourPair {
  const char *from, *to;
  size_t line;
  double weight; // see weights.h
} NeighbourPair;

typedef struct PairReader {
  Inputs *inputs;
  const GraphRequest *request;
  const char *path;
  Arena *scratch; // of `list`
  LIST(NeighbourPair) list;
  bool undirected;    // the format lets a pair be given in one direction only
  bool omits_islands; // as the tables of neighbours that a GIS exports do
  bool by_position;   // the ids are only the nodes' numbers in the file
  bool has_weights;
} PairReader;

static inline void add_pair(PairReader *reader, const char *from, const char *to, size_t line) {
  PUSH(reader->scratch, reader->list, (NeighbourPair){from, to, line, 1});
}

#define READER_ERROR(reader, line, ...)                                                            \
  report_error((reader)->inputs->messages, span_in_file((reader)->path, line), __VA_ARGS__)
#define READER_WARNING(reader, line, ...)                                                          \
  report_warning((reader)->inputs->messages, span_in_file((reader)->path, line), __VA_ARGS__)

// The ids 1 to `count`.
const char **numbered_ids(PairReader *reader, size_t count);

// A reader that fails has reported why. One that finds another format has changed nothing.
typedef enum ReadStatus { READ_DONE, READ_FAILED, READ_OTHER_FORMAT } ReadStatus;

ReadStatus read_swm(PairReader *reader, const InputFile *file);
ReadStatus read_geobugs(PairReader *reader, const Source *source);
ReadStatus read_json_lists(PairReader *reader, const Source *source);
ReadStatus read_matrix_market(PairReader *reader, const Source *source);
ReadStatus read_neighbour_lists(PairReader *reader, const Source *source); // GAL, INLA, GWT, Stata
ReadStatus read_typed_lines(PairReader *reader, const Source *source);     // "A: B, C" and "A - B"
ReadStatus read_matrix(PairReader *reader, const TextGrid *grid, size_t first_row);
ReadStatus read_edge_list(PairReader *reader, const TextGrid *grid, size_t first_row);

// A row for each area, with its neighbours in further columns or listed in a cell. Unless
// `certain`, the cells must show that this is what they are.
ReadStatus read_neighbour_rows(PairReader *reader, const TextGrid *grid, bool certain);

static inline bool is_data_id(const PairReader *reader, const char *text) {
  return reader->request->data_ids && labels_find(reader->request->data_ids, text) != NO_INDEX;
}

static inline bool is_comment_row(const TextGrid *grid, size_t row) {
  const char *cell = grid_cell(grid, row, 0);
  const Row cells = grid->rows.items[row];
  return cell[0] == '#' && !cells.quoted && (cells.count == 1 || !cell[1] || cell[1] == ' ');
}

static inline bool is_number(const char *text) {
  double value;
  return number_parse(text, &value);
}

// Lists self-loops, repeats and one-way neighbours. On failure: errors, and NULL.
const Graph *graph_of_pairs(const PairReader *reader);

#endif
