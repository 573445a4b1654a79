// Assembles J' B J, keeping from one hyperparameter to the next the part that does not change.
//
// Most rows of eta, one for each observation, are often *settled*: the hyperparameters reach them
// only through x. Their parts in the precision and in the slope are summed when the quadratic is
// fitted, and nothing more is kept of them, so a new hyperparameter costs no pass over the data.
#include "runtime/lgm/approximation.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/ancestry.h"
#include "runtime/math/vector.h"

typedef struct RowRange {
  size_t first, count;
} RowRange;

struct Approximation {
  const ApproximationDesign *design;
  State *state;
  Tape *latent;
  SparseHessian *curvature;
  double *jacobian;
  bool *settled;                       // by row
  LIST(RowRange) unsettled;            // the other rows
  double *point_sum, *expansion_point; // of x: the second is the mean of the points measured

  // The fit, with B split by whether its part in the precision moves with the hyperparameters.
  // What is by row is set in the unsettled rows alone.
  Arena *fit;
  double *fitted; // B, on the colouring's pattern
  Sparse fixed, moving;
  double *moving_values;       // `moving`'s,
  const double *moving_fitted; // and the same without the fields' precisions,
  Index *field_entry;          // which go here, field after field
  Congruence *moving_product;
  double *linear; // c
  double *fixed_precision, *settled_slope;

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

// By node: whether it changes while x stays.
static bool *driven_nodes(Arena *arena, const Subgraph *latent) {
  const Model *model = latent->target->model;
  bool *driven = NEW(arena, bool, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++)
    driven[id] = model_node(model, id)->kind == NODE_UNKNOWN && latent->offset[id] == NO_INDEX;
  mark_descendants(model, driven);
  return driven;
}

// A row is unsettled too if a field reads it, or if B ties it to one that is. A separable metric is
// checked against the whole of B, and may give way to another, so then all are.
static void find_settled_rows(Approximation *self) {
  const Affine *affine = self->design->affine;
  const Pattern *b = &self->design->colouring->pattern;
  const Model *model = state_model(self->state);
  Arena *arena = state_arena(self->state), *scratch = arena_child(arena);
  bool *driven = driven_nodes(scratch, affine->subgraph);
  for (size_t k = 0; k < affine->energies.count; k++)
    driven[energy_at(affine, k)->inputs[0]] = true;
  Index *component = NEW(scratch, Index, b->rows);
  bool *tied = NEW(scratch, bool, pattern_components(scratch, b, component));
  for (size_t o = 0; o < affine->frontier.count; o++) {
    const NodeId id = affine->frontier.items[o];
    for (size_t i = 0; driven[id] && i < node_length(model, id); i++)
      tied[component[affine->row[id] + i]] = true;
  }
  self->settled = NEW(arena, bool, affine->pattern.rows);
  for (size_t row = 0; row < affine->pattern.rows; row++) {
    self->settled[row] = row < b->rows && !tied[component[row]] && self->design->product == NO_NODE;
    if (self->settled[row]) continue;
    if (row == 0 || self->settled[row - 1]) PUSH(arena, self->unsettled, {row, 0});
    self->unsettled.items[self->unsettled.count - 1].count++;
  }
  arena_free(scratch);
}

static Sparse rows_of(Sparse matrix, RowRange range) {
  matrix.pattern.start += range.first;
  matrix.pattern.rows = range.count;
  return matrix;
}

Approximation *approximation_new(const ApproximationDesign *design, Tape *latent, State *state) {
  Arena *arena = state_arena(state);
  const size_t rows = design->affine->pattern.rows, n = design->metric->dimension;
  Approximation *self = NEW(arena, Approximation, 1);
  *self =
      (Approximation){.state = state,
                      .latent = latent,
                      .curvature = sparse_hessian_new(design->colouring, state),
                      .jacobian = affine_jacobian_new(design->affine, state),
                      .point_sum = NEW(arena, double, n),
                      .expansion_point = NEW(arena, double, n),
                      .fit = arena_child(arena),
                      .fitted = NEW(arena, double, pattern_entries(&design->colouring->pattern)),
                      .settled_slope = NEW(arena, double, n),
                      .linear = NEW(arena, double, rows),
                      .eta = NEW(arena, double, rows),
                      .slope = NEW(arena, double, rows),
                      .product = NEW(arena, double, rows),
                      .point = NEW(arena, double, n)};
  take_design(self, design);
  find_settled_rows(self);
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

void approximation_end_measuring(Approximation *self) {
  sparse_hessian_release(self->curvature);
  vector_fill(self->design->metric->dimension, 0, self->point_sum);
}

static void split_quadratic(Approximation *self) {
  arena_free(self->fit);
  self->fit = arena_child(state_arena(self->state));
  const Affine *affine = self->design->affine;
  const Pattern *p = &self->design->colouring->pattern;
  const size_t rows = affine->pattern.rows;
  Arena *scratch = arena_child(self->fit);
  TripletList parts[2] = {{0}};
  for (Index i = 0; i < p->rows; i++)
    for (Index e = p->start[i]; !self->settled[i] && e < p->start[i + 1]; e++) {
      const Triplet entry = {i, p->column[e], self->fitted[e]};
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
  const Pattern *b = &self->design->colouring->pattern;
  double *hessian = self->curvature->hessian, *gradient = self->curvature->gradient;
  // The unsettled rows are moved out of the measured Hessian, which leaves the settled ones.
  for (size_t i = 0; i < b->rows; i++) {
    if (self->settled[i]) continue;
    self->linear[i] =
        gradient[i] + sparse_row_product(&(Sparse){*b, hessian}, i, self->curvature->point);
    for (Index e = b->start[i]; e < b->start[i + 1]; e++) {
      self->fitted[e] = hessian[e];
      hessian[e] = 0;
    }
  }
  adopt_curvature(self);
  congruence_add(congruence_new(self->fit, &self->design->shape, b, false), self->jacobian, hessian,
                 self->fixed_precision);
  // A settled row's mean is its value at the expansion point, where its slope is the mean slope.
  const Pattern *j = &self->design->affine->pattern;
  vector_fill(n, 0, self->settled_slope);
  for (size_t i = 0; i < b->rows; i++)
    for (Index e = j->start[i]; self->settled[i] && e < j->start[i + 1]; e++)
      self->settled_slope[j->column[e]] += self->jacobian[e] * gradient[i];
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

// out = J' (slope - B eta), over the unsettled rows, where B lacks any separable product. The slope
// is spoilt.
static void subtract_curvature(Approximation *self, double *out) {
  const Affine *affine = self->design->affine;
  const Sparse parts[] = {self->fixed, self->moving};
  vector_fill(affine->pattern.columns, 0, out);
  for (size_t k = 0; k < self->unsettled.count; k++) {
    const RowRange range = self->unsettled.items[k];
    double *product = self->product + range.first, *slope = self->slope + range.first;
    for (size_t part = 0; part < COUNT_OF(parts); part++) {
      const Sparse b = rows_of(parts[part], range);
      sparse_multiply(&b, self->eta, product);
      vector_add_scaled(range.count, -1, product, slope);
    }
    const Sparse jacobian = rows_of((Sparse){affine->pattern, self->jacobian}, range);
    sparse_add_transposed(&jacobian, slope, out);
  }
}

// Sets eta, in each output that has an unsettled row, and starts the slope at c.
static void read_unsettled_rows(Approximation *self) {
  const Affine *affine = self->design->affine;
  for (size_t o = 0, k = 0; o < affine->outputs.count; o++) {
    const NodeId id = affine->outputs.items[o];
    const size_t first = affine->row[id], length = node_length(state_model(self->state), id);
    const RowRange *ranges = self->unsettled.items;
    while (k < self->unsettled.count && ranges[k].first + ranges[k].count <= first)
      k++;
    if (k == self->unsettled.count || ranges[k].first >= first + length) continue;
    vector_copy(length, state_value(self->state, id), self->eta + first);
    vector_copy(length, self->linear + first, self->slope + first);
  }
}

// One Newton step from the expansion point, where the quadratic's slope is J' (c - B eta).
void approximation_centre(Approximation *self, Metric *metric) {
  const size_t n = metric->design->dimension;
  read_unsettled_rows(self);
  if (metric->separable) {
    // The metric's own prior, or the step would err without bound as the field's sd shrinks.
    const Index row = product_row(self);
    separable_multiply_prior(metric->separable, self->eta + row, self->product);
    vector_add_scaled(product_energy(self)->length, -1 / product_scale(self), self->product,
                      self->slope + row);
  }
  subtract_curvature(self, metric->centre);
  vector_add_scaled(n, 1, self->settled_slope, metric->centre);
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
  const MetricDesign *metric = self->design->metric;
  const Pattern *b = &self->design->colouring->pattern;
  sparse_hessian_archive_sums(self->curvature, archive);
  archive_doubles(archive, metric->dimension, self->point_sum);
  archive_doubles(archive, metric->dimension, self->expansion_point);
  archive_doubles(archive, metric->dimension, self->settled_slope);
  archive_doubles(archive, pattern_entries(&metric->pattern), self->fixed_precision);
  for (size_t k = 0; k < self->unsettled.count && self->unsettled.items[k].first < b->rows; k++) {
    const RowRange range = self->unsettled.items[k];
    const size_t end = range.first + range.count < b->rows ? range.first + range.count : b->rows;
    archive_doubles(archive, end - range.first, self->linear + range.first);
    archive_doubles(archive, b->start[end] - b->start[range.first],
                    self->fitted + b->start[range.first]);
  }
  if (archive->loading) split_quadratic(self);
}
