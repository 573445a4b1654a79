// Builds and evaluates a table of piecewise Chebyshev interpolants.
//
// Each block of the region is a tree of boxes, halved along their rough axes until a piece fits.
// A grid of the smallest possible boxes remembers its leaves, so that finding one is a single load.
#include "runtime/math/interp_table.h"

#include "os/threads.h"
#include "runtime/base/simd.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DIMENSIONS = INTERPOLANT_MAX_DIMENSIONS, ORDER = INTERPOLANT_ORDER, BATCH = 64 };

// Any thread may add a box, so boxes come from the heap and not from the arena.
typedef struct Box {
  Interpolant *piece; // of a leaf that fits
  unsigned halved;    // bit d: the children are halves along axis d
  struct Box *children[1 << MAX_DIMENSIONS];
  struct Box *older;
} Box;

struct InterpolantTable {
  const InterpolantSpec *spec;
  double cells[MAX_DIMENSIONS], cells_per_unit[MAX_DIMENSIONS];
  _Atomic(const Interpolant *) *grid; // NULL until visited; its last cell is all that lies outside
  int outside;
  Interpolant *unfit; // zeros, which stand for the exact function
  Mutex lock;         // guards what follows
  Box **blocks, *newest;
};

static void release(void *resource) {
  InterpolantTable *table = resource;
  for (Box *box = table->newest, *older; box; box = older) {
    older = box->older;
    free(box->piece);
    free(box);
  }
  free(table->unfit);
  os_mutex_destroy(&table->lock);
}

static Interpolant *new_patch(size_t dimensions) {
  const size_t size = interpolant_size(dimensions);
  Interpolant *piece = aligned_alloc(_Alignof(Interpolant), size);
  return piece ? memset(piece, 0, size) : NULL;
}

InterpolantTable *interpolant_table_new(Arena *arena, const InterpolantSpec *spec) {
  InterpolantTable *table = NEW(arena, InterpolantTable, 1);
  table->spec = spec;
  size_t blocks = 1, cells = 1;
  for (size_t d = 0; d < spec->dimensions; d++) {
    const InterpolantAxis axis = spec->axes[d];
    table->cells[d] = axis.blocks << axis.halvings;
    table->cells_per_unit[d] = table->cells[d] / (axis.to - axis.from);
    blocks *= axis.blocks;
    cells *= axis.blocks << axis.halvings;
  }
  table->blocks = NEW(arena, Box *, blocks);
  table->grid = NEW(arena, _Atomic(const Interpolant *), cells + 1);
  table->outside = (int)cells;
  os_mutex_init(&table->lock);
  arena_defer(arena, release, table);
  table->unfit = new_patch(spec->dimensions);
  if (!table->unfit) arena_exhausted(arena);
  atomic_store(&table->grid[cells], table->unfit);
  return table;
}

// A cell of the grid, and the box around it that is 2^level cells wide.
typedef struct Place {
  unsigned cell[MAX_DIMENSIONS], level[MAX_DIMENSIONS];
} Place;

// The axes worth halving; none if the roughest cannot be halved.
static unsigned rough_axes(const InterpolantFit *fit, const Place *place, size_t dimensions) {
  if (!isfinite(fit->excess)) return 0;
  double roughest = 0;
  for (size_t d = 0; d < dimensions; d++)
    roughest = fmax(roughest, fit->roughness[d]);
  unsigned axes = 0;
  for (size_t d = 0; d < dimensions; d++) {
    if (place->level[d] == 0 && fit->roughness[d] == roughest) return 0;
    if (place->level[d] > 0 && fit->roughness[d] * fmin(fit->excess, 64) >= roughest)
      axes |= 1U << d;
  }
  return axes;
}

// NULL if memory has run out.
static Box *new_box(InterpolantTable *table, const Place *place) {
  const InterpolantSpec *spec = table->spec;
  Box *box = calloc(1, sizeof(Box));
  Interpolant *piece = new_patch(spec->dimensions);
  if (!box || !piece) {
    free(box);
    free(piece);
    return NULL;
  }
  for (size_t d = 0; d < spec->dimensions; d++) {
    const double width = (1U << place->level[d]) / table->cells_per_unit[d];
    piece->centre[d] = spec->axes[d].from + ((place->cell[d] >> place->level[d]) + 0.5) * width;
    piece->scale[d] = 2 / width;
  }
  const InterpolantFit fit = interpolant_fit(piece, spec->dimensions, spec->exact);
  if (fit.excess <= 1) {
    box->piece = piece;
  } else {
    box->halved = rough_axes(&fit, place, spec->dimensions);
    free(piece);
  }
  box->older = table->newest;
  return table->newest = box;
}

