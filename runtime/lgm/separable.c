// The numeric work of a separable factor.
//
// In the basis over time, the matrix is block diagonal but for the border. With M for the blocks'
// factors, C for the border's columns and Y = M' C, the border has the precision corner - Y' Y, and
// given its values v the rest are M (w - Y v).
//
// The eigenvectors can turn fast where two eigenvalues come close, so z is w turned back by them.
// The map from z then changes smoothly with the matrix, as a move that holds z needs.
#include "runtime/lgm/separable.h"

#include "runtime/base/random.h"
#include "runtime/lgm/separable_blocks.h"
#include "runtime/lgm/separable_fit.h"
#include "runtime/math/row_combinations.h"
#include "runtime/math/symmetric_eigen.h"
#include "runtime/math/vector.h"

#include <math.h>
#include <string.h>

struct Separable {
  const SeparableDesign *design;
  Arena *arena;
  SeparableFit *fit;
  double *ordered, *pooled, *space; // G, and the pooled matrix and B on the latter's pattern
  double *fitted_to, *time;         // the cells' rows of G, and A, when they last changed
  // By pattern over time: A's value on it, and rows of the turn and of the fit's two bases, turned.
  double *eigenvalues, *turn, *patterns, *duals;
  bool has_basis;
  double *b; // on its own pattern
  DiagonalBlocks blocks;
  Diagonal corner;
  // Y. On contrast k, a level coordinate j has `loadings` (k, j) times that contrast's `level`.
  double *level, *loadings, **on_contrasts, *on_core;
  double *w, *y, *square, *sums; // scratch
};

Separable *separable_new(Arena *arena, const SeparableDesign *design) {
  const size_t n = design->dimension, border = design->border, periods = design->periods;
  const size_t square = periods * periods, pooled = pattern_entries(&design->pooled) + 1;
  Separable *self = NEW(arena, Separable, 1);
  *self = (Separable){.design = design,
                      .arena = arena,
                      .fit = separable_fit_new(arena, design),
                      .ordered = NEW(arena, double, pattern_entries(&design->ordered)),
                      .pooled = NEW(arena, double, pooled),
                      .space = NEW(arena, double, pooled),
                      .fitted_to = NEW(arena, double, design->ordered.start[design->cells]),
                      .b = NEW(arena, double, pattern_entries(&design->space->pattern)),
                      .time = NEW(arena, double, square),
                      .eigenvalues = NEW(arena, double, periods + 1),
                      .turn = NEW(arena, double, square),
                      .patterns = NEW(arena, double, square),
                      .duals = NEW(arena, double, square),
                      .blocks = blocks_new(arena, design),
                      .corner = diagonal_new(arena, &design->corner, n - border),
                      .level = NEW(arena, double, design->cells),
                      .loadings = NEW(arena, double, periods *border),
                      .on_contrasts = NEW(arena, double *, border),
                      .on_core = NEW(arena, double, border * design->core.size),
                      .w = NEW(arena, double, n),
                      .y = NEW(arena, double, n),
                      .square = NEW(arena, double, square + 4 * periods),
                      .sums = NEW(arena, double, border)};
  self->fitted_to[0] = NAN;
  return self;
}

// The constant is left as it is, and so what A has between it and the contrasts is dropped.
static bool diagonalise_time(Separable *self) {
  const SeparableDesign *design = self->design;
  const size_t n = design->periods, count = design->time->rank, contrasts = design->contrasts;
  const double *patterns = self->fit->patterns;
  double *applied = self->patterns, *reduced = self->square, *vectors = self->duals;
  combine_rows(row_weights(patterns, count, n), n, self->time, applied);
  for (size_t k = 0; k < contrasts; k++)
    for (size_t l = 0; l < contrasts; l++)
      reduced[k * contrasts + l] = vector_dot(n, applied + k * n, patterns + l * n);
  if (!semidefinite_eigen(contrasts, reduced, self->eigenvalues, vectors, self->square + n * n))
    return false;
  if (design->has_constant) self->eigenvalues[contrasts] = vector_sum(n, applied + contrasts * n);
  for (size_t k = 0; k < count; k++)
    for (size_t l = 0; l < count; l++)
      self->turn[k * count + l] =
          k < contrasts && l < contrasts ? vectors[l * contrasts + k] : k == l;
  combine_rows(row_weights(self->turn, count, count), n, patterns, self->patterns);
  combine_rows(row_weights(self->turn, count, count), n, self->fit->duals, self->duals);
  for (size_t k = 0; k < contrasts; k++)
    for (size_t j = 0; j < design->border; j++)
      self->loadings[k * design->border + j] =
          vector_dot(n, self->duals + k * n, self->fit->columns[j].profile);
  return true;
}

