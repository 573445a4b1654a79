// Conjugate draws of a whole vector or matrix: Dirichlet, Wishart and the normal vector.
#include "runtime/base/random.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/conjugate/conjugate.h"

void draw_unconstrained(const Law *law, const double *first, const double *second, gsl_rng *rng,
                        double *scratch, double *unknown) {
  const size_t length = rank_length(law->multivariate->variate.rank, law->order);
  const ArrayCall call = {law->order, {NULL, first, second}, scratch, scratch + length};
  law->multivariate->draw(&call, rng);
  law->multivariate->transform->unconstrain(law->order, call.out, unknown, call.scratch);
}

static size_t constrained_scratch_size(const Conditional *conditional) {
  return 2 * conditional->length + block_scratch_size(conditional->variable->law.order);
}

// Dirichlet: each count adds to its alpha.

static bool has_dirichlet_prior(const Model *model, const Variable *variable) {
  (void)model;
  return law_is(&variable->law, "dirichlet");
}

// The sum of a child's weights must be free of x. So it is if they hold each share equally often,
// whatever else they hold, such as the zeros of a share that is ruled out. This finds the owners of
// the weights from `first` on, and `seen` is scratch.
static bool find_shares(const Conditional *conditional, State *state, const Child *child,
                        size_t first, double *owners, double *seen) {
  vector_fill(conditional->length, 0, seen);
  for (size_t e = 0; e < child->law->order; e++) {
    const Index owner = child_owner(conditional, state, child, first + e);
    owners[e] = owner == NO_INDEX ? -1.0 : owner;
    if (owner != NO_INDEX) seen[owner]++;
  }
  for (size_t j = 1; j < conditional->length; j++)
    if (seen[j] != seen[0]) return false;
  return true;
}

static bool dirichlet_takes(Arena *arena, const Conditional *conditional, Child *child) {
  const Dependence *dependence = child_dependence(conditional, child);
  bool takes = dependence->copy && (child->law->kind == LAW_CATEGORICAL ||
                                    (law_is(child->law, "multinomial") && child->argument == 1));
  if (!takes || dependence->switched) return takes;
  const size_t k = child->law->order, length = node_length(conditional->map.model, child->reader);
  double *owners = NEW(arena, double, k + conditional->length);
  for (size_t first = 0; takes && first < length; first += k)
    takes = find_shares(conditional, NULL, child, first, owners, owners + k);
  return takes;
}

static bool add_child_counts(const Conditional *conditional, State *state, const Child *child,
                             double *alpha, double *owners) {
  const Model *model = conditional->map.model;
  const size_t k = child->law->order, rows = node_length(model, child->reader) / k;
  const bool is_categorical = child->law->kind == LAW_CATEGORICAL;
  for (size_t row = 0; row < rows; row++) {
    if (!find_shares(conditional, state, child, row * k, owners, owners + k)) return false;
    for (size_t v = 0; v < child->values.count; v++) {
      const double *values = state_value(state, child->values.items[v]) + row;
      const size_t count = node_length(model, child->values.items[v]) / rows;
      for (size_t i = 0; i < count; i++) {
        const double owner = owners[is_categorical ? (size_t)values[i] - 1 : i];
        if (owner >= 0) alpha[(size_t)owner] += is_categorical ? 1 : values[i];
      }
    }
  }
  return true;
}

static size_t dirichlet_scratch_size(const Conditional *conditional) {
  size_t longest = 0;
  for (size_t c = 0; c < conditional->children.count; c++)
    if (conditional->children.items[c].law->order > longest)
      longest = conditional->children.items[c].law->order;
  return longest + constrained_scratch_size(conditional);
}

static bool draw_dirichlet(const Conditional *conditional, State *state, gsl_rng *rng,
                           double *scratch, double *unknown) {
  double *alpha = scratch;
  vector_copy(conditional->length, state_value(state, conditional->variable->law.arguments[0]),
              alpha);
  for (size_t c = 0; c < conditional->children.count; c++)
    if (!add_child_counts(conditional, state, &conditional->children.items[c], alpha,
                          alpha + conditional->length))
      return false;
  draw_unconstrained(&conditional->variable->law, alpha, NULL, rng, alpha + conditional->length,
                     unknown);
  return true;
}

