// Finds the periods' shares, the contrasts, and each border coordinate's image and column.
//
// With E for the contrasts and F for their duals, cells p have the remainder R p = p - E' F p. It
// is a constant, or lies in time's null space, and it alone meets the main effects. So the new
// matrix on the cells is (F' F + R' diag(b) R) (x) pooled, which is diag(b) (x) pooled if A is
// proper.
#include "runtime/lgm/separable_fit.h"

#include "runtime/math/dense.h"
#include "runtime/math/row_combinations.h"
#include "runtime/math/vector.h"

#include <math.h>

// A period without data must still have some weight, if the contrasts are to be normalised.
static const double LEAST_SHARE = 1e-7;
static const double ROUNDING = 1e-9;
// A cell with less than this share of its expected data keeps the image that its period and its
// site suggest.
static const double SCANT_DATA = 0.05;

typedef struct FitWork {
  Arena *arena;
  Sparse g, pooled;
  double *mass, *site_mass; // the sums of |G| along each cell's row, and those over a site's cells
  double *share;            // b
  double *form;             // F' F + R' diag(b) R
  double *weights;          // R' b
  double *column, *image, *product, *by_period, *crossed; // scratch, by place
  double *sums, *masses, *squares[2];                     // scratch
} FitWork;

SeparableFit *separable_fit_new(Arena *arena, const SeparableDesign *design) {
  const size_t periods = design->periods, square = periods * periods, n = design->dimension;
  const FitWork work = {.arena = arena,
                        .mass = NEW(arena, double, design->cells),
                        .site_mass = NEW(arena, double, design->sites),
                        .share = NEW(arena, double, periods),
                        .form = NEW(arena, double, square),
                        .weights = NEW(arena, double, periods),
                        .column = NEW(arena, double, n),
                        .image = NEW(arena, double, n),
                        .product = NEW(arena, double, n),
                        .by_period = NEW(arena, double, n),
                        .crossed = NEW(arena, double, n),
                        .sums = NEW(arena, double, design->sites),
                        .masses = NEW(arena, double, periods),
                        .squares = {NEW(arena, double, square), NEW(arena, double, square)}};
  SeparableFit *fit = NEW(arena, SeparableFit, 1);
  *fit = (SeparableFit){.design = design,
                        .patterns = NEW(arena, double, square),
                        .duals = NEW(arena, double, square),
                        .level = NEW(arena, double, design->pooled.rows),
                        .columns = NEW(arena, BorderFit, design->border),
                        .correction = NEW(arena, double, design->border * design->border),
                        .work = COPY(arena, FitWork, &work, 1)};
  for (size_t j = 0; j < design->border; j++)
    fit->columns[j] = (BorderFit){.profile = NEW(arena, double, periods),
                                  .with_core = NEW(arena, double, design->pooled.rows),
                                  .mean = NEW(arena, double, design->sites),
                                  .residual = NEW(arena, double, design->sites)};
  return fit;
}

static void find_shares(const SeparableDesign *design, FitWork *work) {
  const Pattern *g = &design->ordered;
  vector_fill(design->sites, 0, work->site_mass);
  for (size_t t = 0, c = 0; t < design->periods; t++) {
    for (size_t s = 0; s < design->sites; s++, c++) {
      work->mass[c] = 0;
      for (Index e = g->start[c]; e < g->start[c + 1] && g->column[e] < design->cells; e++)
        work->mass[c] += fabs(work->g.value[e]);
      work->site_mass[s] += work->mass[c];
    }
    work->masses[t] = vector_sum(design->sites, work->mass + t * design->sites);
  }
  const double total = vector_sum(design->periods, work->masses);
  for (size_t t = 0; t < design->periods; t++)
    work->share[t] = total > 0 ? fmax(work->masses[t] / total, LEAST_SHARE) : 1;
  const double sum = vector_sum(design->periods, work->share);
  vector_combine(design->periods, 1 / sum, work->share, 0, work->share, work->share);
}

static double weighted_dot(size_t n, const double *weight, const double *x, const double *y) {
  double sum = 0;
  for (size_t i = 0; i < n; i++)
    sum += weight[i] * x[i] * y[i];
  return sum;
}

