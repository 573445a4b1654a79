// The method for a singular Q without parameters, whose null space is spanned by constraints C.
//
// Adding to Q's diagonal at one node for each constraint pins the field, and gives a sparse matrix
// whose inverse G is a generalised inverse of Q. With the projection P = I - C' C, the constrained
// field has covariance P G P. Components do not interact, so one solve serves them all.
#include "runtime/base/random.h"
#include "runtime/field/method.h"
#include "runtime/math/projection.h"

#include <math.h>
#include <string.h>

typedef struct Intrinsic {
  double log_det;
  double *log_sd;
  double *pinned; // Q with its pins, on the pattern, before any scaling
  double *scales; // of Q's rows, or NULL
} Intrinsic;

// The connected components of Q's pattern. One with more than one node has `rank` constraints.
typedef struct Components {
  size_t count, rank;
  Index *of_node;
  Pattern nodes;       // a row for each
  double *contrast[2]; // the constant and the trend, of unit length in each; zero on islands
} Components;

static size_t component_size(const Components *components, size_t c) {
  return components->nodes.start[c + 1] - components->nodes.start[c];
}

static Components components_of(Arena *arena, const Field *field) {
  const size_t n = field->size;
  Components components = {.rank = field->structure->detrended ? 2 : 1,
                           .of_node = NEW(arena, Index, n),
                           .contrast = {NEW(arena, double, n), NEW(arena, double, n)}};
  components.count = pattern_components(arena, &field->pattern, components.of_node);
  Triplet *members = NEW(arena, Triplet, n);
  for (Index i = 0; i < n; i++)
    members[i] = (Triplet){components.of_node[i], i, 0};
  components.nodes = sparse_from_triplets(arena, components.count, n, members, n).pattern;
  for (size_t c = 0; c < components.count; c++) {
    const size_t size = component_size(&components, c);
    const double m = (double)size;
    for (size_t k = 0; size > 1 && k < size; k++) {
      const Index node = components.nodes.column[components.nodes.start[c] + k];
      components.contrast[0][node] = 1 / sqrt(m);
      components.contrast[1][node] = ((double)k - (m - 1) / 2) / sqrt(m * (m * m - 1) / 12);
    }
  }
  return components;
}

static Sparse constraints_of(Arena *arena, Arena *scratch, const Components *components) {
  const Pattern *nodes = &components->nodes;
  TripletList entries = {0};
  Index rows = 0;
  for (size_t c = 0; c < components->count; c++) {
    if (component_size(components, c) == 1) continue;
    for (size_t r = 0; r < components->rank; r++, rows++)
      for (size_t k = nodes->start[c]; k < nodes->start[c + 1]; k++)
        PUSH(scratch, entries,
             (Triplet){rows, nodes->column[k], components->contrast[r][nodes->column[k]]});
  }
  return sparse_from_triplets(arena, rows, nodes->columns, entries.items, entries.count);
}

// Pins each component's last nodes: a random walk in order of time then factors without rounding.
// Returns what this adds to the log determinant: 2 log |det(C at the pins)|.
static double pin(const Field *field, const Components *components, double *values) {
  double excess = 0;
  for (size_t c = 0; c < components->count; c++) {
    const double m = (double)component_size(components, c);
    if (m == 1) continue;
    const Index *end = components->nodes.column + components->nodes.start[c + 1];
    for (const Index *node = end - components->rank; node < end; node++)
      values[field->detail->diagonal[*node]] += 1;
    excess -= log(components->rank == 1 ? m : m * m * (m * m - 1) / 12);
  }
  return excess;
}

