// Sparse Hessians by graph colouring (Curtis, Powell and Reid), with hubs read off by symmetry.
#include "runtime/dag/sparse_hessian.h"

#include "runtime/dag/dependence.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// Each colour costs a gradient.
enum { MOST_COLOURS = 1000 };

// A difference steps this share of the coordinate's conditional sd.
static const double relative_step = 1e-5;

static Index degree(const Pattern *pattern, size_t i) {
  return pattern->start[i + 1] - pattern->start[i];
}

// The colours needed are about the count of hubs plus the largest degree among the rest.
static const bool *find_hubs(Arena *arena, const Pattern *pattern) {
  const size_t n = pattern->rows;
  Index *with_degree = NEW(arena, Index, n + 1);
  for (size_t i = 0; i < n; i++)
    with_degree[degree(pattern, i)]++;
  size_t threshold = 0, fewest = n, above = 0;
  for (size_t d = n; d > 0; above += with_degree[d--])
    if (with_degree[d] > 0 && above + d < fewest) {
      fewest = above + d;
      threshold = d;
    }
  bool *hub = NEW(arena, bool, n);
  for (size_t i = 0; i < n; i++)
    hub[i] = degree(pattern, i) > threshold;
  return hub;
}

// Marks with i + 1 the colours of the earlier coordinates that share a neighbour with i.
static void forbid_colours(const Colouring *colouring, const Triplet *coloured, Index i,
                           Index *forbidden) {
  const Pattern *p = &colouring->pattern;
  for (Index e = p->start[i]; e < p->start[i + 1]; e++) {
    const Index via = p->column[e];
    if (colouring->hub[via]) continue;
    for (Index f = p->start[via]; f < p->start[via + 1] && p->column[f] < i; f++)
      if (!colouring->hub[p->column[f]]) forbidden[coloured[p->column[f]].row] = i + 1;
  }
}

static bool assign_colours(Arena *arena, Arena *scratch, Colouring *colouring) {
  const size_t n = colouring->pattern.rows;
  Triplet *coloured = NEW(scratch, Triplet, n);
  Index forbidden[MOST_COLOURS + 1] = {0}, hubs = 0;
  for (Index i = 0; i < n; i++)
    if (colouring->hub[i]) coloured[i] = (Triplet){hubs++, i, 1};
  if (hubs > MOST_COLOURS) return false;
  Index count = hubs;
  for (Index i = 0; i < n; i++) {
    if (colouring->hub[i]) continue;
    forbid_colours(colouring, coloured, i, forbidden);
    Index colour = hubs;
    while (forbidden[colour] == i + 1)
      colour++;
    if (colour == MOST_COLOURS) return false;
    coloured[i] = (Triplet){colour, i, 1};
    if (colour == count) count++;
  }
  colouring->members =
      pattern_copy(arena, sparse_from_triplets(scratch, count, n, coloured, n).pattern);
  return true;
}

const Colouring *colouring_new(Arena *arena, const Subgraph *subgraph) {
  Colouring *colouring = NEW(arena, Colouring, 1);
  colouring->subgraph = subgraph;
  if (!subgraph_interactions(arena, subgraph, &colouring->pattern)) return NULL;
  colouring->hub = find_hubs(arena, &colouring->pattern);
  (void)pattern_transpose(arena, &colouring->pattern, &colouring->mirror);
  Arena *scratch = arena_child(arena);
  const bool coloured = assign_colours(arena, scratch, colouring);
  arena_free(scratch);
  return coloured ? colouring : NULL;
}

typedef struct HessianSums {
  const Colouring *colouring;
  Tape *tape;
  Arena *arena, *arrays; // the second is NULL once they are released
  double *hessian, *gradient, *point;
  double *columns; // this point's Hessian, entry (j, i) from a step in j
  double *x, *g, *moved_x, *moved_g;
  double *scale; // the conditional sds, as last measured
} HessianSums;

static void allocate(SparseHessian *self) {
  HessianSums *sums = self->sums;
  if (sums->arrays) return;
  Arena *arena = sums->arrays = arena_child(sums->arena);
  const Pattern *p = &sums->colouring->pattern;
  double **by_entry[] = {&self->hessian, &sums->hessian, &sums->columns};
  double **by_coordinate[] = {&sums->gradient, &sums->point,   &sums->x,    &sums->g,
                              &sums->moved_x,  &sums->moved_g, &sums->scale};
  for (size_t k = 0; k < COUNT_OF(by_entry); k++)
    *by_entry[k] = NEW(arena, double, pattern_entries(p));
  for (size_t k = 0; k < COUNT_OF(by_coordinate); k++)
    *by_coordinate[k] = NEW(arena, double, p->rows);
  self->gradient = sums->moved_g;
  self->point = sums->moved_x;
  vector_fill(p->rows, 0.01, sums->scale);
}

SparseHessian *sparse_hessian_new(const Colouring *colouring, State *state) {
  Arena *arena = state_arena(state);
  const HessianSums sums = {colouring, tape_new(colouring->subgraph, state), .arena = arena};
  SparseHessian *self = NEW(arena, SparseHessian, 1);
  self->sums = COPY(arena, HessianSums, &sums, 1);
  allocate(self);
  return self;
}

