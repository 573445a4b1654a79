// The rows at one site are pooled into one noisy value of the process, and what is left of them
// within the site is independent of it. With p_i = a_i / var(noise_i) and P = sum a_i p_i over a
// site's rows, any column c of the regression becomes
//   v = sum p_i c_i / P, with noise of variance 1 / P;   and (c_i - a_i v) / sd(noise_i) by row.
// The whitened columns are then orthogonalised, which keeps the digits that their products would
// lose when a covariate is a coordinate in the millions.
#include "runtime/lgm/marginal_likelihood.h"

#include "runtime/dag/affine.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/field/noisy_process.h"
#include "runtime/math/vector.h"

// Of a site whose rows all have a_i = 0. It cancels from the likelihood.
static const double least_precision = 1e-100;

struct MarginalDesign {
  const Model *model;
  const Variable *process, *response;
  IndexList copied; // the unknowns that the regression reads
  IndexList coefficients;
  const Affine *mean; // in b, and then the process
  size_t row_count, coefficient_count;
  const Index *seen_at; // by row: its site's place among those seen, or NO_INDEX
  const NoisyDesign *noisy;
};

// A row's entry for the process, which is its last; or NO_INDEX.
static Index process_entry(const MarginalDesign *design, size_t row) {
  const Pattern *pattern = &design->mean->pattern;
  const Index end = pattern->start[row + 1];
  return end > pattern->start[row] && pattern->column[end - 1] >= design->coefficient_count
             ? end - 1
             : NO_INDEX;
}

static void find_sites(Arena *arena, MarginalDesign *design) {
  const Process *process = design->process->law.field->process;
  Index *at = NEW(arena, Index, design->row_count), *place = NEW(arena, Index, process->site_count);
  bool *is_seen = NEW(arena, bool, process->site_count);
  for (size_t i = 0; i < design->row_count; i++) {
    if ((at[i] = process_entry(design, i)) == NO_INDEX) continue;
    at[i] = design->mean->pattern.column[at[i]] - (Index)design->coefficient_count;
    is_seen[at[i]] = true;
  }
  design->noisy = noisy_design(arena, process, is_seen);
  for (Index k = 0; k < design->noisy->seen.count; k++)
    place[design->noisy->seen.items[k]] = k;
  for (size_t i = 0; i < design->row_count; i++)
    if (at[i] != NO_INDEX) at[i] = place[at[i]];
  design->seen_at = at;
}

const MarginalDesign *marginal_design(Arena *arena, const Model *model, const MarginalModel *parts,
                                      const IndexList *coefficients) {
  const Variable *variables = model->variables.items;
  MarginalDesign design = {model, &variables[parts->process], &variables[parts->response],
                           .row_count = node_length(model, variables[parts->response].value)};
  for (size_t k = 0; k < parts->coefficients.count; k++)
    PUSH(arena, design.copied, variables[parts->coefficients.items[k]].unknown);
  for (size_t k = 0; k < parts->parameters.count; k++)
    PUSH(arena, design.copied, variables[parts->parameters.items[k]].unknown);
  IndexList sources = {0}, terms = {0};
  for (size_t k = 0; k < coefficients->count; k++) {
    PUSH(arena, sources, coefficients->items[k]);
    PUSH(arena, design.coefficients, coefficients->items[k]);
    design.coefficient_count += node_length(model, coefficients->items[k]);
  }
  PUSH(arena, sources, design.process->unknown);
  PUSH(arena, terms, design.response->law.arguments[0]);
  design.mean = affine_new(arena, subgraph_new(arena, target_new(arena, model, &terms), &sources));
  if (!design.mean) arena_exhausted(arena);
  find_sites(arena, &design);
  return COPY(arena, MarginalDesign, &design, 1);
}

double marginal_work(const MarginalDesign *design) {
  const double order = (double)design->noisy->process->neighbours + 1;
  const double columns = (double)design->coefficient_count + 1;
  return (double)design->row_count * (2 * order * order + columns * (order + columns));
}