// By Gram and Schmidt's process, run twice over, from each period in turn.
static void find_contrasts(SeparableFit *fit) {
  const SeparableDesign *design = fit->design;
  const size_t n = design->periods;
  const double *b = fit->work->share;
  for (size_t t = 0, found = 0; t < n && found < design->contrasts; t++) {
    double *next = fit->patterns + found * n, *dual = fit->duals + found * n;
    for (size_t i = 0; i < n; i++)
      next[i] = (i == t) - (design->has_constant ? b[t] : 0);
    for (int pass = 0; pass < 2; pass++) {
      sparse_project(&design->time->constraints, next);
      for (const double *earlier = fit->patterns; earlier < next; earlier += n)
        vector_add_scaled(n, -weighted_dot(n, b, next, earlier), earlier, next);
    }
    if (vector_dot(n, next, next) < ROUNDING * ROUNDING) continue;
    vector_combine(n, 1 / sqrt(weighted_dot(n, b, next, next)), next, 0, next, next);
    for (size_t i = 0; i < n; i++)
      dual[i] = b[i] * next[i];
    sparse_project(&design->time->constraints, dual);
    found++;
  }
  if (!design->has_constant) return;
  vector_fill(n, 1, fit->patterns + design->contrasts * n);
  vector_copy(n, b, fit->duals + design->contrasts * n);
}

static void find_forms(SeparableFit *fit) {
  FitWork *work = fit->work;
  const size_t n = fit->design->periods, count = fit->design->time->rank;
  const size_t contrasts = fit->design->contrasts;
  double *gram = work->squares[0], *root = work->squares[1];
  for (size_t e = 0; e < count * count; e++)
    gram[e] = vector_dot(n, fit->patterns + e / count * n, fit->patterns + e % count * n);
  fit->log_gram = dense_cholesky(count, gram, root) ? dense_log_determinant(count, root) : NAN;

  double *remainders = work->squares[0]; // R'
  combine_rows(transposed_weights(fit->duals, contrasts, n), n, fit->patterns, remainders);
  for (size_t e = 0; e < n * n; e++)
    remainders[e] = (e / n == e % n) - remainders[e];
  combine_rows(transposed_weights(fit->duals, contrasts, n), n, fit->duals, work->form);
  for (size_t t = 0; t < n; t++) {
    work->weights[t] = vector_dot(n, remainders + t * n, work->share);
    for (size_t i = 0; i < n; i++)
      work->form[t * n + i] += weighted_dot(n, work->share, remainders + t * n, remainders + i * n);
  }
}

// out = a symmetric matrix times a vector that is zero beyond its first `count` values.
static void multiply_leading(const Sparse *a, size_t count, const double *x, double *out) {
  vector_fill(a->pattern.rows, 0, out);
  for (size_t i = 0; i < count; i++)
    for (Index e = a->pattern.start[i]; x[i] != 0 && e < a->pattern.start[i + 1]; e++)
      out[a->pattern.column[e]] += x[i] * a->value[e];
}

// Sets `product` to G p, less the column on the cells.
static void find_excess(const SeparableDesign *design, FitWork *work) {
  multiply_leading(&work->g, design->cells, work->image, work->product);
  vector_add_scaled(design->cells, -1, work->column, work->product);
}

// Each of these three is a step of Jacobi's method towards G p = the column, for its kind of
// change.
static void adjust_periods(const SeparableDesign *design, FitWork *work) {
  for (size_t t = 0, n = design->sites; t < design->periods; t++) {
    const double step =
        work->masses[t] > 0 ? vector_sum(n, work->product + t * n) / work->masses[t] : 0;
    for (size_t s = 0; s < n; s++)
      work->image[t * n + s] -= step;
  }
  find_excess(design, work);
}

static void sum_over_periods(const SeparableDesign *design, double sign, const double *cells,
                             double *out) {
  vector_fill(design->sites, 0, out);
  for (size_t t = 0; t < design->periods; t++)
    vector_add_scaled(design->sites, sign, cells + t * design->sites, out);
}

static void adjust_sites(const SeparableDesign *design, FitWork *work) {
  sum_over_periods(design, 1, work->product, work->sums);
  for (size_t t = 0, c = 0; t < design->periods; t++)
    for (size_t s = 0; s < design->sites; s++, c++)
      if (work->site_mass[s] > 0) work->image[c] -= work->sums[s] / work->site_mass[s];
  find_excess(design, work);
}

