// Files that open with the number of nodes. GAL and INLA then give each node's id, its number of
// neighbours and their ids, and differ only in line breaks. GWT gives lines of id, id and weight.
// Stata gives a line for each node: its row of the matrix, or its id and its neighbours.
#include "src/graph/neighbour_pairs.h"

#include "src/graph/tokens.h"
#include "src/graph/weights.h"
#include "src/text/listing.h"

#include <math.h>
#include <string.h>

// Why the tokens are not lists of neighbours; `reason` is NULL if they are.
typedef struct ParseError {
  size_t line;
  const char *reason;
} ParseError;

// "49", or GeoDa's "0 49 columbus POLYID", where some programs write 1 for the 0.
static bool read_header(const Tokens *tokens, bool by_extension, size_t *nodes) {
  const GraphToken *token = tokens->list.items;
  if (tokens->header == 0) return false;
  if (tokens->header == 1) return read_count(token[0].text, nodes);
  const bool flag = strcmp(token[0].text, "0") == 0 ||
                    (strcmp(token[0].text, "1") == 0 && (by_extension || tokens->header > 3));
  return flag && read_count(token[1].text, nodes) &&
         (tokens->header == 2 || (*nodes > 1 && (by_extension || !is_number(token[2].text))));
}

static ParseError check_ids(PairReader *reader) {
  const char **ids = NEW(reader->scratch, const char *, reader->list.count);
  Index *position = NEW(reader->scratch, Index, reader->list.count);
  for (size_t i = 0; i < reader->list.count; i++)
    if (!reader->list.items[i].to) ids[i] = reader->list.items[i].from;
  const Labels nodes = labels_of(reader->scratch, ids, reader->list.count, position);
  bool *seen = NEW(reader->scratch, bool, nodes.count);
  for (size_t i = 0; i < reader->list.count; i++) {
    const NeighbourPair link = reader->list.items[i];
    if (link.to && labels_find(&nodes, link.to) == NO_INDEX)
      return (ParseError){link.line,
                          arena_format(reader->scratch,
                                       "%s has the neighbour %s, which has no entry of its own",
                                       link.from, link.to)};
    if (link.to) continue;
    if (seen[position[i]])
      return (ParseError){link.line,
                          arena_format(reader->scratch, "%s has a second entry here", link.from)};
    seen[position[i]] = true;
  }
  reader->by_position = nodes.number && (nodes.number[0] == 0 || nodes.number[0] == 1) &&
                        nodes.number[nodes.count - 1] - nodes.number[0] + 1 == (double)nodes.count;
  return (ParseError){0};
}

static ParseError read_lists(PairReader *reader, const Tokens *tokens, size_t nodes) {
  const GraphToken *token = tokens->list.items + tokens->header,
                   *end = tokens->list.items + tokens->list.count;
  Arena *scratch = reader->scratch;
  // Where an entry starts each line, a wrong count shows at once.
  const bool one_word_a_line = end - token > 1 && token[0].line != token[1].line;
  for (size_t node = 0; node < nodes; node++) {
    size_t count;
    if (end - token < 2)
      return (ParseError){
          end[-1].line,
          arena_format(scratch,
                       "the file ends after %zu of the %zu nodes that its first line promises",
                       node, nodes)};
    const GraphToken id = token[0];
    if (!read_count(token[1].text, &count))
      return (ParseError){id.line,
                          arena_format(scratch, "`%s` should be the number of neighbours of %s",
                                       token[1].text, id.text)};
    token += 2;
    const size_t left = (size_t)(end - token);
    if (count > left ||
        (!one_word_a_line && count < left && token[count].line == (token + count - 1)->line))
      return (ParseError){
          id.line, arena_format(scratch, "%s is said to have %s, but a different number follow",
                                id.text, counted(scratch, count, "neighbour"))};
    add_pair(reader, id.text, NULL, id.line);
    for (; count > 0; count--, token++)
      add_pair(reader, id.text, token->text, token->line);
  }
  if (token < end)
    return (ParseError){
        token->line,
        arena_format(scratch, "the file goes on after the %zu nodes that its first line promises",
                     nodes)};
  return nodes > 0 ? check_ids(reader) : (ParseError){0};
}