static const Interpolant *descend(InterpolantTable *table, unsigned cell) {
  const InterpolantSpec *spec = table->spec;
  Place place = {0};
  size_t block = 0;
  for (size_t d = spec->dimensions; d-- > 0;) {
    place.cell[d] = cell % (unsigned)table->cells[d];
    place.level[d] = spec->axes[d].halvings;
    cell /= (unsigned)table->cells[d];
    block = block * spec->axes[d].blocks + (place.cell[d] >> place.level[d]);
  }
  for (Box **link = &table->blocks[block];;) {
    if (!*link) *link = new_box(table, &place);
    Box *box = *link;
    if (!box || !box->halved) return box && box->piece ? box->piece : table->unfit;
    unsigned child = 0;
    for (size_t d = 0; d < spec->dimensions; d++)
      if (box->halved >> d & 1) child |= (place.cell[d] >> --place.level[d] & 1) << d;
    link = &box->children[child];
  }
}

static const Interpolant *first_visit(InterpolantTable *table, int cell) {
  os_mutex_lock(&table->lock);
  const Interpolant *piece = descend(table, (unsigned)cell);
  atomic_store_explicit(&table->grid[cell], piece, memory_order_release);
  os_mutex_unlock(&table->lock);
  return piece;
}

// Up to BATCH points on their way through the table.
typedef struct Batch {
  size_t count;
  const double *x[MAX_DIMENSIONS];
  const Interpolant *piece[BATCH];
  // What is left once all axes but the last are summed: polynomials in its t, for the value and
  // then for the partial along each other axis.
  _Alignas(64) double rows[MAX_DIMENSIONS][BATCH][ORDER];
  double t[MAX_DIMENSIONS][BATCH], scale[MAX_DIMENSIONS][BATCH];
} Batch;

// True if every point has a piece that fits.
ALWAYS_INLINE bool find_patches(InterpolantTable *table, Batch *batch, size_t dimensions) {
  const size_t count = batch->count;
  int cells[BATCH];
  for (size_t i = 0; i < count; i++) {
    double cell = 0;
#pragma GCC unroll 3
    for (size_t d = 0; d < dimensions; d++) {
      const double along = (batch->x[d][i] - table->spec->axes[d].from) * table->cells_per_unit[d];
      const bool inside = (along >= 0) & (along < table->cells[d]);
      cell = cell * table->cells[d] + (inside ? floor(along) : INFINITY);
    }
    cells[i] = (int)(cell < table->outside ? cell : table->outside);
  }
  bool all_fit = true;
  const Interpolant *const unfit = table->unfit;
  _Atomic(const Interpolant *) *const grid = table->grid;
  for (size_t i = 0; i < count; i++) {
    const Interpolant *piece = atomic_load_explicit(&grid[cells[i]], memory_order_acquire);
    if (!piece) piece = first_visit(table, cells[i]);
    batch->piece[i] = piece;
    all_fit &= piece != unfit;
  }
  for (size_t i = 0; i < count; i++) {
    const Interpolant *piece = batch->piece[i];
#pragma GCC unroll 3
    for (size_t d = 0; d < dimensions; d++) {
      batch->scale[d][i] = piece->scale[d];
      batch->t[d][i] = (batch->x[d][i] - piece->centre[d]) * piece->scale[d];
    }
  }
  return all_fit;
}

typedef struct Pair {
  double value, slope;
} Pair;

// Estrin's scheme, whose short chains let the processor overlap many points.
ALWAYS_INLINE Pair polynomial(const double *c, size_t stride, double t) {
  _Static_assert(ORDER == 8, "the scheme is written out for eight coefficients");
  const double s = t * t;
  const double p0 = c[0] + c[stride] * t, p1 = c[2 * stride] + c[3 * stride] * t,
               p2 = c[4 * stride] + c[5 * stride] * t, p3 = c[6 * stride] + c[7 * stride] * t;
  const double upper = p2 + p3 * s, middle = p1 + upper * s;
  const double odd =
      (c[stride] + c[3 * stride] * s) + (c[5 * stride] + c[7 * stride] * s) * (s * s);
  return (Pair){p0 + middle * s, odd + 2 * t * (middle + (upper + p3 * s) * s)};
}

// Sums over the first axis of an array of ORDER by `width`.
ALWAYS_INLINE void sum_axis(const double *coefficients, size_t width, double t,
                            double *restrict value, double *restrict slope) {
#pragma omp simd
  for (size_t j = 0; j < width; j++) {
    const Pair sum = polynomial(coefficients + j, width, t);
    value[j] = sum.value;
    slope[j] = sum.slope;
  }
}

