// Matrix Market's coordinate format, as R's writeMM and SciPy's mmwrite give a sparse matrix: a
// line of rows, columns and entries, then each entry's row, column and, unless a pattern, value.
#include "src/graph/neighbour_pairs.h"

#include "src/data/limits.h"
#include "src/graph/tokens.h"
#include "src/graph/weights.h"

#include <string.h>

static ReadStatus refuse(const PairReader *reader, size_t line) {
  READER_ERROR(reader, line,
               "a Matrix Market file must be a square matrix in coordinate format, with as many "
               "lines of row, column and value as it promises");
  return READ_FAILED;
}

ReadStatus read_matrix_market(PairReader *reader, const Source *source) {
  if (strncmp(source->text, "%%MatrixMarket", strlen("%%MatrixMarket")) != 0)
    return READ_OTHER_FORMAT;
  Arena *scratch = reader->scratch;
  const Tokens tokens =
      tokenise(scratch, arena_text(scratch, source->text, source->length), '%', true);
  const GraphToken *token = tokens.list.items;
  size_t size, columns, entries, row, column, weighted = 0;
  if (tokens.header != 3 || !read_count(token[0].text, &size) || size > MAX_ROWS ||
      !read_count(token[1].text, &columns) || columns != size ||
      !read_count(token[2].text, &entries))
    return refuse(reader, 0);
  const char **ids = numbered_ids(reader, size);
  for (size_t i = 0; i < size; i++)
    add_pair(reader, ids[i], NULL, token[0].line);
  for (size_t i = tokens.header, count; i < tokens.list.count; i += count, entries--) {
    count = tokens_on_line(&tokens, i);
    double value = 1;
    if (entries == 0 || count < 2 || count > 3 || !read_count(token[i].text, &row) ||
        !read_count(token[i + 1].text, &column) || row - 1 >= size || column - 1 >= size ||
        (count == 3 && !number_parse(token[i + 2].text, &value)))
      return refuse(reader, token[i].line);
    if (value != 0) add_weighted_pair(reader, ids[row - 1], ids[column - 1], value, token[i].line);
    if (value != 0 && value != 1 && weighted == 0) weighted = token[i].line;
  }
  if (entries > 0) return refuse(reader, 0);
  if (weighted > 0 && !reader->request->weighted)
    READER_WARNING(reader, weighted, "the values are ignored: all neighbours have the same weight");
  reader->undirected =
      strstr(arena_text(scratch, source->text, strcspn(source->text, "\n")), " symmetric");
  return READ_DONE;
}
