// The terms of Q, stored twice: row by row, and in runs of rows that are equally long.
#include "runtime/field/precision.h"

#include "runtime/base/quad.h"
#include "runtime/math/pattern_builder.h"

#include <string.h>

// A term's place in Q, and its part there.
typedef struct Contribution {
  Index entry, coefficient;
  double weight;
} Contribution;

// Rows of one B_j that all have `length` entries, stored by position in the row: entry k of row r
// is at k * row_count + r. So a vector holds several rows.
typedef struct Run {
  Index coefficient, length, row_count;
  bool diagonal; // the run is a diagonal matrix on successive rows
  const Index *row, *column;
  double *weight;
} Run;

struct Precision {
  Pattern pattern;
  size_t coefficient_count;
  const Index *row_start; // by row
  Contribution *contributions;
  LIST(Run) runs;
};

static Pattern pattern_of(Arena *arena, Arena *scratch, size_t size, const BasisTerm *terms,
                          size_t count) {
  Triplet *triplets = NEW(scratch, Triplet, count + size);
  for (size_t t = 0; t < count; t++)
    triplets[t] = (Triplet){terms[t].row, terms[t].column, 0};
  for (Index i = 0; i < size; i++)
    triplets[count + i] = (Triplet){i, i, 0};
  return pattern_copy(arena,
                      sparse_from_triplets(scratch, size, size, triplets, count + size).pattern);
}

// Row j of the result is B_j, with a column for each entry of Q.
static Sparse flatten(Arena *arena, const Precision *precision, const BasisTerm *terms,
                      size_t count) {
  Triplet *triplets = NEW(arena, Triplet, count);
  for (size_t t = 0; t < count; t++) {
    const Index entry = pattern_find(&precision->pattern, terms[t].row, terms[t].column);
    triplets[t] = (Triplet){terms[t].coefficient, entry, terms[t].weight};
  }
  return sparse_from_triplets(arena, precision->coefficient_count,
                              pattern_entries(&precision->pattern), triplets, count);
}

static void store_by_row(Arena *arena, Arena *scratch, Precision *precision, const Sparse *flat) {
  const Index *source;
  const Pattern by_entry = pattern_transpose(scratch, &flat->pattern, &source);
  precision->contributions = NEW(arena, Contribution, pattern_entries(&by_entry));
  for (Index e = 0; e < by_entry.rows; e++)
    for (Index k = by_entry.start[e]; k < by_entry.start[e + 1]; k++)
      precision->contributions[k] = (Contribution){e, by_entry.column[k], flat->value[source[k]]};
  Index *start = NEW(arena, Index, precision->pattern.rows + 1);
  for (size_t i = 0; i <= precision->pattern.rows; i++)
    start[i] = by_entry.start[precision->pattern.start[i]];
  precision->row_start = start;
}

// Where B_j's rows begin in `flat`, grouped by their length.
static Pattern rows_by_length(Arena *arena, const Pattern *flat, size_t j, const Index *row_of) {
  const Index begin = flat->start[j], end = flat->start[j + 1];
  TripletList rows = {0};
  size_t longest = 0;
  for (Index first = begin, k = begin; first < end; first = k) {
    while (k < end && row_of[flat->column[k]] == row_of[flat->column[first]])
      k++;
    PUSH(arena, rows, (Triplet){k - first, first - begin, 0});
    if (k - first > longest) longest = k - first;
  }
  return sparse_from_triplets(arena, longest + 1, end - begin, rows.items, rows.count).pattern;
}

static void store_runs(Arena *arena, Precision *precision, const Sparse *flat, Index j,
                       const Index *row_of) {
  Arena *scratch = arena_child(arena);
  const Pattern groups = rows_by_length(scratch, &flat->pattern, j, row_of);
  for (Index length = 1; length < groups.rows; length++) {
    const Index count = groups.start[length + 1] - groups.start[length];
    if (count == 0) continue;
    Index *row = NEW(arena, Index, count), *column = NEW(arena, Index, (size_t)count * length);
    double *weight = NEW(arena, double, (size_t)count *length);
    bool diagonal = length == 1;
    for (size_t r = 0; r < count; r++) {
      const size_t first = flat->pattern.start[j] + groups.column[groups.start[length] + r];
      row[r] = row_of[flat->pattern.column[first]];
      for (size_t k = 0; k < length; k++) {
        column[k * count + r] = precision->pattern.column[flat->pattern.column[first + k]];
        weight[k * count + r] = flat->value[first + k];
      }
      diagonal = diagonal && row[r] == row[0] + r && column[r] == row[r];
    }
    PUSH(arena, precision->runs, (Run){j, length, count, diagonal, row, column, weight});
  }
  arena_free(scratch);
}