void sparse_hessian_release(SparseHessian *self) {
  if (self->sums->arrays) arena_free(self->sums->arrays);
  self->sums->arrays = NULL;
  *self = (SparseHessian){.sums = self->sums};
}

static bool measure_colour(HessianSums *sums, size_t colour) {
  const Pattern *members = &sums->colouring->members, *p = &sums->colouring->pattern;
  vector_copy(p->rows, sums->x, sums->moved_x);
  for (Index m = members->start[colour]; m < members->start[colour + 1]; m++) {
    const Index j = members->column[m];
    sums->moved_x[j] += relative_step * (sums->scale[j] + 1e-5 * fabs(sums->x[j]));
  }
  tape_write(sums->tape, sums->moved_x);
  if (!isfinite(tape_gradient(sums->tape, sums->moved_g))) return false;
  for (Index m = members->start[colour]; m < members->start[colour + 1]; m++) {
    const Index j = members->column[m];
    const double inverse_step = 1 / (sums->moved_x[j] - sums->x[j]);
    for (Index e = p->start[j]; e < p->start[j + 1]; e++)
      sums->columns[e] = (sums->g[p->column[e]] - sums->moved_g[p->column[e]]) * inverse_step;
  }
  return true;
}

// A step across a kink, as of abs(), finds a curvature so vast that it would swamp the average.
static bool met_kink(const SparseHessian *self) {
  const HessianSums *sums = self->sums;
  const Pattern *p = &sums->colouring->pattern;
  for (size_t j = 0; self->count > 0 && j < p->rows; j++) {
    const Index e = pattern_find(p, j, j);
    const double usual =
        fabs(sums->hessian[e]) / (double)self->count + 1 / (sums->scale[j] * sums->scale[j]);
    if (fabs(sums->columns[e]) > 0.1 / relative_step * usual) return true;
  }
  return false;
}

void sparse_hessian_measure(SparseHessian *self) {
  HessianSums *sums = self->sums;
  const Pattern *p = &sums->colouring->pattern;
  allocate(self);
  tape_read(sums->tape, sums->x);
  bool finite = isfinite(tape_gradient(sums->tape, sums->g));
  for (size_t colour = 0; finite && colour < sums->colouring->members.rows; colour++)
    finite = measure_colour(sums, colour);
  tape_write(sums->tape, sums->x);
  if (!finite || !vector_is_finite(pattern_entries(p), sums->columns) || met_kink(self)) return;
  vector_add_scaled(pattern_entries(p), 1, sums->columns, sums->hessian);
  vector_add_scaled(p->rows, 1, sums->g, sums->gradient);
  vector_add_scaled(p->rows, 1, sums->x, sums->point);
  self->count++;
}

bool sparse_hessian_average(SparseHessian *self) {
  if (self->count == 0) return false;
  HessianSums *sums = self->sums;
  const Colouring *colouring = sums->colouring;
  const Pattern *p = &colouring->pattern;
  const double share = 1 / (double)self->count;
  for (size_t j = 0; j < p->rows; j++) {
    for (Index e = p->start[j]; e < p->start[j + 1]; e++) {
      // A step in a whole colour says nothing about any one member's effect on a hub.
      const Index i = p->column[e];
      const double own = sums->hessian[e], mirrored = sums->hessian[colouring->mirror[e]];
      self->hessian[e] = share * (colouring->hub[i] == colouring->hub[j] ? (own + mirrored) / 2
                                  : colouring->hub[j]                    ? own
                                                                         : mirrored);
      if (i == j) sums->scale[j] = fmin(1 / sqrt(fabs(self->hessian[e])), 1 + fabs(sums->x[j]));
    }
    self->gradient[j] = share * sums->gradient[j];
    self->point[j] = share * sums->point[j];
    sums->gradient[j] = sums->point[j] = 0;
  }
  vector_fill(pattern_entries(p), 0, sums->hessian);
  self->count = 0;
  return true;
}

void sparse_hessian_archive_sums(SparseHessian *self, Archive *archive) {
  HessianSums *sums = self->sums;
  const Pattern *p = &sums->colouring->pattern;
  bool released = !sums->arrays;
  ARCHIVE(archive, released);
  if (archive->loading) sparse_hessian_release(self);
  if (released) return;
  allocate(self);
  archive_doubles(archive, p->rows, sums->scale);
  ARCHIVE(archive, self->count);
  if (self->count == 0) return;
  archive_doubles(archive, pattern_entries(p), sums->hessian);
  double *by_coordinate[] = {sums->gradient, sums->point, sums->x};
  for (size_t k = 0; k < COUNT_OF(by_coordinate); k++)
    archive_doubles(archive, p->rows, by_coordinate[k]);
}

void sparse_hessian_archive(SparseHessian *self, Archive *archive) {
  sparse_hessian_archive_sums(self, archive);
  if (self->sums->arrays)
    archive_doubles(archive, pattern_entries(&self->sums->colouring->pattern), self->hessian);
}