static void map_corner(const Separable *self, FactorMap *map, double *w) {
  if (self->corner.factor) map(self->corner.factor, w + self->corner.first, w + self->corner.first);
}

// Sets `sums` to Y' w, over the contrasts alone.
static void project_on_contrasts(Separable *self, const double *w) {
  const size_t sites = self->design->sites, border = self->design->border;
  for (size_t j = 0; j < border; j++)
    self->sums[j] = self->fit->columns[j].is_level
                        ? 0
                        : vector_dot(self->design->contrasts * sites, self->on_contrasts[j], w);
  for (size_t k = 0; k < self->design->contrasts; k++)
    vector_add_scaled(border, vector_dot(sites, self->level + k * sites, w + k * sites),
                      self->loadings + k * border, self->sums);
}

// w += sign Y v, where v is the border's part of w.
static void add_border(const Separable *self, double sign, double *w) {
  const SeparableDesign *design = self->design;
  const size_t sites = design->sites, border = design->border, core = design->core.size;
  const double *v = w + self->corner.first;
  for (size_t k = 0; k < design->contrasts; k++)
    vector_add_scaled(sites, sign * vector_dot(border, self->loadings + k * border, v),
                      self->level + k * sites, w + k * sites);
  for (size_t j = 0; j < border; j++) {
    if (!self->fit->columns[j].is_level)
      vector_add_scaled(design->contrasts * sites, sign * v[j], self->on_contrasts[j], w);
    vector_add_scaled(core, sign * v[j], self->on_core + j * core, w + core_place(design));
  }
}

static void add_entries(const TransferList *transfers, const double *values, double *out) {
  for (size_t e = 0; e < transfers->count; e++)
    out[transfers->items[e].to] += values[transfers->items[e].from];
}

// Finds Y.
static void solve_columns(Separable *self, const double *values) {
  const SeparableDesign *design = self->design;
  const size_t sites = design->sites, contrasts = design->contrasts, core = design->core.size;
  for (size_t k = 0; k < contrasts; k++)
    vector_copy(sites, self->fit->level, self->level + k * sites);
  blocks_map(&self->blocks, contrasts, cholesky_transform_gradient, self->level);
  for (size_t j = 0; j < design->border; j++) {
    const BorderFit *own = &self->fit->columns[j];
    vector_copy(core, own->with_core + design->pooled.rows - core, self->on_core + j * core);
    if (own->is_level) continue;
    if (!self->on_contrasts[j]) self->on_contrasts[j] = NEW(self->arena, double, design->cells);
    combine_rows((RowWeights){self->turn, contrasts, contrasts, design->time->rank, 1}, sites,
                 own->with_contrasts, self->on_contrasts[j]);
    blocks_map(&self->blocks, contrasts, cholesky_transform_gradient, self->on_contrasts[j]);
  }
  add_entries(&design->to_core, values, self->on_core);
  for (size_t j = 0; core > 0 && j < design->border; j++)
    cholesky_transform_gradient(self->blocks.items[contrasts].factor, self->on_core + j * core,
                                self->on_core + j * core);
}

