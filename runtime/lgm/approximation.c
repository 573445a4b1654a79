// Assembles J' B J, keeping from one hyperparameter to the next the part that does not change.
#include "runtime/lgm/approximation.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"

struct Approximation {
  const ApproximationDesign *design;
  State *state;
  Tape *latent;
  SparseHessian *curvature;
  double *jacobian;
  double *point_sum, *expansion_point; // of x: the second is the mean of the points measured

  // The fit, with B split by whether its part in the precision moves with the hyperparameters.
  Arena *fit;
  Sparse fixed, moving;
  double *moving_values;       // `moving`'s,
  const double *moving_fitted; // and the same without the fields' precisions,
  Index *field_entry;          // which go here, field after field
  Congruence *moving_product;
  double *linear; // c
  double *fixed_precision;

  double *precision, *field_values, *eta, *slope, *product, *point;
};

static void split_quadratic(Approximation *self);

static void take_design(Approximation *self, const ApproximationDesign *design) {
  Arena *arena = state_arena(self->state);
  size_t largest = 0;
  for (size_t k = 0; k < design->affine->energies.count; k++) {
    const size_t count = pattern_entries(&energy_at(design->affine, k)->field->pattern);
    if (design->affine->energies.items[k] != design->product && count > largest) largest = count;
  }
  self->design = design;
  self->fixed_precision = NEW(arena, double, pattern_entries(&design->metric->pattern));
  self->precision = NEW(arena, double, metric_value_count(design->metric));
  self->field_values = NEW(arena, double, largest);
}

Approximation *approximation_new(const ApproximationDesign *design, Tape *latent, State *state) {
  Arena *arena = state_arena(state);
  const size_t rows = design->affine->pattern.rows, n = design->metric->dimension;
  Approximation *self = NEW(arena, Approximation, 1);
  *self = (Approximation){.state = state,
                          .latent = latent,
                          .curvature = sparse_hessian_new(design->colouring, state),
                          .jacobian = affine_jacobian_new(design->affine, state),
                          .point_sum = NEW(arena, double, n),
                          .expansion_point = NEW(arena, double, n),
                          .fit = arena_child(arena),
                          .linear = NEW(arena, double, rows),
                          .eta = NEW(arena, double, rows),
                          .slope = NEW(arena, double, rows),
                          .product = NEW(arena, double, rows),
                          .point = NEW(arena, double, n)};
  take_design(self, design);
  tape_read(latent, self->expansion_point);
  split_quadratic(self); // of zeros, should no measurement ever be finite
  return self;
}

void approximation_measure(Approximation *self) {
  const size_t n = self->design->metric->dimension, before = self->curvature->count;
  sparse_hessian_measure(self->curvature);
  if (self->curvature->count == before) return;
  tape_read(self->latent, self->point);
  vector_add_scaled(n, 1, self->point, self->point_sum);
}

static void split_quadratic(Approximation *self) {
  const Affine *affine = self->design->affine;
  const Pattern *p = &self->design->colouring->pattern;
  const size_t rows = affine->pattern.rows;
  Arena *scratch = arena_child(self->fit);
  TripletList parts[2] = {{0}};
  for (Index i = 0; i < p->rows; i++)
    for (Index e = p->start[i]; e < p->start[i + 1]; e++) {
      const Triplet entry = {i, p->column[e], self->curvature->hessian[e]};
      if (entry.value != 0)
        PUSH(scratch, parts[affine->moving[i] || affine->moving[entry.column]], entry);
    }
  const size_t fitted = parts[1].count;
  add_energy_zeros(scratch, &parts[1], self->design);
  self->fixed = sparse_from_triplets(self->fit, rows, rows, parts[0].items, parts[0].count);
  self->moving = sparse_from_triplets(self->fit, rows, rows, parts[1].items, parts[1].count);
  self->moving_fitted = self->moving.value;
  self->moving.value = self->moving_values =
      NEW(self->fit, double, pattern_entries(&self->moving.pattern));
  self->field_entry = NEW(self->fit, Index, parts[1].count - fitted);
  for (size_t e = fitted; e < parts[1].count; e++)
    self->field_entry[e - fitted] =
        pattern_find(&self->moving.pattern, parts[1].items[e].row, parts[1].items[e].column);
  self->moving_product =
      congruence_new(self->fit, &self->design->shape, &self->moving.pattern, true);
  arena_free(scratch);
}

static void adopt_curvature(Approximation *self) {
  arena_free(self->fit);
  self->fit = arena_child(state_arena(self->state));
  split_quadratic(self);
  vector_fill(pattern_entries(&self->design->metric->pattern), 0, self->fixed_precision);
  congruence_add(congruence_new(self->fit, &self->design->shape, &self->fixed.pattern, false),
                 self->jacobian, self->fixed.value, self->fixed_precision);
}

void approximation_redesign(Approximation *self, const ApproximationDesign *design) {
  take_design(self, design);
  adopt_curvature(self);
}