struct Marginal {
  const MarginalDesign *design;
  IndexList free;
  const double *origin;
  State *state; // in which the process is 0
  NoisyProcess *noisy;
  double *jacobian, *shift;
  double *loading, *sd; // by row: a_i, and that of its noise
  double *noise;        // by site that is seen
  size_t height;        // of a column: those sites, and then the rows
  double *columns;      // for each free coefficient, and then for the response
  double *pooled;
};

Marginal *marginal_new(Arena *arena, const MarginalDesign *design, const IndexList *free,
                       const double *origin) {
  const size_t n = design->row_count, seen = design->noisy->seen.count;
  State *state = state_new(arena, design->model);
  const Marginal self = {design,
                         {COPY(arena, Index, free->items, free->count), free->count, free->count},
                         COPY(arena, double, origin, design->coefficient_count),
                         state,
                         noisy_new(arena, design->noisy),
                         .jacobian = affine_jacobian_new(design->mean, state),
                         .shift = NEW(arena, double, design->mean->pattern.columns),
                         .loading = NEW(arena, double, n),
                         .sd = NEW(arena, double, n),
                         .noise = NEW(arena, double, seen),
                         .height = seen + n,
                         .columns = NEW(arena, double, (seen + n) * (free->count + 1)),
                         .pooled = NEW(arena, double, seen)};
  return COPY(arena, Marginal, &self, 1);
}

MarginalRegression marginal_regression_new(Arena *arena, size_t free_count) {
  return (MarginalRegression){NAN, NEW(arena, double, free_count *free_count),
                              NEW(arena, double, free_count)};
}

static double *column_of(const Marginal *self, size_t k) {
  return self->columns + k * self->height;
}

static double process_sd(const Marginal *self, size_t site) {
  return state_element(self->state, self->design->process->law.sd, site, 1);
}

// Sets the rows' part of each column: X, and y less its mean at the origin.
static void read_columns(Marginal *self) {
  const MarginalDesign *design = self->design;
  const size_t n = design->row_count, seen = self->height - n, count = design->coefficient_count;
  const Sparse jacobian = {design->mean->pattern, self->jacobian};
  for (size_t k = 0; k < self->free.count; k++)
    for (size_t i = 0; i < n; i++) {
      const Index e = pattern_find(&jacobian.pattern, i, self->free.items[k]);
      column_of(self, k)[seen + i] = e == NO_INDEX ? 0 : jacobian.value[e];
    }
  for (size_t k = 0, at = 0; k < design->coefficients.count; k++) {
    const NodeId node = design->coefficients.items[k];
    vector_copy(node_length(design->model, node), state_value(self->state, node), self->shift + at);
    at += node_length(design->model, node);
  }
  vector_combine(count, 1, self->shift, -1, self->origin, self->shift);
  double *residual = column_of(self, self->free.count) + seen;
  sparse_multiply(&jacobian, self->shift, residual);
  vector_add_scaled(n, -1, state_value(self->state, design->response->law.arguments[0]), residual);
  vector_add_scaled(n, 1, node_constant(design->model, design->response->value), residual);
}

// Returns sum log var(noise_i) + sum log P, which is not finite if an sd is out of range.
static double read_noise(Marginal *self) {
  const MarginalDesign *design = self->design;
  const IndexList *seen = &design->noisy->seen;
  const Strided noise =
      state_strided(self->state, design->response->law.arguments[1], &(const double){1});
  const Strided scale = state_strided(self->state, design->process->law.sd, &(const double){1});
  long double log_det = 0;
  vector_fill(seen->count, least_precision, self->noise);
  for (size_t i = 0; i < design->row_count; i++) {
    self->sd[i] = strided_at(noise, i);
    log_det += 2 * log(self->sd[i]);
    if (design->seen_at[i] == NO_INDEX) continue;
    const double sd = strided_at(scale, seen->items[design->seen_at[i]]);
    self->loading[i] = sd >= 0 ? sd * self->jacobian[process_entry(design, i)] : NAN;
    self->noise[design->seen_at[i]] += pow(self->loading[i] / self->sd[i], 2);
  }
  for (size_t s = 0; s < seen->count; s++) {
    log_det += log(self->noise[s]);
    self->noise[s] = 1 / self->noise[s];
  }
  return (double)log_det;
}

