// Computes J' B J on a fixed pattern.
//
// The lower triangle is a sum of products of three entries. Finding them takes loops too short for
// the processor to predict, so they are listed once, unless there are too many.
#include "runtime/math/congruence.h"

enum { MOST_LISTED = 1 << 21 };

// out[to] += j[left] * b[middle] * j[right]
typedef struct Product {
  Index to, left, middle, right;
} Product;

struct Congruence {
  const CongruenceShape *shape;
  const Pattern *b;
  Index *place; // scratch, by column: its entry in one row of the result
  bool listed;
  LIST(Product) products;
};

CongruenceShape congruence_shape(Arena *arena, const Pattern *j, const Pattern *result) {
  CongruenceShape shape = {.j = j, .result = result};
  shape.transposed = pattern_transpose(arena, j, &shape.source);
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

static inline void find_products(const Congruence *self, size_t row, Sink sink) {
  const Pattern *j = self->shape->j, *jt = &self->shape->transposed, *b = self->b;
  const Pattern *result = self->shape->result;
  for (Index e = result->start[row]; e < result->start[row + 1]; e++)
    self->place[result->column[e]] = e;
  for (Index e = jt->start[row]; e < jt->start[row + 1]; e++)
    for (Index f = b->start[jt->column[e]]; f < b->start[jt->column[e] + 1]; f++)
      for (Index g = j->start[b->column[f]], end = j->start[b->column[f] + 1];
           g < end && j->column[g] <= row; g++) {
        const Product product = {self->place[j->column[g]], self->shape->source[e], f, g};
        if (sink.list)
          PUSH(sink.arena, sink.list->products, product);
        else
          sink.out[product.to] += sink.j[product.left] * sink.b[f] * sink.j[g];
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
  Congruence *self = NEW(arena, Congruence, 1);
  *self = (Congruence){.shape = shape,
                       .b = b,
                       .place = NEW(arena, Index, shape->result->rows),
                       .listed = repeated && product_count(shape->j, b) <= MOST_LISTED};
  for (size_t row = 0; self->listed && row < shape->result->rows; row++)
    find_products(self, row, (Sink){.arena = arena, .list = self});
  return self;
}

void congruence_add(const Congruence *self, const double *j, const double *b, double *out) {
  const Pattern *result = self->shape->result;
  for (size_t row = 0; !self->listed && row < result->rows; row++)
    find_products(self, row, (Sink){.j = j, .b = b, .out = out});
  const Product *products = self->products.items;
  for (size_t p = 0, count = self->products.count; p < count; p++)
    out[products[p].to] += j[products[p].left] * b[products[p].middle] * j[products[p].right];
  // An entry below the diagonal is stored after its mirror.
  const Index *mirror = self->shape->mirror;
  for (size_t e = 0, entries = pattern_entries(result); e < entries; e++)
    out[e] = out[mirror[e] > e ? mirror[e] : e];
}