const Family dirichlet_family = {has_dirichlet_prior, dirichlet_takes, dirichlet_scratch_size,
                                 draw_dirichlet};

// The other two take normal vectors that are data. `summed` is their mean, and then the sum of the
// outer products of their deviations from it.
static bool sum_normal_vectors(Arena *arena, const Model *model, Child *child) {
  if (!law_is(child->law, "multi_normal")) return false;
  const size_t k = child->law->order, n = child->values.count;
  double *mean = NEW(arena, double, k + k * k), *scatter = mean + k;
  for (size_t v = 0; v < n; v++) {
    const double *y = node_constant(model, child->values.items[v]);
    if (!y) return false;
    vector_add_scaled(k, 1 / (double)n, y, mean);
  }
  for (size_t v = 0; v < n; v++) {
    const double *y = node_constant(model, child->values.items[v]);
    for (size_t e = 0; e < k * k; e++)
      scatter[e] += (y[e / k] - mean[e / k]) * (y[e % k] - mean[e % k]);
  }
  child->summed = mean;
  return true;
}

// Wishart: each vector adds 1 to the degrees of freedom, and (y - mean)(y - mean)' to R.

// The elements of x that a child's matrix holds in their own places, or SIZE_MAX if it holds
// another out of place.
static size_t entries_in_place(const Conditional *conditional, State *state, const Child *child) {
  size_t count = 0;
  for (size_t e = 0; e < conditional->length; e++) {
    const Index owner = child_owner(conditional, state, child, e);
    if (owner != e && owner != NO_INDEX) return SIZE_MAX;
    count += owner == e;
  }
  return count;
}

static bool has_wishart_prior(const Model *model, const Variable *variable) {
  (void)model;
  return law_is(&variable->law, "wishart");
}

static bool wishart_takes(Arena *arena, const Conditional *conditional, Child *child) {
  const Dependence *dependence = child_dependence(conditional, child);
  if (child->argument != 1 || !dependence->copy ||
      child->law->order != conditional->variable->law.order ||
      !sum_normal_vectors(arena, conditional->map.model, child))
    return false;
  const size_t entries = dependence->switched ? 0 : entries_in_place(conditional, NULL, child);
  return entries == 0 || entries == conditional->length;
}

static bool draw_wishart(const Conditional *conditional, State *state, gsl_rng *rng,
                         double *scratch, double *unknown) {
  const Law *prior = &conditional->variable->law;
  const size_t k = prior->order;
  double *r = scratch, df = *state_value(state, prior->arguments[1]);
  vector_copy(k * k, state_value(state, prior->arguments[0]), r);
  for (size_t c = 0; c < conditional->children.count; c++) {
    const Child *child = &conditional->children.items[c];
    const size_t entries = entries_in_place(conditional, state, child);
    if (entries == 0) continue;
    if (entries != conditional->length) return false;
    const double *mean = state_value(state, child->law->arguments[0]), *y = child->summed;
    const double n = (double)child->values.count, *scatter = y + k;
    for (size_t i = 0; i < k; i++)
      for (size_t j = 0; j < k; j++)
        r[i * k + j] += scatter[i * k + j] + n * (y[i] - mean[i]) * (y[j] - mean[j]);
    df += n;
  }
  draw_unconstrained(prior, r, &df, rng, r + k * k, unknown);
  return true;
}

const Family wishart_family = {has_wishart_prior, wishart_takes, constrained_scratch_size,
                               draw_wishart};

// Normal vector: n vectors with mean a + J x and precision P add n J'PJ to the precision of x, and
// n J'P (their mean - a) to its canonical mean, which is precision times mean.

static bool has_normal_vector_prior(const Model *model, const Variable *variable) {
  return node_length(model, variable->value) <= SHORT_VARIABLE &&
         (law_is(&variable->law, "multi_normal") || law_is(&variable->law, "normal"));
}

static bool normal_vector_takes(Arena *arena, const Conditional *conditional, Child *child) {
  const Dependence *dependence = child_dependence(conditional, child);
  return child->argument == 0 && dependence->affine && dependence->unmixed &&
         child->law->order <= SHORT_VARIABLE &&
         sum_normal_vectors(arena, conditional->map.model, child);
}