static void adjust_cells(const SeparableDesign *design, FitWork *work) {
  for (size_t t = 0, c = 0; t < design->periods; t++)
    for (size_t s = 0; s < design->sites; s++, c++) {
      const double mass = fmax(work->mass[c], SCANT_DATA * work->share[t] * work->site_mass[s]);
      if (mass > 0) work->image[c] -= work->product[c] / mass;
    }
  find_excess(design, work);
}

// Leaves the image in the work, with its excess.
static void find_image(const SeparableDesign *design, FitWork *work, size_t place, BorderFit *own) {
  const size_t cells = design->cells;
  vector_fill(design->dimension, 0, work->column);
  for (Index e = design->ordered.start[place]; e < design->ordered.start[place + 1]; e++)
    work->column[design->ordered.column[e]] = work->g.value[e];
  vector_fill(cells, 0, work->image);
  find_excess(design, work);
  adjust_periods(design, work);
  own->is_level = vector_dot(cells, work->product, work->product) <=
                  ROUNDING * ROUNDING * vector_dot(cells, work->column, work->column);
  for (size_t t = 0; t < design->periods; t++)
    own->profile[t] = own->is_level ? work->image[t * design->sites] : 0;
  if (own->is_level) return;
  for (int round = 0; round < 2; round++) {
    adjust_sites(design, work);
    adjust_periods(design, work);
  }
  for (int round = 0; round < 3; round++)
    adjust_cells(design, work);
  if (!own->image) {
    own->image = NEW(work->arena, double, cells);
    own->with_contrasts = NEW(work->arena, double, cells);
  }
  vector_copy(cells, work->image, own->image);
}

// What the image leaves of the column, D = column - G p, is pooled over time as well: `residual` is
// its sum d, which meets the remainder's weighted `mean`. The new column on the cells is then
// X = (form (x) pooled) p + R' b (x) d. In the corner, undoing the change of variables adds
// p_i' (X_j - D_j) - column_i' p_j + d_i' mean_j.
static void fit_column(SeparableFit *fit, size_t j) {
  const SeparableDesign *design = fit->design;
  FitWork *work = fit->work;
  BorderFit *own = &fit->columns[j];
  const size_t sites = design->sites, periods = design->periods, cells = design->cells;
  const size_t first = cells + design->main_effects;
  find_image(design, work, first + j, own);
  sum_over_periods(design, -1, work->product, own->residual);
  combine_rows(row_weights(work->weights, 1, periods), sites, work->image, own->mean);
  multiply_leading(&work->pooled, sites, own->mean, own->with_core);
  vector_add_scaled(sites, 1, own->residual, own->with_core);
  vector_add_scaled(design->main_effects, -1, work->product + cells, own->with_core + sites);

  // Each product runs on into the next period's room, which is yet to be filled.
  for (size_t t = 0; t < periods; t++)
    multiply_leading(&work->pooled, sites, work->image + t * sites, work->by_period + t * sites);
  if (!own->is_level)
    combine_rows(row_weights(fit->duals, design->contrasts, periods), sites, work->by_period,
                 own->with_contrasts);
  combine_rows(row_weights(work->form, periods, periods), sites, work->by_period, work->crossed);
  vector_add_scaled(cells, 1, work->product, work->crossed);
  for (size_t t = 0; t < periods; t++) {
    vector_add_scaled(sites, work->weights[t], own->residual, work->crossed + t * sites);
    work->sums[t] = vector_sum(sites, work->crossed + t * sites);
  }
  for (size_t i = 0; i <= j; i++) {
    const BorderFit *other = &fit->columns[i];
    fit->correction[i * design->border + j] = fit->correction[j * design->border + i] =
        (other->is_level ? vector_dot(periods, other->profile, work->sums)
                         : vector_dot(cells, other->image, work->crossed)) -
        work->product[first + i] + vector_dot(sites, other->residual, own->mean);
  }
}

void separable_fit(SeparableFit *fit, const double *ordered, const double *pooled) {
  const SeparableDesign *design = fit->design;
  FitWork *work = fit->work;
  work->g = (Sparse){design->ordered, ordered};
  work->pooled = (Sparse){design->pooled, pooled};
  find_shares(design, work);
  find_contrasts(fit);
  find_forms(fit);
  vector_fill(design->sites, 1, work->sums);
  multiply_leading(&work->pooled, design->sites, work->sums, fit->level);
  for (size_t j = 0; j < design->border; j++)
    fit_column(fit, j);
}
