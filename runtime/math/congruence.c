// Computes J' B J on a fixed pattern.
//
// The lower triangle is a sum of products of three entries. Finding them takes loops too short for
// the processor to predict, so they are listed once, unless they would dwarf the result.
#include "runtime/math/congruence.h"

enum { MOST_LISTED = 1 << 21 };

// out[to] += j[left] * b[middle] * j[right]
typedef struct Product {
  Index to, left, middle, right;
} Product;

struct Congruence {
  const CongruenceShape *shape;
  const Pattern *b;
  bool listed;
  LIST(Product) products;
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

Congruence *congruence_new(Arena *arena, const CongruenceShape *shape, const Pattern *b,
                           bool repeated) {
  const double most = MOST_LISTED + 2 * (double)pattern_entries(shape->result);
  Congruence *self = NEW(arena, Congruence, 1);
  *self = (Congruence){
      .shape = shape, .b = b, .listed = repeated && product_count(shape->j, b) <= most};
  if (self->listed) find_products(self, (Sink){.arena = arena, .list = self});
  return self;
}

void congruence_add(const Congruence *self, const double *j, const double *b, double *out) {
  const Pattern *result = self->shape->result;
  if (!self->listed) find_products(self, (Sink){.j = j, .b = b, .out = out});
  const Product *products = self->products.items;
  for (size_t p = 0, count = self->products.count; p < count; p++)
    out[products[p].to] += j[products[p].left] * b[products[p].middle] * j[products[p].right];
  // An entry below the diagonal is stored after its mirror.
  const Index *mirror = self->shape->mirror;
  for (size_t e = 0, entries = pattern_entries(result); e < entries; e++)
    out[e] = out[mirror[e] > e ? mirror[e] : e];
}