typedef struct Quadratic {
  size_t size;
  double precision[SHORT_VARIABLE * SHORT_VARIABLE], canonical_mean[SHORT_VARIABLE];
} Quadratic;

// Of a multi_normal. `room` holds two matrices.
static const double *precision_of(State *state, const Law *law, double *room) {
  const NodeId precision = node_inverted(state_model(state), law->arguments[1]);
  if (precision != NO_NODE) return state_value(state, precision);
  double *factor = room + law->order * law->order;
  dense_cholesky(law->order, state_value(state, law->arguments[1]), factor);
  dense_inverse(law->order, factor, room);
  return room;
}

static void set_prior(State *state, const Law *law, Quadratic *sum, double *room) {
  const size_t d = sum->size;
  if (law->kind == LAW_MULTIVARIATE) {
    const double *mean = state_value(state, law->arguments[0]);
    vector_copy(d * d, precision_of(state, law, room), sum->precision);
    for (size_t i = 0; i < d; i++)
      sum->canonical_mean[i] = vector_dot(d, sum->precision + i * d, mean);
    return;
  }
  vector_fill(d * d, 0, sum->precision);
  for (size_t i = 0; i < d; i++) {
    const double sd = state_element(state, law->arguments[1], i, NAN);
    sum->precision[i * d + i] = 1 / (sd * sd);
    sum->canonical_mean[i] = state_element(state, law->arguments[0], i, NAN) / (sd * sd);
  }
}

// `a` is the child's mean at x = 0, and the columns of J follow it at intervals of `stride`.
static void add_vectors(State *state, const Child *child, const double *a, size_t stride,
                        Quadratic *sum, double *room) {
  const size_t k = child->law->order, d = sum->size;
  const double *p = NULL;
  for (size_t i = 0; i < d; i++) {
    const double *column = a + (i + 1) * stride;
    if (vector_dot(k, column, column) == 0) continue;
    if (!p) p = precision_of(state, child->law, room);
    for (size_t m = 0; m < k; m++) {
      const double weight = (double)child->values.count * vector_dot(k, p + m * k, column);
      sum->canonical_mean[i] += weight * (child->summed[m] - a[m]);
      for (size_t j = 0; j < d; j++)
        sum->precision[i * d + j] += weight * a[(j + 1) * stride + m];
    }
  }
}

static size_t normal_vector_scratch_size(const Conditional *conditional) {
  return (conditional->length + 1) * conditional_reader_length(conditional) +
         2 * (size_t)SHORT_VARIABLE * SHORT_VARIABLE;
}

static bool draw_normal_vector(const Conditional *conditional, State *state, gsl_rng *rng,
                               double *scratch, double *unknown) {
  const size_t d = conditional->length, stride = conditional_reader_length(conditional);
  double *means = scratch, *room = means + (d + 1) * stride;
  for (size_t j = 0; j <= d; j++) {
    double *x = state_edit(state, conditional->variable->unknown);
    for (size_t i = 0; i < d; i++)
      x[i] = i + 1 == j;
    conditional_read(conditional, state, means + j * stride);
    if (j > 0) vector_add_scaled(stride, -1, means, means + j * stride);
  }
  Quadratic sum;
  sum.size = d;
  set_prior(state, &conditional->variable->law, &sum, room);
  for (size_t c = 0; c < conditional->children.count; c++) {
    add_vectors(state, &conditional->children.items[c], means, stride, &sum, room);
    means += conditional->children.items[c].law->order;
  }
  // With precision L L', x = L'^-1 (L^-1 canonical_mean + z).
  dense_cholesky(d, sum.precision, room);
  dense_solve_lower(d, room, sum.canonical_mean);
  for (size_t i = 0; i < d; i++)
    unknown[i] = sum.canonical_mean[i] + random_normal(rng);
  dense_solve_upper(d, room, unknown);
  return true;
}

const Family normal_vector_family = {has_normal_vector_prior, normal_vector_takes,
                                     normal_vector_scratch_size, draw_normal_vector};