// diag(P G P)_i = G_ii - 2 sum_r c_ri (G c_r)_i + sum_rs c_ri c_si (c_s' G c_r)
static double *variances(Arena *arena, const Field *field, const Components *components,
                         Cholesky *factor) {
  const size_t n = field->size;
  double *inverse = NEW(arena, double, pattern_entries(&field->pattern));
  double *variance = NEW(arena, double, n), *solved = NEW(arena, double, n);
  cholesky_selected_inverse(factor, inverse);
  for (size_t i = 0; i < n; i++)
    variance[i] = inverse[field->detail->diagonal[i]];
  for (size_t r = 0; r < components->rank; r++) {
    const double *first = components->contrast[r];
    cholesky_pull_back(factor, first, solved);
    cholesky_colour(factor, solved, solved);
    for (size_t i = 0; i < n; i++)
      variance[i] -= 2 * first[i] * solved[i];
    for (size_t s = 0; s < components->rank; s++) {
      const double *second = components->contrast[s];
      double *form = NEW(arena, double, components->count);
      for (size_t i = 0; i < n; i++)
        form[components->of_node[i]] += second[i] * solved[i];
      for (size_t i = 0; i < n; i++)
        variance[i] += first[i] * second[i] * form[components->of_node[i]];
    }
  }
  return variance;
}

// Multiplies each component's precision by the geometric mean of its variances.
static void scale(Arena *arena, Field *field, const Components *components, Intrinsic *intrinsic) {
  double *log_scale = NEW(arena, double, components->count);
  for (size_t i = 0; i < field->size; i++)
    log_scale[components->of_node[i]] += 2 * intrinsic->log_sd[i];
  for (size_t c = 0; c < components->count; c++) {
    const size_t size = component_size(components, c);
    log_scale[c] /= (double)size;
    intrinsic->log_det += log_scale[c] * (double)(size > 1 ? size - components->rank : 1);
  }
  for (size_t i = 0; i < field->size; i++) {
    intrinsic->log_sd[i] -= log_scale[components->of_node[i]] / 2;
    intrinsic->scales[i] = exp(log_scale[components->of_node[i]]);
  }
  precision_scale_rows(field->detail->precision, intrinsic->scales);
}

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  factored_prepare(arena, field, request);
  Intrinsic *intrinsic = NEW(arena, Intrinsic, 1);
  intrinsic->log_sd = NEW(arena, double, field->size);
  intrinsic->pinned = NEW(arena, double, pattern_entries(&field->pattern));
  intrinsic->scales = request->scaled ? NEW(arena, double, field->size) : NULL;
  field->detail->intrinsic = intrinsic;

  Arena *scratch = arena_child(arena);
  const Components components = components_of(scratch, field);
  field->constraints = constraints_of(arena, scratch, &components);
  field_precision(field, (const double[]){1}, intrinsic->pinned);
  const double excess = pin(field, &components, intrinsic->pinned);
  Cholesky *factor = cholesky_new(scratch, field->detail->plan);
  intrinsic->log_det = -INFINITY;
  if (cholesky_factor(factor, intrinsic->pinned)) {
    intrinsic->log_det = cholesky_log_det(factor) - excess;
    const double *variance = variances(scratch, field, &components, factor);
    for (size_t i = 0; i < field->size; i++)
      intrinsic->log_sd[i] = log(variance[i]) / 2;
    if (request->scaled) scale(scratch, field, &components, intrinsic);
  }
  arena_free(scratch);
}

static double log_det(FieldWork *work) {
  return work->field->detail->intrinsic->log_det;
}

static bool log_sd(FieldWork *work, double *out) {
  memcpy(out, work->field->detail->intrinsic->log_sd, work->field->size * sizeof *out);
  return isfinite(log_det(work));
}

static bool draw(FieldWork *work, gsl_rng *rng, double *out) {
  const Field *field = work->field;
  const Intrinsic *intrinsic = field->detail->intrinsic;
  if (!isfinite(intrinsic->log_det)) return false;
  if (!work->pinned) {
    work->pinned = cholesky_new(work->arena, field->detail->plan);
    work->excess = NEW(work->arena, double, field->constraints.pattern.rows);
    cholesky_factor(work->pinned, intrinsic->pinned);
  }
  for (size_t i = 0; i < field->size; i++)
    out[i] = random_normal(rng);
  cholesky_colour(work->pinned, out, out);
  for (size_t i = 0; intrinsic->scales && i < field->size; i++)
    out[i] /= sqrt(intrinsic->scales[i]);
  sparse_project_out(&field->constraints, work->excess, out);
  return true;
}

const Method intrinsic_method = {
    .prepare = prepare, .log_det = log_det, .log_sd = log_sd, .draw = draw};