static void pool(const Marginal *self, double *column) {
  const size_t n = self->design->row_count, seen = self->height - n;
  const Index *at = self->design->seen_at;
  double *rows = column + seen;
  vector_fill(seen, 0, column);
  for (size_t i = 0; i < n; i++)
    if (at[i] != NO_INDEX)
      column[at[i]] +=
          rows[i] * self->loading[i] * self->noise[at[i]] / (self->sd[i] * self->sd[i]);
  for (size_t i = 0; i < n; i++)
    rows[i] = (rows[i] - (at[i] == NO_INDEX ? 0 : self->loading[i] * column[at[i]])) / self->sd[i];
}

// Leaves the columns pooled, and returns as read_noise does.
static double move_to(Marginal *self, State *state) {
  state_copy(state, &self->design->copied, self->state);
  affine_jacobian(self->design->mean, self->state, self->jacobian);
  read_columns(self);
  const double log_det = read_noise(self);
  for (size_t k = 0; k <= self->free.count; k++)
    pool(self, column_of(self, k));
  return log_det;
}

static const double *theta_of(const Marginal *self) {
  return state_value(self->state, self->design->process->law.theta);
}

// By the modified Gram-Schmidt process. Returns the squared length of what is left of the response.
static double orthogonalise(Marginal *self, MarginalRegression *out) {
  const size_t p = self->free.count, height = self->height;
  for (size_t j = 0; j < p; j++) {
    const double *own = column_of(self, j), length = sqrt(vector_dot(height, own, own));
    out->factor[j * p + j] = length;
    for (size_t k = j + 1; k <= p; k++) {
      const double along = length > 0 ? vector_dot(height, own, column_of(self, k)) / length : 0;
      *(k < p ? &out->factor[k * p + j] : &out->projection[j]) = along;
      if (length > 0) vector_add_scaled(height, -along / length, own, column_of(self, k));
    }
  }
  return vector_dot(height, column_of(self, p), column_of(self, p));
}

bool marginal_regress(Marginal *self, State *state, MarginalRegression *out) {
  double log_det = move_to(self, state);
  if (isfinite(log_det)) log_det += noisy_factor(self->noisy, theta_of(self), self->noise);
  if (!isfinite(log_det)) return false;
  const size_t n = self->design->row_count;
  for (size_t k = 0; k <= self->free.count; k++) {
    vector_copy(self->height - n, column_of(self, k), self->pooled);
    noisy_whiten(self->noisy, self->pooled, column_of(self, k));
  }
  out->deviance = (double)n * log(2 * M_PI) + log_det + orthogonalise(self, out);
  return isfinite(out->deviance);
}

bool marginal_condition(Marginal *self, State *state) {
  return isfinite(move_to(self, state)) &&
         noisy_condition(self->noisy, theta_of(self), self->noise);
}

// From `pooled`, and on the scale of the model.
static void smooth(Marginal *self, gsl_rng *rng, double *out) {
  noisy_draw(self->noisy, self->pooled, rng, out);
  for (size_t s = 0; s < self->design->noisy->process->site_count; s++)
    out[s] *= process_sd(self, s);
}

void marginal_draw(Marginal *self, const double *d, gsl_rng *rng, double *process) {
  const size_t seen = self->design->noisy->seen.count;
  vector_copy(seen, column_of(self, self->free.count), self->pooled);
  for (size_t k = 0; k < self->free.count; k++)
    vector_add_scaled(seen, -d[k], column_of(self, k), self->pooled);
  smooth(self, rng, process);
}

void marginal_slope(Marginal *self, size_t k, double *out) {
  vector_combine(self->design->noisy->seen.count, -1, column_of(self, k), 0, column_of(self, k),
                 self->pooled);
  smooth(self, NULL, out);
}

void marginal_add_term(Marginal *self, Index site, double weight) {
  noisy_add_term(self->noisy, site, weight * process_sd(self, site));
}

double marginal_sum_variance(Marginal *self) {
  return noisy_sum_variance(self->noisy);
}
