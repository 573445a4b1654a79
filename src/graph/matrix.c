// Square adjacency matrices, with labels above, beside, both or neither.
#include "src/graph/neighbour_pairs.h"

#include "src/data/numerals.h"
#include "src/graph/weights.h"
#include "src/text/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct Matrix {
  const TextGrid *grid;
  size_t size;
  size_t top, left; // where its entries start
  bool headed;
  size_t header_left; // where the labels start in the row above `top`
} Matrix;

// NaN if the cell is no entry.
static double entry_of(const char *cell) {
  char plain[NUMERAL_SIZE];
  double value;
  if (number_parse(cell, &value) || numeral_read(cell, ',', plain, &value)) return value;
  if (!*cell || strcasecmp(cell, "false") == 0) return 0;
  return strcasecmp(cell, "true") == 0 || strcasecmp(cell, "x") == 0 ? 1 : NAN;
}

static const char *cell_at(const Matrix *matrix, size_t i, size_t j) {
  return grid_cell(matrix->grid, matrix->top + i, matrix->left + j);
}

static const char *heading(const Matrix *matrix, size_t j) {
  const char *cell = grid_cell(matrix->grid, matrix->top - 1, matrix->header_left + j);
  return strncmp(cell, "# ", 2) == 0 ? cell + 2 : cell;
}

// A table of up to four columns may well be an edge list that happens to be square.
static bool could_be_edge_list(const Matrix *matrix, bool weighted) {
  if (matrix->size + matrix->left > 4) return false;
  if (matrix->size + matrix->left < 3) return true;
  for (size_t i = 0; i < matrix->size; i++)
    for (size_t j = 0; j < matrix->size; j++) {
      const double entry = entry_of(cell_at(matrix, i, j));
      if (!(entry >= 0 && (entry <= 1 || (weighted && i != j))) ||
          (matrix->headed && strcasecmp(heading(matrix, j), "to") == 0))
        return true;
    }
  return false;
}

static bool find_shape(const TextGrid *grid, size_t first, bool weighted, Matrix *matrix) {
  const size_t rows = grid_end(grid, first) - first;
  if (rows < 2) return false;
  size_t width = 0, extent = 0;
  for (size_t row = first; row < first + rows; row++) {
    if (grid->rows.items[row].count > width) width = grid->rows.items[row].count;
    if (grid->rows.items[row].extent > extent) extent = grid->rows.items[row].extent;
  }
  const Row top = grid->rows.items[first];
  if (top.extent == extent || top.extent + 1 == extent) width = extent;
  const char *corner = grid_cell(grid, first, 0);
  const bool short_header = top.count + 1 == width && grid->separator != SEPARATOR_WORKBOOK;
  *matrix = (Matrix){.grid = grid};
  if (width == rows) {
    matrix->headed =
        short_header || !*corner || isnan(entry_of(corner)) || strcasecmp(corner, "x") == 0;
    matrix->left = matrix->headed;
    matrix->header_left = !short_header;
  } else if (width + 1 == rows) {
    matrix->headed = true;
  } else if (width == rows + 1) {
    matrix->left = 1;
  } else {
    return false;
  }
  matrix->top = first + matrix->headed;
  matrix->size = rows - matrix->headed;
  return !could_be_edge_list(matrix, weighted);
}

// 1, 2, 3 or 0, 1, 2, or R's V1, V2, V3 or X1, X2, X3.
static bool only_count(const char *const *labels, size_t count) {
  double first = 0, value;
  for (size_t i = 0; i < count; i++) {
    if (!number_parse(labels[i] + strspn(labels[i], "VX"), &value)) return false;
    if (i == 0) first = value;
    if (value != first + (double)i) return false;
  }
  return first == 0 || first == 1;
}

static bool labels_are_sound(const PairReader *reader, const Matrix *matrix,
                             const char *const *labels) {
  Index *position = NEW(reader->scratch, Index, matrix->size);
  bool *seen = NEW(reader->scratch, bool, matrix->size);
  labels_of(reader->scratch, labels, matrix->size, position);
  for (size_t i = 0; i < matrix->size; i++) {
    if (!*labels[i])
      READER_ERROR(reader, 0,
                   "this matrix is not square, or lacks a label; delete any row or column that is "
                   "not an area's, such as totals");
    else if (seen[position[i]])
      READER_ERROR(reader, 0,
                   "this matrix has a repeated label `%s`; it must be square, and its labels "
                   "distinct",
                   labels[i]);
    if (!*labels[i] || seen[position[i]]) return false;
    seen[position[i]] = true;
  }
  return true;
}

// R turns "Ash Vale" into Ash.Vale as a column's name, and Stata into ashvale.
static bool same_letters(const char *a, const char *b) {
  for (;; a++, b++) {
    a += strspn(a, " ._-'"), b += strspn(b, " ._-'");
    if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b)) return *a == *b;
  }
}

