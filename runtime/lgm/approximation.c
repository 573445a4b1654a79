// Assembles J' B J, keeping from one hyperparameter to the next the part that does not change.
#include "runtime/lgm/approximation.h"

#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

enum { PRECISION_BUDGET = 400000000 };

static const Target *without_energies(Arena *arena, const Affine *affine) {
  const Target *target = affine->subgraph->target;
  const IndexList terms =
      target_terms_without(arena, target, affine->energies.items, affine->energies.count);
  return target_new(arena, target->model, &terms);
}

static const Node *energy_at(const Affine *affine, size_t k) {
  return model_node(affine->subgraph->target->model, affine->energies.items[k]);
}

static void add_zeros(Arena *arena, TripletList *entries, const Pattern *pattern, Index offset) {
  for (Index i = 0; i < pattern->rows; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      PUSH(arena, *entries, {offset + i, offset + pattern->column[e], 0});
}

static void add_energy_zeros(Arena *arena, TripletList *entries, const Affine *affine) {
  for (size_t k = 0; k < affine->energies.count; k++)
    add_zeros(arena, entries, &energy_at(affine, k)->field->pattern,
              affine->row[energy_at(affine, k)->inputs[0]]);
}

const ApproximationDesign *approximation_design_new(Arena *arena, const Subgraph *latent) {
  ApproximationDesign *design = NEW(arena, ApproximationDesign, 1);
  const Affine *affine = design->affine = affine_new(arena, latent);
  if (!affine || affine->frontier.count == 0) return NULL;
  design->colouring =
      colouring_new(arena, subgraph_new(arena, without_energies(arena, affine), &affine->frontier));
  if (!design->colouring) return NULL;

  Arena *scratch = arena_child(arena);
  TripletList entries = {0};
  add_zeros(scratch, &entries, &design->colouring->pattern, 0);
  add_energy_zeros(scratch, &entries, affine);
  const size_t rows = affine->pattern.rows;
  const Pattern quadratic =
      sparse_from_triplets(scratch, rows, rows, entries.items, entries.count).pattern;
  Pattern precision;
  const bool sparse =
      pattern_congruence(arena, &affine->pattern, &quadratic, PRECISION_BUDGET, &precision);
  arena_free(scratch);
  if (!sparse) return NULL;
  design->metric = metric_design_new(arena, latent, &precision);
  design->shape = congruence_shape(arena, &affine->pattern, &design->metric->pattern);
  return design;
}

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

Approximation *approximation_new(const ApproximationDesign *design, Tape *latent, State *state) {
  Arena *arena = state_arena(state);
  const size_t rows = design->affine->pattern.rows, n = design->metric->dimension;
  const size_t entries = pattern_entries(&design->metric->pattern);
  size_t largest = 0;
  for (size_t k = 0; k < design->affine->energies.count; k++) {
    const size_t count = pattern_entries(&energy_at(design->affine, k)->field->pattern);
    if (count > largest) largest = count;
  }
  Approximation *self = NEW(arena, Approximation, 1);
  *self = (Approximation){.design = design,
                          .state = state,
                          .latent = latent,
                          .curvature = sparse_hessian_new(design->colouring, state),
                          .jacobian = affine_jacobian_new(design->affine, state),
                          .point_sum = NEW(arena, double, n),
                          .expansion_point = NEW(arena, double, n),
                          .fit = arena_child(arena),
                          .linear = NEW(arena, double, rows),
                          .fixed_precision = NEW(arena, double, entries),
                          .precision = NEW(arena, double, entries),
                          .field_values = NEW(arena, double, largest),
                          .eta = NEW(arena, double, rows),
                          .slope = NEW(arena, double, rows),
                          .product = NEW(arena, double, rows),
                          .point = NEW(arena, double, n)};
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
  add_energy_zeros(scratch, &parts[1], affine);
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

const double *approximation_precision(Approximation *self) {
  const Affine *affine = self->design->affine;
  tape_write(self->latent, self->expansion_point);
  affine_jacobian(affine, self->state, self->jacobian);
  vector_copy(pattern_entries(&self->moving.pattern), self->moving_fitted, self->moving_values);
  const Index *entry = self->field_entry;
  for (size_t k = 0; k < affine->energies.count; k++) {
    const Node *energy = energy_at(affine, k);
    field_precision(energy->field, state_value(self->state, energy->inputs[1]), self->field_values);
    for (size_t e = 0; e < pattern_entries(&energy->field->pattern); e++)
      self->moving_values[*entry++] += self->field_values[e];
  }
  vector_copy(pattern_entries(&self->design->metric->pattern), self->fixed_precision,
              self->precision);
  congruence_add(self->moving_product, self->jacobian, self->moving_values, self->precision);
  return self->precision;
}

// One Newton step from the expansion point, where the quadratic's slope is J' (c - B eta).
void approximation_centre(Approximation *self, Metric *metric) {
  const Affine *affine = self->design->affine;
  const size_t rows = affine->pattern.rows, n = metric->design->dimension;
  affine_outputs(affine, self->state, self->eta);
  sparse_multiply(&self->fixed, self->eta, self->product);
  vector_combine(rows, 1, self->linear, -1, self->product, self->slope);
  sparse_multiply(&self->moving, self->eta, self->product);
  vector_add_scaled(rows, -1, self->product, self->slope);
  vector_fill(n, 0, metric->centre);
  sparse_add_transposed(&(Sparse){affine->pattern, self->jacobian}, self->slope, metric->centre);
  metric_transform_gradient(metric, metric->centre, metric->centre);
  metric_unwhiten(metric, metric->centre, metric->centre);
  vector_add_scaled(n, 1, self->expansion_point, metric->centre);
}

void approximation_archive(Approximation *self, Archive *archive) {
  sparse_hessian_archive(self->curvature, archive);
  archive_doubles(archive, self->design->metric->dimension, self->point_sum);
  archive_doubles(archive, self->design->metric->dimension, self->expansion_point);
  archive_doubles(archive, self->design->affine->pattern.rows, self->linear);
  if (archive->loading) adopt_curvature(self);
}