// The first line after the header that does not have three tokens, or 0.
static size_t first_line_not_triple(const Tokens *tokens) {
  const GraphToken *token = tokens->list.items;
  for (size_t i = tokens->header; i < tokens->list.count; i += 3)
    if (i + 2 >= tokens->list.count || token[i].line != token[i + 2].line ||
        (i + 3 < tokens->list.count && token[i + 3].line == token[i].line))
      return token[i].line;
  return 0;
}

// GWT leaves islands out. They are known if the ids run from 1, or if the data name the rest.
static bool add_islands(PairReader *reader, const Labels *seen, size_t nodes) {
  const Labels *data_ids = reader->request->data_ids;
  const char *const *all = NULL;
  if (data_ids && data_ids->count == nodes)
    all = data_ids->text;
  else if (seen->number && seen->count > 0 && seen->number[0] >= 1 &&
           seen->number[seen->count - 1] <= (double)nodes && nodes <= 100 * seen->count)
    all = numbered_ids(reader, nodes);
  size_t added = 0;
  for (size_t i = 0; all && i < nodes; i++)
    if (labels_find(seen, all[i]) == NO_INDEX) {
      add_pair(reader, all[i], NULL, 0);
      added++;
    }
  return seen->count + added == nodes;
}

static ReadStatus read_gwt(PairReader *reader, const Tokens *tokens, size_t nodes) {
  const GraphToken *token = tokens->list.items;
  const char **ids = NEW(reader->scratch, const char *, tokens->list.count);
  bool weighted = false;
  size_t zero_line = 0;
  for (size_t i = tokens->header; i < tokens->list.count; i += 3) {
    ids[i] = token[i].text;
    ids[i + 1] = token[i + 1].text;
    double weight;
    if (!number_parse(token[i + 2].text, &weight)) weight = NAN;
    add_weighted_pair(reader, ids[i], ids[i + 1], weight, token[i].line);
    if (reader->request->weighted) continue;
    weighted |= weight != 1;
    if (weight == 0 && zero_line == 0 && strcmp(ids[i], ids[i + 1]) != 0) zero_line = token[i].line;
  }
  if (zero_line > 0)
    READER_WARNING(reader, zero_line,
                   "each line is read as a pair of neighbours, even with 0 as here, since GeoDa "
                   "writes distances; delete any that is not");
  else if (weighted)
    report_note(reader->inputs->messages, span_in_file(reader->path, 0),
                "the weights are ignored: each line is a pair of neighbours");
  const Labels seen = labels_of(reader->scratch, ids, tokens->list.count, NULL);
  if (seen.count == nodes || add_islands(reader, &seen, nodes)) return READ_DONE;
  READER_ERROR(reader, token[0].line,
               "this line promises %zu nodes, but the pairs name %zu; correct it, or use a GAL "
               "file, which names its islands",
               nodes, seen.count);
  return READ_FAILED;
}

static TextGrid grid_of_lines(const PairReader *reader, const Tokens *tokens) {
  TextGrid grid = {.arena = reader->scratch, .path = reader->path, .separator = ' '};
  for (size_t i = tokens->header; i < tokens->list.count;) {
    for (const size_t end = i + tokens_on_line(tokens, i); i < end; i++)
      grid_add_cell(&grid, tokens->list.items[i].text);
    grid_end_row(&grid, tokens->list.items[i - 1].line, false);
  }
  return grid;
}

// With or without a column of ids.
static bool is_matrix(const TextGrid *grid) {
  const size_t size = grid->rows.count, width = grid->rows.items[0].count;
  double diagonal = 0;
  for (size_t i = 0; i < size; i++)
    if (width < size || width > size + 1 || grid->rows.items[i].count != width ||
        !number_parse(grid_cell(grid, i, width - size + i), &diagonal) || diagonal != 0)
      return false;
  return true;
}