static bool factor_corner(Separable *self, const double *values) {
  const SeparableDesign *design = self->design;
  const size_t sites = design->sites, border = design->border, core = design->core.size;
  if (border == 0) return true;
  solve_columns(self, values);
  double *corner = self->corner.values;
  vector_copy(border * border, self->fit->correction, corner);
  add_entries(&design->to_corner, values, corner);
  for (size_t k = 0; k < design->contrasts; k++) {
    const double *level = self->level + k * sites, *loadings = self->loadings + k * border;
    const double square = vector_dot(sites, level, level);
    for (size_t j = 0; j < border; j++)
      vector_add_scaled(border, -square * loadings[j], loadings, corner + j * border);
  }
  for (size_t j = 0; j < border; j++) {
    if (self->fit->columns[j].is_level) continue;
    project_on_contrasts(self, self->on_contrasts[j]);
    for (size_t i = 0; i < border; i++) {
      corner[j * border + i] -= self->sums[i];
      if (self->fit->columns[i].is_level) corner[i * border + j] -= self->sums[i];
    }
  }
  for (size_t j = 0; j < border; j++)
    for (size_t i = 0; i <= j; i++)
      corner[i * border + j] = corner[j * border + i] -=
          vector_dot(core, self->on_core + i * core, self->on_core + j * core);
  return cholesky_factor(self->corner.factor, corner);
}

// Returns whether they differed.
static bool remember(size_t count, const double *values, double *remembered) {
  if (memcmp(values, remembered, count * sizeof *values) == 0) return false;
  vector_copy(count, values, remembered);
  return true;
}

static void refit(Separable *self, const double *values) {
  const SeparableDesign *design = self->design;
  const size_t entries = pattern_entries(&design->ordered);
  vector_gather(entries, values, design->source, self->ordered);
  vector_fill(pattern_entries(&design->pooled) + 1, 0, self->pooled);
  vector_scatter_add(entries, self->ordered, design->pooled_entry, self->pooled);
  separable_fit(self->fit, self->ordered, self->pooled);
}

// As a rule the hyperparameters change only the priors, and the cells' rows of G stay as they were.
bool separable_factor(Separable *self, const double *values) {
  const SeparableDesign *design = self->design;
  if (!isfinite(vector_sum(separable_value_count(design), values))) return false;
  const size_t square = design->periods * design->periods;
  const double *a = values + design->entries, *b = a + square;
  const bool changed =
      remember(design->ordered.start[design->cells], values + design->first_entry, self->fitted_to);
  if (changed) refit(self, values);
  if (remember(square, a, self->time) || changed)
    self->has_basis = isfinite(self->fit->log_gram) && diagonalise_time(self);
  for (size_t e = 0; e < design->to_pooled.count; e++)
    self->pooled[design->to_pooled.items[e].to] = values[design->to_pooled.items[e].from];
  for (size_t e = 0; e < pattern_entries(&design->space->pattern); e++)
    self->space[design->space_entry[e]] = self->b[e] = b[e];
  return self->has_basis &&
         blocks_factor(&self->blocks, self->pooled, self->space, self->eigenvalues) &&
         factor_corner(self, values);
}

double separable_log_det(const Separable *self) {
  double sum = self->corner.factor ? cholesky_log_det(self->corner.factor) : 0;
  for (size_t k = 0; k < self->blocks.count; k++)
    sum += cholesky_log_det(self->blocks.items[k].factor);
  return sum - (double)self->design->space->rank * self->fit->log_gram;
}

// Combines the cells' rows, leaving zeros in any that are left over, and copies the other places.
static void map_time(const SeparableDesign *design, RowWeights weights, const double *in,
                     double *out) {
  const size_t filled = weights.rows * design->sites;
  combine_rows(weights, design->sites, in, out);
  vector_fill(design->cells - filled, 0, out + filled);
  vector_copy(design->dimension - design->cells, in + design->cells, out + design->cells);
}

static void turn_to_w(Separable *self, const double *z) {
  const size_t count = self->design->time->rank;
  map_time(self->design, row_weights(self->turn, count, count), z, self->w);
}

static void turn_to_z(const Separable *self, double *z) {
  const size_t count = self->design->time->rank;
  map_time(self->design, transposed_weights(self->turn, count, count), self->w, z);
}