// B is the mean curvature, and c makes the quadratic's slope the mean slope at the mean point.
bool approximation_refit(Approximation *self) {
  const size_t n = self->design->metric->dimension, count = self->curvature->count;
  if (!sparse_hessian_average(self->curvature)) return false;
  vector_combine(n, 1 / (double)count, self->point_sum, 0, self->point_sum, self->expansion_point);
  vector_fill(n, 0, self->point_sum);
  const Sparse fitted = {self->design->colouring->pattern, self->curvature->hessian};
  sparse_multiply(&fitted, self->curvature->point, self->linear);
  vector_add_scaled(fitted.pattern.rows, 1, self->curvature->gradient, self->linear);
  adopt_curvature(self);
  return true;
}

static const Node *product_energy(const Approximation *self) {
  return model_node(state_model(self->state), self->design->product);
}

// Its input's first row in J.
static Index product_row(const Approximation *self) {
  return self->design->affine->row[product_energy(self)->inputs[0]];
}

// 1 / sd^2
static double product_scale(const Approximation *self) {
  return pow(self->jacobian[self->design->affine->pattern.start[product_row(self)]], 2);
}

const double *approximation_precision(Approximation *self) {
  const Affine *affine = self->design->affine;
  tape_write(self->latent, self->expansion_point);
  affine_jacobian(affine, self->state, self->jacobian);
  vector_copy(pattern_entries(&self->moving.pattern), self->moving_fitted, self->moving_values);
  const Index *entry = self->field_entry;
  for (size_t k = 0; k < affine->energies.count; k++) {
    const Node *energy = energy_at(affine, k);
    const double *coefficients = state_value(self->state, energy->inputs[1]);
    if (affine->energies.items[k] == self->design->product) {
      separable_set_prior(self->fit, self->design->metric->separable, coefficients,
                          product_scale(self), self->precision);
      continue;
    }
    field_precision(energy->field, coefficients, self->field_values);
    for (size_t e = 0; e < pattern_entries(&energy->field->pattern); e++)
      self->moving_values[*entry++] += self->field_values[e];
  }
  vector_copy(pattern_entries(&self->design->metric->pattern), self->fixed_precision,
              self->precision);
  congruence_add(self->moving_product, self->jacobian, self->moving_values, self->precision);
  return self->precision;
}

// out = J' (slope - B eta), where B lacks any separable product. The slope is spoilt.
static void subtract_curvature(Approximation *self, double *out) {
  const Affine *affine = self->design->affine;
  const size_t rows = affine->pattern.rows;
  sparse_multiply(&self->fixed, self->eta, self->product);
  vector_add_scaled(rows, -1, self->product, self->slope);
  sparse_multiply(&self->moving, self->eta, self->product);
  vector_add_scaled(rows, -1, self->product, self->slope);
  vector_fill(affine->pattern.columns, 0, out);
  sparse_add_transposed(&(Sparse){affine->pattern, self->jacobian}, self->slope, out);
}

// One Newton step from the expansion point, where the quadratic's slope is J' (c - B eta).
void approximation_centre(Approximation *self, Metric *metric) {
  const Affine *affine = self->design->affine;
  const size_t rows = affine->pattern.rows, n = metric->design->dimension;
  affine_outputs(affine, self->state, self->eta);
  vector_copy(rows, self->linear, self->slope);
  if (metric->separable) {
    // The metric's own prior, or the step would err without bound as the field's sd shrinks.
    const Index row = product_row(self);
    separable_multiply_prior(metric->separable, self->eta + row, self->product);
    vector_add_scaled(product_energy(self)->length, -1 / product_scale(self), self->product,
                      self->slope + row);
  }
  subtract_curvature(self, metric->centre);
  metric_transform_gradient(metric, metric->centre, metric->centre);
  metric_unwhiten(metric, metric->centre, metric->centre);
  vector_add_scaled(n, 1, self->expansion_point, metric->centre);
}

// With H for the precision, this is |z - M' H M z|^2 / |z|^2.
double approximation_misfit(Approximation *self, Metric *metric, gsl_rng *rng) {
  const Affine *affine = self->design->affine;
  const size_t n = metric->design->dimension;
  Arena *scratch = arena_child(self->fit);
  double *z = NEW(scratch, double, n), *x = self->point;
  for (size_t i = 0; i < n; i++)
    z[i] = random_normal(rng);
  (void)metric_project(metric, z);
  metric_unwhiten(metric, z, x);
  sparse_multiply(&(Sparse){affine->pattern, self->jacobian}, x, self->eta);
  vector_fill(affine->pattern.rows, 0, self->slope);
  const Node *energy = product_energy(self);
  field_product(energy->field, state_value(self->state, energy->inputs[1]),
                self->eta + product_row(self), self->product,
                NEW(scratch, double, energy->field->coefficient_count));
  vector_add_scaled(energy->length, -1, self->product, self->slope + product_row(self));
  subtract_curvature(self, x);
  metric_transform_gradient(metric, x, x);
  vector_add_scaled(n, 1, z, x);
  const double misfit = vector_dot(n, x, x) / vector_dot(n, z, z);
  arena_free(scratch);
  return misfit;
}

void approximation_archive(Approximation *self, Archive *archive) {
  sparse_hessian_archive(self->curvature, archive);
  archive_doubles(archive, self->design->metric->dimension, self->point_sum);
  archive_doubles(archive, self->design->metric->dimension, self->expansion_point);
  archive_doubles(archive, self->design->affine->pattern.rows, self->linear);
  if (archive->loading) adopt_curvature(self);
}
