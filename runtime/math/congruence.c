// Computes J' B J on a fixed pattern.
//
// The lower triangle is a sum of products of three entries. Finding them takes loops too short for
// the processor to predict, so they are listed once, unless they would dwarf the result. Where J is
// mostly filled, as for a basis of splines, it is multiplied as a full matrix instead.
#include "runtime/math/congruence.h"

#include "runtime/math/dense_block.h"
#include "runtime/math/vector.h"

enum {
  MOST_LISTED = 1 << 21,
  FULL_SPEED = 12,     // products of full matrices, in the time of one that is listed
  FEWEST_COLUMNS = 12, // that repay filling those matrices,
  MOST_FULL = 1 << 18, // and the most entries that each may have
};

// out[to] += j[left] * b[middle] * j[right]
typedef struct Product {
  Index to, left, middle, right;
} Product;

// The rows of J that B reads, the same rows of B J, and minus their product, all `stride` wide.
typedef struct FullMatrices {
  IndexList rows;
  Index *place;       // by row of B: among those
  Index *first, *end; // by LANES columns: the span of those rows that have an entry there
  size_t stride;
  double *j, *weighted, *product;
} FullMatrices;

struct Congruence {
  const CongruenceShape *shape;
  const Pattern *b;
  FullMatrices full; // or else it has no `product`
  bool listed;
  LIST(Product) products;
  IndexList reached; // the entries off the diagonal that they add to
};

CongruenceShape congruence_shape(Arena *arena, const Pattern *j, const Pattern *result) {
  CongruenceShape shape = {.j = j, .result = result};
  (void)pattern_transpose(arena, result, &shape.mirror);
  return shape;
}

// Where the products go: into a list, or else straight into `out`.
typedef struct Sink {
  Arena *arena;
  Congruence *list;
  const double *j, *b;
  double *out;
} Sink;

// The entry in a column that is no earlier than that of the entry `from`, and is often the same.
static inline Index find_onwards(const Index *columns, Index from, Index end, Index column) {
  for (Index left = columns[from] == column ? 0 : end - from; left > 1; left -= left / 2)
    from += columns[from + left / 2] <= column ? left / 2 : 0;
  return from;
}

// J and B are read in order, since they may be as long as the data where the result is small.
static inline void find_products(const Congruence *self, Sink sink) {
  const Pattern *j = self->shape->j, *b = self->b, *result = self->shape->result;
  for (size_t r = 0; r < b->rows; r++)
    for (Index f = b->start[r]; f < b->start[r + 1]; f++) {
      if (!sink.list && sink.b[f] == 0) continue;
      const Index first = j->start[b->column[f]], end = j->start[b->column[f] + 1];
      for (Index e = j->start[r]; e < j->start[r + 1] && j->column[e] < result->rows; e++) {
        const Index row = j->column[e];
        for (Index g = first, to = result->start[row]; g < end && j->column[g] <= row; g++, to++) {
          to = find_onwards(result->column, to, result->start[row + 1], j->column[g]);
          if (sink.list)
            PUSH(sink.arena, sink.list->products, {to, e, f, g});
          else
            sink.out[to] += sink.j[e] * sink.b[f] * sink.j[g];
        }
      }
    }
}

// Over both triangles.
static double product_count(const Pattern *j, const Pattern *b) {
  double count = 0;
  for (size_t r = 0; r < b->rows; r++)
    for (Index f = b->start[r]; f < b->start[r + 1]; f++)
      count += (double)(j->start[r + 1] - j->start[r]) *
               (double)(j->start[b->column[f] + 1] - j->start[b->column[f]]);
  return count;
}

// Leaves `full` empty if listing the products would be quicker.
static FullMatrices full_matrices(Arena *arena, const CongruenceShape *shape, const Pattern *b,
                                  double products) {
  const Pattern *j = shape->j;
  const size_t columns = shape->result->rows;
  FullMatrices full = {.stride = (columns + LANES - 1) / LANES * LANES};
  size_t rows = 0;
  for (size_t r = 0; r < b->rows; r++)
    rows += b->start[r + 1] > b->start[r];
  if (columns < FEWEST_COLUMNS || (double)rows * (double)full.stride > MOST_FULL ||
      (double)(rows + LANES) * (double)columns * (double)columns >= FULL_SPEED * products)
    return full;
  full.place = NEW(arena, Index, b->rows);
  full.first = NEW(arena, Index, full.stride / LANES);
  full.end = NEW(arena, Index, full.stride / LANES);
  for (Index r = 0; r < b->rows; r++) {
    if (b->start[r + 1] == b->start[r]) continue;
    full.place[r] = (Index)full.rows.count;
    PUSH(arena, full.rows, r);
    for (Index e = j->start[r]; e < j->start[r + 1] && j->column[e] < columns; e++) {
      const Index block = j->column[e] / LANES;
      if (full.end[block] == 0) full.first[block] = full.place[r];
      full.end[block] = full.place[r] + 1;
    }
  }
  full.j = arena_lines(arena, rows * full.stride);
  full.weighted = arena_lines(arena, rows * full.stride);
  full.product = arena_lines(arena, columns * full.stride);
  return full;
}