ALWAYS_INLINE void sum_leading_axes(Batch *batch, size_t i, size_t dimensions) {
  const double *coefficients = batch->piece[i]->coefficients;
  if (dimensions == 2) {
    sum_axis(coefficients, ORDER, batch->t[0][i], batch->rows[0][i], batch->rows[1][i]);
    return;
  }
  _Alignas(64) double value[ORDER * ORDER], slope[ORDER * ORDER], unused[ORDER];
  sum_axis(coefficients, COUNT_OF(value), batch->t[0][i], value, slope);
  sum_axis(value, ORDER, batch->t[1][i], batch->rows[0][i], batch->rows[2][i]);
  sum_axis(slope, ORDER, batch->t[1][i], batch->rows[1][i], unused);
}

static double exact_with_partials(SmoothFunction exact, size_t dimensions, double *x,
                                  double *partial) {
  const double value = exact(x), step = 1e-5;
  for (size_t d = 0; d < dimensions; d++) {
    const double centre = x[d];
    partial[d] = NAN;
    if (!isfinite(value)) continue;
    x[d] = centre + step;
    const double above = exact(x);
    x[d] = centre - step;
    partial[d] = (above - exact(x)) / (2 * step);
    x[d] = centre;
  }
  return value;
}

// Results wait here, since they may overwrite the inputs.
typedef struct Exact {
  double value, slopes[MAX_DIMENSIONS];
} Exact;

static void compute_unfit(const InterpolantTable *table, const Batch *batch, size_t dimensions,
                          Exact *exact) {
  for (size_t i = 0; i < batch->count; i++) {
    if (batch->piece[i] != table->unfit) continue;
    double x[MAX_DIMENSIONS];
    for (size_t d = 0; d < dimensions; d++)
      x[d] = batch->x[d][i];
    exact[i].value = exact_with_partials(table->spec->exact, dimensions, x, exact[i].slopes);
  }
}

static void mend_unfit(const InterpolantTable *table, const Batch *batch, size_t dimensions,
                       const Exact *exact, double *out, double *const *partial) {
  for (size_t i = 0; i < batch->count; i++) {
    if (batch->piece[i] != table->unfit) continue;
    out[i] = exact[i].value;
    for (size_t d = 0; d < dimensions; d++)
      partial[d][i] = exact[i].slopes[d];
  }
}

// The leading axes are summed a point at a time, with a row to a vector; the last is summed with
// a point to each lane.
ALWAYS_INLINE void evaluate_batch(InterpolantTable *table, Batch *batch, size_t dimensions,
                                  double *out, double *const *partial) {
  Exact exact[BATCH];
  const bool all_fit = find_patches(table, batch, dimensions);
  if (!all_fit) compute_unfit(table, batch, dimensions, exact);
  const size_t count = batch->count;
  for (size_t i = 0; i < count; i++)
    sum_leading_axes(batch, i, dimensions);
  double *const first = partial[0], *const second = partial[1],
                *const last = partial[dimensions - 1];
#pragma GCC ivdep
  for (size_t i = 0; i < count; i++) {
    const double t = batch->t[dimensions - 1][i];
    const Pair sum = polynomial(batch->rows[0][i], 1, t);
    out[i] = sum.value;
    last[i] = sum.slope * batch->scale[dimensions - 1][i];
    first[i] = polynomial(batch->rows[1][i], 1, t).value * batch->scale[0][i];
    if (dimensions == 3) second[i] = polynomial(batch->rows[2][i], 1, t).value * batch->scale[1][i];
  }
  if (!all_fit) mend_unfit(table, batch, dimensions, exact, out, partial);
}

ALWAYS_INLINE void evaluate_all(InterpolantTable *table, size_t dimensions, size_t count,
                                const double *const *in, double *out, double *const *partial) {
  Batch batch;
  for (size_t done = 0; done < count; done += BATCH) {
    double *slopes[MAX_DIMENSIONS];
    batch.count = count - done < BATCH ? count - done : BATCH;
    for (size_t d = 0; d < dimensions; d++) {
      slopes[d] = partial[d] + done;
      batch.x[d] = in[d] + done;
    }
    evaluate_batch(table, &batch, dimensions, out + done, slopes);
  }
}

VECTORISED void interpolant_table_evaluate(InterpolantTable *table, size_t count,
                                           const double *const *in, double *out,
                                           double *const *partial) {
  if (table->spec->dimensions == 2)
    evaluate_all(table, 2, count, in, out, partial);
  else
    evaluate_all(table, 3, count, in, out, partial);
}