// An INLA file with a slip in it has the same lines, but their second words count the rest.
static bool has_counts(const TextGrid *grid) {
  size_t agreeing = 0, count;
  for (size_t i = 0; i < grid->rows.count; i++)
    agreeing += read_count(grid_cell(grid, i, 1), &count) && count + 2 == grid->rows.items[i].count;
  return 2 * agreeing >= grid->rows.count;
}

// Whether each word after a line's first is the first of another line, which lists it in turn.
static bool lists_are_mutual(Arena *scratch, const TextGrid *grid) {
  enum { LONGEST_LIST = 500 };
  const size_t count = grid->rows.count;
  const char **firsts = NEW(scratch, const char *, count);
  Index *position = NEW(scratch, Index, count), *row_of = NEW(scratch, Index, count);
  for (size_t i = 0; i < count; i++)
    firsts[i] = grid_cell(grid, i, 0);
  const Labels ids = labels_of(scratch, firsts, count, position);
  for (Index i = 0; i < count; i++)
    row_of[position[i]] = i;
  for (size_t i = 0; i < count; i++)
    for (size_t j = 1; j < grid->rows.items[i].count; j++) {
      const Index id = labels_find(&ids, grid_cell(grid, i, j));
      if (id == NO_INDEX || id == position[i] || j > LONGEST_LIST) return false;
      size_t k = grid->rows.items[row_of[id]].count - 1;
      while (k > 0 && strcmp(grid_cell(grid, row_of[id], k), firsts[i]) != 0)
        k--;
      if (k == 0) return false;
    }
  return ids.count == count;
}

static ReadStatus read_stata(PairReader *reader, const Tokens *tokens, size_t nodes, bool triples) {
  const TextGrid grid = grid_of_lines(reader, tokens);
  if (tokens->header != 1 || nodes == 0 || grid.rows.count != nodes) return READ_OTHER_FORMAT;
  if (is_matrix(&grid)) return read_matrix(reader, &grid, 0);
  const bool lists = (!triples && !has_counts(&grid)) || lists_are_mutual(reader->scratch, &grid);
  return lists ? read_neighbour_rows(reader, &grid, true) : READ_OTHER_FORMAT;
}

ReadStatus read_neighbour_lists(PairReader *reader, const Source *source) {
  enum { HEADER_BYTES = 4096 };
  Arena *scratch = reader->scratch;
  const bool gwt = name_ends_with(reader->path, ".gwt") || name_ends_with(reader->path, ".kwt");
  const bool named = gwt || name_ends_with(reader->path, ".gal");
  size_t nodes;
  Tokens tokens = tokenise(
      scratch, arena_text(scratch, source->text, strnlen(source->text, HEADER_BYTES)), '#', false);
  if (!read_header(&tokens, named, &nodes)) return READ_OTHER_FORMAT;
  tokens =
      tokenise(scratch, arena_text(reader->inputs->arena, source->text, source->length), '#', true);
  if (!read_header(&tokens, named, &nodes)) return READ_OTHER_FORMAT;
  const size_t odd_line = first_line_not_triple(&tokens);
  ParseError error = {odd_line, "each line of a GWT file is two ids and a weight"};
  if (!gwt) error = read_lists(reader, &tokens, nodes);
  if (!error.reason) return READ_DONE;
  reader->list.count = 0;
  const ReadStatus stata =
      named ? READ_OTHER_FORMAT : read_stata(reader, &tokens, nodes, odd_line == 0);
  if (stata != READ_OTHER_FORMAT) return stata;
  if (odd_line == 0 && tokens.list.count > tokens.header) return read_gwt(reader, &tokens, nodes);
  // "0 5" may be the first pair of an edge list.
  if (!named && (tokens.header == 2 || (tokens.header > 2 && *tokens.list.items[0].text == '1')))
    return READ_OTHER_FORMAT;
  READER_ERROR(reader, error.line, "%s", error.reason);
  return READ_FAILED;
}
