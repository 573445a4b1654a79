// Finds the families, and their conditional laws. A family's covariance is too small for vector
// instructions, so several families are factored side by side, one in each lane.
#include "runtime/field/vecchia.h"

#include "runtime/base/quad.h"
#include "runtime/field/point_tree.h"

static void add_families(Arena *arena, const Process *process, size_t copy, IndexList *start,
                         IndexList *member) {
  const Index first = process->copy_start[copy];
  const size_t n = process_copy_size(process, copy);
  Arena *scratch = arena_child(arena);
  Index *order = NEW(scratch, Index, n);
  max_min_order(scratch, process->sites + first, n, order);
  Point *ordered = NEW(scratch, Point, n);
  for (size_t k = 0; k < n; k++)
    ordered[k] = process->sites[first + order[k]];
  const PointTree *tree = point_tree_new(scratch, ordered, n);
  Neighbour *nearest = NEW(scratch, Neighbour, process->neighbours);
  for (size_t k = 0; k < n; k++) {
    const size_t count = point_tree_nearest(tree, &ordered[k], k, process->neighbours, nearest);
    if (member->count + count >= NO_INDEX) arena_exhausted(arena);
    for (size_t j = 0; j < count; j++)
      PUSH(arena, *member, first + order[nearest[j].point]);
    PUSH(arena, *member, first + order[k]);
    PUSH(arena, *start, (Index)member->count);
  }
  arena_free(scratch);
}

Pattern vecchia_families(Arena *arena, const Process *process) {
  IndexList start = {0}, member = {0};
  PUSH(arena, start, 0);
  for (size_t c = 0; c < process->copy_count; c++)
    add_families(arena, process, c, &start, &member);
  return (Pattern){process->site_count, process->site_count, start.items, member.items};
}

// Every array has a value for each lane in turn. Triangles are packed by rows.
struct VecchiaWork {
  ProcessWork *covariance;
  bool classed;
  size_t order;          // of the largest family in hand. Others are padded at their start
  size_t padding[LANES]; // by so many points that are independent of all
  double *offset[POINT_AXES], *noise; // by member; the first is from the family's own point
  Index *kind;
  double *distance, *matrix; // triangles
  Index *first, *second;     // triangles of classes
  double *row;
};

static size_t triangle_at(size_t i, size_t j) {
  return LANES * (i * (i + 1) / 2 + j);
}

VecchiaWork *vecchia_work_new(Arena *arena, const Process *process, ProcessWork *covariance,
                              size_t neighbours) {
  const size_t line = LANES * (neighbours + 1), triangle = triangle_at(neighbours + 1, 0);
  const VecchiaWork work = {
      .covariance = covariance,
      .classed = process->class_count > 1,
      .offset = {arena_lines(arena, line), arena_lines(arena, line), arena_lines(arena, line)},
      .noise = arena_lines(arena, line),
      .kind = NEW(arena, Index, line),
      .distance = arena_lines(arena, triangle),
      .matrix = arena_lines(arena, triangle),
      .first = NEW(arena, Index, triangle),
      .second = NEW(arena, Index, triangle),
      .row = arena_lines(arena, line)};
  return COPY(arena, VecchiaWork, &work, 1);
}

static void gather(VecchiaWork *work, const Pattern *families, const size_t *rows,
                   const Point *points, const double *noise) {
  const Anisotropy axes = process_anisotropy(work->covariance);
  work->order = 0;
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t size = families->start[rows[lane] + 1] - families->start[rows[lane]];
    if (size > work->order) work->order = size;
  }
  for (size_t lane = 0; lane < LANES; lane++) {
    const Index first = families->start[rows[lane]], own = vecchia_own(families, rows[lane]);
    const size_t padding = work->order - (families->start[rows[lane] + 1] - first);
    work->padding[lane] = padding;
    for (size_t k = 0, at = lane; k < work->order; k++, at += LANES) {
      const Index member = k < padding ? own : families->column[first + k - padding];
      const Point offset = anisotropic_offset(&axes, &points[member], &points[own]);
      for (size_t axis = 0; axis < POINT_AXES; axis++)
        work->offset[axis][at] = offset.at[axis];
      work->kind[at] = points[member].kind;
      work->noise[at] = noise ? noise[member] : 0;
    }
  }
}