static void list_products(Arena *arena, Congruence *self) {
  find_products(self, (Sink){.arena = arena, .list = self});
  Arena *scratch = arena_child(arena);
  const size_t entries = pattern_entries(self->shape->result);
  bool *reached = NEW(scratch, bool, entries);
  for (size_t p = 0; p < self->products.count; p++)
    reached[self->products.items[p].to] = true;
  for (Index e = 0; e < entries; e++)
    if (reached[e] && self->shape->mirror[e] != e) PUSH(arena, self->reached, e);
  arena_free(scratch);
}

Congruence *congruence_new(Arena *arena, const CongruenceShape *shape, const Pattern *b,
                           bool repeated) {
  const double most = MOST_LISTED + 2 * (double)pattern_entries(shape->result);
  Congruence *self = NEW(arena, Congruence, 1);
  *self = (Congruence){.shape = shape, .b = b};
  if (!repeated) return self;
  const double products = product_count(shape->j, b);
  self->full = full_matrices(arena, shape, b, products);
  self->listed = !self->full.product && products <= most;
  if (self->listed) list_products(arena, self);
  return self;
}

VECTORISED static void fill_matrices(const Congruence *self, const double *j_values,
                                     const double *b_values) {
  const FullMatrices full = self->full;
  const Pattern *j = self->shape->j, *b = self->b;
  const size_t columns = self->shape->result->rows;
  for (size_t i = 0; i < full.rows.count; i++) {
    const Index r = full.rows.items[i], end = j->start[r + 1];
    for (Index e = j->start[r]; e < end && j->column[e] < columns; e++)
      full.j[i * full.stride + j->column[e]] = j_values[e];
  }
  for (size_t i = 0; i < full.rows.count; i++)
    for (size_t c = 0; c < full.stride; c += LANES) {
      Quad sum = {0};
      for (Index f = b->start[full.rows.items[i]]; f < b->start[full.rows.items[i] + 1]; f++)
        sum += b_values[f] * QUAD_AT(full.j + full.place[b->column[f]] * full.stride + c);
      QUAD_AT(full.weighted + i * full.stride + c) = sum;
    }
}

// Adds to the lower triangle.
VECTORISED static void add_full_product(const FullMatrices *full, const Pattern *result,
                                        double *out) {
  for (size_t row = 0; row < result->rows; row += LANES) {
    const size_t first = full->first[row / LANES], skipped = first * full->stride;
    const BlockProduct product = {
        full->weighted + skipped,      full->j + skipped + row, full->stride, full->stride, 1,
        full->end[row / LANES] - first};
    WITH_COLUMNS(result->rows - row, block_subtract, product, row + LANES, false,
                 full->product + row * full->stride, full->stride);
  }
  for (size_t row = 0; row < result->rows; row++)
    for (Index e = result->start[row]; e < result->start[row + 1] && result->column[e] <= row; e++)
      out[e] -= full->product[row * full->stride + result->column[e]];
}

static void add_listed(const Congruence *self, const double *j, const double *b, double *out) {
  const Product *products = self->products.items;
  for (size_t p = 0, count = self->products.count; p < count; p++)
    out[products[p].to] += j[products[p].left] * b[products[p].middle] * j[products[p].right];
  const Index *reached = self->reached.items, *mirror = self->shape->mirror;
  for (size_t k = 0, count = self->reached.count; k < count; k++)
    out[mirror[reached[k]]] = out[reached[k]];
}

void congruence_add(const Congruence *self, const double *j, const double *b, double *out) {
  const Pattern *result = self->shape->result;
  if (self->listed) {
    add_listed(self, j, b, out);
    return;
  }
  if (self->full.product) {
    fill_matrices(self, j, b);
    add_full_product(&self->full, result, out);
  } else {
    find_products(self, (Sink){.j = j, .b = b, .out = out});
  }
  // An entry below the diagonal is stored after its mirror.
  const Index *mirror = self->shape->mirror;
  for (size_t e = 0, entries = pattern_entries(result); e < entries; e++)
    out[e] = out[mirror[e] > e ? mirror[e] : e];
}