// Sets w from a vector by coordinate, by rows over the periods.
static void load(Separable *self, const double *rows, const double *x) {
  const SeparableDesign *design = self->design;
  vector_gather(design->dimension, x, design->coordinate, self->y);
  map_time(design, row_weights(rows, design->time->rank, design->periods), self->y, self->w);
}

void separable_unwhiten(Separable *self, const double *z, double *out) {
  const SeparableDesign *design = self->design;
  turn_to_w(self, z);
  map_corner(self, cholesky_unwhiten, self->w);
  add_border(self, -1, self->w);
  blocks_map(&self->blocks, self->blocks.count, cholesky_unwhiten, self->w);
  map_time(design, transposed_weights(self->patterns, design->time->rank, design->periods), self->w,
           self->y);
  for (size_t k = 0; k < design->dimension; k++)
    out[design->coordinate[k]] = self->y[k];
}

void separable_whiten(Separable *self, const double *x, double *out) {
  load(self, self->duals, x);
  blocks_map(&self->blocks, self->blocks.count, cholesky_whiten, self->w);
  add_border(self, 1, self->w);
  map_corner(self, cholesky_whiten, self->w);
  turn_to_z(self, out);
}

void separable_transform_gradient(Separable *self, const double *g, double *out) {
  const size_t core = self->design->core.size;
  load(self, self->patterns, g);
  blocks_map(&self->blocks, self->blocks.count, cholesky_transform_gradient, self->w);
  project_on_contrasts(self, self->w);
  for (size_t j = 0; j < self->design->border; j++)
    self->w[self->corner.first + j] -=
        self->sums[j] +
        vector_dot(core, self->on_core + j * core, self->w + core_place(self->design));
  map_corner(self, cholesky_transform_gradient, self->w);
  turn_to_z(self, out);
}

void separable_multiply_prior(Separable *self, const double *u, double *out) {
  const SeparableDesign *design = self->design;
  const size_t sites = design->sites, count = design->time->rank, first = design->coordinate[0];
  for (size_t c = 0; c < design->cells; c++)
    self->y[c] = u[design->coordinate[c] - first];
  combine_rows(row_weights(self->duals, count, design->periods), sites, self->y, self->w);
  for (size_t k = 0; k < count; k++) {
    double *product = self->y + k * sites;
    sparse_multiply(&(Sparse){design->space->pattern, self->b}, self->w + k * sites, product);
    vector_combine(sites, self->eigenvalues[k], product, 0, product, product);
  }
  combine_rows(transposed_weights(self->duals, count, design->periods), sites, self->y, self->w);
  for (size_t c = 0; c < design->cells; c++)
    out[design->coordinate[c] - first] = self->w[c];
}

// Time's own constraints forbid z whole rows of the cells: those beyond the patterns.
static size_t first_forbidden(const SeparableDesign *design) {
  return design->time->rank * design->sites;
}

double separable_project(Separable *self, double *z) {
  const SeparableDesign *design = self->design;
  if (design->rank == design->dimension) return 0;
  const double *forbidden = z + first_forbidden(design);
  double removed = vector_dot(design->cells - first_forbidden(design), forbidden, forbidden);
  turn_to_w(self, z);
  for (size_t k = 0; k <= self->blocks.count; k++) {
    const Diagonal *block = k < self->blocks.count ? &self->blocks.items[k] : &self->corner;
    if (block->factor) removed += cholesky_project(block->factor, self->w + block->first);
  }
  turn_to_z(self, z);
  return removed;
}

double separable_augment(Separable *self, gsl_rng *rng, double *z) {
  const SeparableDesign *design = self->design;
  if (design->rank == design->dimension) return 0;
  double added = 0;
  turn_to_w(self, z);
  for (size_t k = 0; k <= self->blocks.count; k++) {
    const Diagonal *block = k < self->blocks.count ? &self->blocks.items[k] : &self->corner;
    if (block->factor) added += cholesky_augment(block->factor, rng, self->w + block->first);
  }
  turn_to_z(self, z);
  for (size_t i = first_forbidden(design); i < design->cells; i++)
    added += pow(z[i] = random_normal(rng), 2);
  return added;
}