Precision *precision_new(Arena *arena, size_t size, size_t coefficient_count,
                         const BasisTerm *terms, size_t term_count) {
  Precision *precision = NEW(arena, Precision, 1);
  Arena *scratch = arena_child(arena);
  const Pattern *pattern = &precision->pattern;
  precision->pattern = pattern_of(arena, scratch, size, terms, term_count);
  precision->coefficient_count = coefficient_count;
  const Sparse flat = flatten(scratch, precision, terms, term_count);
  store_by_row(arena, scratch, precision, &flat);

  Index *row_of = NEW(scratch, Index, pattern_entries(pattern));
  for (Index i = 0; i < size; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      row_of[e] = i;
  for (Index j = 0; j < coefficient_count; j++)
    store_runs(arena, precision, &flat, j, row_of);
  arena_free(scratch);
  return precision;
}

const Pattern *precision_pattern(const Precision *precision) {
  return &precision->pattern;
}

BasisTermList precision_terms(Arena *arena, const Precision *precision) {
  BasisTermList terms = {0};
  for (Index i = 0; i < precision->pattern.rows; i++)
    for (size_t k = precision->row_start[i]; k < precision->row_start[i + 1]; k++) {
      const Contribution own = precision->contributions[k];
      PUSH(arena, terms, {own.coefficient, i, precision->pattern.column[own.entry], own.weight});
    }
  return terms;
}

void precision_scale_rows(Precision *precision, const double *scales) {
  for (size_t i = 0; i < precision->pattern.rows; i++)
    for (size_t k = precision->row_start[i]; k < precision->row_start[i + 1]; k++)
      precision->contributions[k].weight *= scales[i];
  for (size_t r = 0; r < precision->runs.count; r++) {
    const Run *run = &precision->runs.items[r];
    for (size_t k = 0; k < (size_t)run->row_count * run->length; k++)
      run->weight[k] *= scales[run->row[k % run->row_count]];
  }
}

void precision_values(const Precision *precision, const double *coefficients, double *values) {
  memset(values, 0, pattern_entries(&precision->pattern) * sizeof *values);
  const size_t count = precision->row_start[precision->pattern.rows];
  for (size_t k = 0; k < count; k++) {
    const Contribution contribution = precision->contributions[k];
    values[contribution.entry] += coefficients[contribution.coefficient] * contribution.weight;
  }
}

void precision_traces(const Precision *precision, const double *values, double scale, double *out) {
  memset(out, 0, precision->coefficient_count * sizeof *out);
  const size_t count = precision->row_start[precision->pattern.rows];
  for (size_t k = 0; k < count; k++) {
    const Contribution contribution = precision->contributions[k];
    out[contribution.coefficient] += scale * values[contribution.entry] * contribution.weight;
  }
}

double precision_product_row(const Precision *precision, const double *coefficients,
                             const double *x, size_t row) {
  double sum = 0;
  for (size_t k = precision->row_start[row]; k < precision->row_start[row + 1]; k++) {
    const Contribution contribution = precision->contributions[k];
    sum += coefficients[contribution.coefficient] * contribution.weight *
           x[precision->pattern.column[contribution.entry]];
  }
  return sum;
}

// These two add c B x to `out` over a run's rows, and return those rows' part of x' B x.

ALWAYS_INLINE double multiply_diagonal(const Run *run, double c, const double *x, double *out) {
  const size_t first = run->row[0], count = run->row_count;
  Quad forms = {0};
  double form = 0;
  size_t r = 0;
  for (x += first, out += first; r + LANES <= count; r += LANES) {
    const Quad product = QUAD_AT(run->weight + r) * QUAD_AT(x + r);
    QUAD_AT(out + r) += c * product;
    forms += QUAD_AT(x + r) * product;
  }
  for (; r < count; r++) {
    out[r] += c * run->weight[r] * x[r];
    form += run->weight[r] * x[r] * x[r];
  }
  return form + quad_total(&forms);
}

ALWAYS_INLINE double multiply_rows(const Run *run, double c, const double *x, double *out) {
  const size_t count = run->row_count, end = count * run->length;
  const Index *row = run->row, *column = run->column;
  const double *weight = run->weight;
  Quad forms = {0};
  double form = 0;
  size_t r = 0;
  for (; r + LANES <= count; r += LANES) {
    Quad product = {0};
    for (size_t e = r; e < end; e += count)
      product += QUAD_AT(weight + e) * QUAD_OF(x, column + e);
    forms += QUAD_OF(x, row + r) * product;
    UNROLLED for (size_t k = 0; k < LANES; k++) out[row[r + k]] += c * product[k];
  }
  for (; r < count; r++) {
    double product = 0;
    for (size_t e = r; e < end; e += count)
      product += weight[e] * x[column[e]];
    form += x[row[r]] * product;
    out[row[r]] += c * product;
  }
  return form + quad_total(&forms);
}

VECTORISED void precision_product(const Precision *precision, const double *coefficients,
                                  const double *x, double *out, double *forms) {
  memset(out, 0, precision->pattern.rows * sizeof *out);
  memset(forms, 0, precision->coefficient_count * sizeof *forms);
  for (size_t r = 0; r < precision->runs.count; r++) {
    const Run *run = &precision->runs.items[r];
    const double c = coefficients[run->coefficient];
    forms[run->coefficient] +=
        run->diagonal ? multiply_diagonal(run, c, x, out) : multiply_rows(run, c, x, out);
  }
}