// Respells the columns' labels as the rows'. R puts an X before one that starts with a digit.
static bool match_columns(const PairReader *reader, const Matrix *matrix, const char *const *rows,
                          const char **columns) {
  const Labels ids = labels_of(reader->scratch, rows, matrix->size, NULL);
  for (size_t j = 0; j < matrix->size; j++) {
    Index found = labels_find(&ids, columns[j]);
    if (found == NO_INDEX && columns[j][0] == 'X') found = labels_find(&ids, columns[j] + 1);
    if (found == NO_INDEX && !is_number(rows[j]) && same_letters(columns[j], rows[j]))
      found = labels_find(&ids, rows[j]);
    if (found == NO_INDEX) {
      READER_ERROR(reader, matrix->grid->rows.items[matrix->top - 1].line,
                   "the column `%s` has no row; a matrix has the same labels above and beside it",
                   columns[j]);
      return false;
    }
    columns[j] = ids.text[found];
  }
  return true;
}

static bool find_labels(PairReader *reader, const Matrix *matrix, const char ***rows,
                        const char ***columns) {
  const size_t size = matrix->size;
  *rows = NEW(reader->scratch, const char *, size);
  *columns = NEW(reader->scratch, const char *, size);
  for (size_t i = 0; i < size; i++) {
    (*rows)[i] = grid_cell(matrix->grid, matrix->top + i, 0);
    (*columns)[i] = matrix->headed ? heading(matrix, i) : "";
  }
  const bool rows_named = matrix->left > 0 && !only_count(*rows, size);
  const bool columns_named = matrix->headed && !only_count(*columns, size);
  if (rows_named && columns_named) {
    if (!match_columns(reader, matrix, *rows, *columns)) return false;
  } else if (columns_named) {
    *rows = *columns;
  } else if (rows_named) {
    *columns = *rows;
  } else {
    const char **numbers = numbered_ids(reader, size);
    if (matrix->headed && strcmp((*columns)[0], "0") == 0) numbers = *columns;
    if (matrix->left > 0 && strcmp((*rows)[0], "0") == 0) numbers = *rows;
    *rows = *columns = numbers;
  }
  return labels_are_sound(reader, matrix, *rows) && labels_are_sound(reader, matrix, *columns);
}

// A row may have any one fraction in place of 1. That is how a matrix of 0 and 1 comes out when it
// is standardised by row or, as Stata does it, by its largest eigenvalue.
static bool read_row(PairReader *reader, const Matrix *matrix, size_t i, const char *id,
                     const char *const *columns) {
  const Row row = matrix->grid->rows.items[matrix->top + i];
  if (row.count < matrix->left + matrix->size && matrix->grid->separator != SEPARATOR_WORKBOOK) {
    READER_ERROR(reader, row.line, "this row of the matrix has %zu entries, not %zu",
                 row.count - matrix->left, matrix->size);
    return false;
  }
  double first = 0;
  add_pair(reader, id, NULL, row.line);
  for (size_t j = 0; j < matrix->size; j++) {
    const double entry = entry_of(cell_at(matrix, i, j));
    if (entry == 0 || (i == j && isnan(entry))) continue;
    if (isnan(entry) && (i == 0 || j == 0)) {
      READER_ERROR(reader, row.line,
                   "`%s` stands among the entries; if it is a label, the matrix has a row or a "
                   "column too many",
                   cell_at(matrix, i, j));
      return false;
    }
    if (i != j && first == 0) first = entry;
    if (!reader->request->weighted &&
        !(entry > 0 && entry <= 1 && (i == j || fabs(entry / first - 1) < 0.01))) {
      READER_ERROR(reader, row.line,
                   "the matrix has `%s` for %s and %s; write 1 for neighbours and 0 for other "
                   "pairs, or graph(..., weights = true)",
                   cell_at(matrix, i, j), id, columns[j]);
      return false;
    }
    add_weighted_pair(reader, id, columns[j], entry, row.line);
  }
  return true;
}

// People fill in only one half of a symmetric table.
static bool is_triangular(const Matrix *matrix) {
  bool used[2] = {false, false};
  for (size_t i = 0; i < matrix->size; i++)
    for (size_t j = 0; j < matrix->size && !(used[0] && used[1]); j++)
      used[i < j] |= i != j && entry_of(cell_at(matrix, i, j)) != 0;
  return used[0] != used[1];
}

ReadStatus read_matrix(PairReader *reader, const TextGrid *grid, size_t first_row) {
  Matrix matrix;
  if (!find_shape(grid, first_row, reader->request->weighted, &matrix)) return READ_OTHER_FORMAT;
  const char **rows, **columns;
  if (!find_labels(reader, &matrix, &rows, &columns)) return READ_FAILED;
  for (size_t i = 0; i < matrix.size; i++)
    if (!read_row(reader, &matrix, i, rows[i], columns)) return READ_FAILED;
  reader->undirected = is_triangular(&matrix);
  if (reader->undirected)
    report_note(reader->inputs->messages, span_in_file(reader->path, 0),
                "only one side of the diagonal is filled in, and is taken for both");
  return READ_DONE;
}