VECTORISED static void fill_covariances(VecchiaWork *work) {
  const size_t n = work->order;
  const double *x = work->offset[0], *y = work->offset[1], *z = work->offset[2];
  double *squared = work->distance;
  for (size_t i = 0; i < LANES * n; i += LANES)
    for (size_t j = 0; j <= i; j += LANES, squared += LANES) {
      const Quad dx = QUAD_AT(x + i) - QUAD_AT(x + j), dy = QUAD_AT(y + i) - QUAD_AT(y + j),
                 dz = QUAD_AT(z + i) - QUAD_AT(z + j);
      QUAD_AT(squared) = dx * dx + dy * dy + dz * dz;
    }
  for (size_t i = 0; work->classed && i < n; i++)
    for (size_t at = 0; at < LANES * (i + 1); at++) {
      work->first[triangle_at(i, 0) + at] = work->kind[LANES * i + at % LANES];
      work->second[triangle_at(i, 0) + at] = work->kind[at];
    }
  process_evaluate(work->covariance, triangle_at(n, 0), work->distance, work->first, work->second,
                   work->matrix);
  for (size_t i = 0; i < n; i++) {
    double *diagonal = work->matrix + triangle_at(i, i);
    QUAD_AT(diagonal) = QUAD_AT(diagonal) * (1 + PROCESS_NUGGET) + QUAD_AT(work->noise + LANES * i);
  }
  for (size_t lane = 0; lane < LANES; lane++)
    for (size_t j = 0; j < work->padding[lane]; j++)
      for (size_t i = j + 1; i < n; i++)
        work->matrix[triangle_at(i, j) + lane] = 0;
}

// The matrix becomes its Cholesky factor L, with reciprocals on the diagonal, and `row` the last
// row of L^-1. A pivot that is not positive spreads NaN to the end of that.
VECTORISED static void invert_last_row(VecchiaWork *work) {
  const size_t n = work->order;
  for (size_t j = 0; j < n; j++) {
    double *above = work->matrix + triangle_at(j, 0), *pivot = above + LANES * j;
    for (size_t i = j; i < n; i += 2) { // two rows at a time, or the last one twice
      double *a = work->matrix + triangle_at(i, 0), *b = i + 1 < n ? a + LANES * (i + 1) : a;
      Quad first = QUAD_AT(a + LANES * j), second = QUAD_AT(b + LANES * j);
      for (size_t k = 0; k < LANES * j; k += LANES) {
        first -= QUAD_AT(a + k) * QUAD_AT(above + k);
        second -= QUAD_AT(b + k) * QUAD_AT(above + k);
      }
      QUAD_AT(a + LANES * j) = first, QUAD_AT(b + LANES * j) = second;
    }
#pragma omp simd
    for (size_t lane = 0; lane < LANES; lane++)
      pivot[lane] = 1 / sqrt(pivot[lane]);
    for (size_t i = j + 1; i < n; i++)
      QUAD_AT(work->matrix + triangle_at(i, j)) *= QUAD_AT(pivot);
  }
  for (size_t k = 0; k < LANES * n; k++)
    work->row[k] = k >= LANES * (n - 1);
  for (size_t i = n; i-- > 0;) {
    const double *l = work->matrix + triangle_at(i, 0);
    const Quad solved = QUAD_AT(work->row + LANES * i) *= QUAD_AT(l + LANES * i);
    for (size_t k = 0; k < LANES * i; k += LANES)
      QUAD_AT(work->row + k) -= QUAD_AT(l + k) * solved;
  }
}

double vecchia_factor(VecchiaWork *work, const Pattern *families, const Point *points,
                      const double *noise, double *r) {
  long double log_det = 0;
  for (size_t first = 0; first < families->rows && isfinite(log_det); first += LANES) {
    size_t rows[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
      rows[lane] = first + lane < families->rows ? first + lane : first;
    gather(work, families, rows, points, noise);
    fill_covariances(work);
    invert_last_row(work);
    for (size_t lane = 0; lane < LANES && first + lane < families->rows; lane++) {
      double *out = r + families->start[first + lane];
      for (size_t k = work->padding[lane]; k < work->order; k++)
        *out++ = work->row[LANES * k + lane];
      log_det += 2 * log(out[-1]);
    }
  }
  return isfinite(log_det) ? (double)log_det : NAN;
}

void vecchia_solve(const Sparse *r, const double *z, double *x) {
  const Pattern *families = &r->pattern;
  for (size_t k = 0; k < families->rows; k++) {
    const Index own = families->start[k + 1] - 1;
    double rest = z ? z[families->column[own]] : 0;
    for (Index e = families->start[k]; e < own; e++)
      rest -= r->value[e] * x[families->column[e]];
    x[families->column[own]] = rest / r->value[own];
  }
}
