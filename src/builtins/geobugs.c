// The spatial distributions of GeoBUGS, and JAGS's walk, as the same fields that gmrf() and gp()
// give.
#include "src/builtins/builtin.h"

#include "src/builtins/adjacency.h"
#include "src/builtins/law.h"
#include "src/values/elementwise.h"

#include <math.h>

static const Value *as_positive(const Call *call, const Value *value, const char *name) {
  Pass *pass = call->pass;
  value = as_numbers(pass, value);
  return value && value_unbatched(pass, value) &&
                 check_scalar(pass, value, name, call->caller, 0, INFINITY)
             ? value
             : NULL;
}

static const Value *reciprocal(const Call *call, const Value *x) {
  return binary(call->pass, FN_DIVIDE, value_number(call->pass, call->span, 1), x, call->span);
}

static const Value *sd_of(const Call *call, const Value *tau) {
  return reciprocal(call, unary(call->pass, FN_SQRT, as_positive(call, tau, "tau"), call->span));
}

static const Value *field_law(const Call *call, const StructureValue *laid, size_t size,
                              const Value *sd, const Value *mean) {
  Pass *pass = call->pass;
  if (!sd || (mean && (!(mean = as_numbers(pass, mean)) || !value_complete(pass, mean, true))))
    return NULL;
  const double *known = mean ? value_known(pass, mean) : NULL;
  bool centred = known != NULL;
  for (size_t i = 0; centred && i < value_length(mean); i++)
    centred = known[i] == 0;
  Value *structure = value_new(pass, VALUE_STRUCTURE, call->span);
  structure->shape = shape_vector(dimension_positions(pass, size));
  structure->structure = COPY(pass->arena, StructureValue, laid, 1);
  const LawValue law = {LAW_FIELD, call->builtin->name, .structure = structure, .sd = sd,
                        .mean = centred ? NULL : mean};
  return law_value(pass, &law, call->span);
}

static const Value *intrinsic_field(const Call *call, const Sparse *w, const Value *sd,
                                    bool absolute) {
  Pass *pass = call->pass;
  const size_t n = w->pattern.rows;
  double *degrees = NEW(pass->arena, double, n), *connected = NEW(pass->arena, double, n);
  size_t islands = 0;
  for (size_t i = 0; i < n; i++) {
    for (Index e = w->pattern.start[i]; e < w->pattern.start[i + 1]; e++)
      degrees[i] += w->value[e], connected[i] = 1;
    if (connected[i] == 0) degrees[i] = 1, islands++;
  }
  const size_t parts = pattern_components(pass->arena, &w->pattern, NEW(pass->arena, Index, n));
  if (islands > 0)
    note(pass, call->span, "%zu area%s without neighbours: the field is 0 there, as in GeoBUGS",
         islands, plural(islands));
  if (parts - islands > 1)
    warn(pass, call->span,
         "the map has %zu separate parts, and the field sums to zero in each, where GeoBUGS has "
         "one sum for all: to let their levels differ, give each part an intercept",
         parts - islands);
  const Sites sites = {&w->pattern, .weights = w->value, .degrees = degrees};
  const StructureValue laid = {structure_named("icar"), COPY(pass->arena, Sites, &sites, 1), 1,
                               .connected =
                                   islands ? build_constant(pass->model, connected, n) : NO_NODE,
                               .absolute = absolute};
  return field_law(call, &laid, n, sd, NULL);
}

static const Value *intrinsic_car(const Call *call, const Value *sd, bool absolute) {
  const Value *const *given = call->arguments;
  const Sparse *w =
      adjacency_read(call->pass, &(AdjacencyLists){given[0], given[2], given[1], NULL});
  return w ? intrinsic_field(call, w, sd, absolute) : NULL;
}

//: car.normal: GeoBUGS's intrinsic CAR, with precision tau (D - W), summing to zero.
//> s[1:3] ~ car.normal(c(2, 1, 3, 2), c(1, 1, 1, 1), c(1, 2, 1), 4)
static const Value *car_normal(const Call *call) {
  return intrinsic_car(call, sd_of(call, call->arguments[3]), false);
}

//: car.l1: the intrinsic CAR with density proportional to tau^(n - 1) exp(-tau times the weighted
//:  sum of the absolute differences of neighbours), summing to zero.
//> s[1:3] ~ car.l1(c(2, 1, 3, 2), c(1, 1, 1, 1), c(1, 2, 1), 4)
static const Value *car_l1(const Call *call) {
  return intrinsic_car(call, reciprocal(call, as_positive(call, call->arguments[3], "tau")), true);
}

//: drw1: JAGS's random walk over the points x, which go up by 1. Its steps have precision tau, and
//:  it sums to zero.
//> s[1:3] ~ drw1(4, 1:3)
static const Value *random_walk(const Call *call) {
  Pass *pass = call->pass;
  const Value *x = as_data(pass, call->arguments[1]);
  if (!x) return NULL;
  const size_t n = value_length(x);
  const double *known = value_known(pass, x);
  Triplet *steps = NEW(pass->arena, Triplet, 2 * n);
  bool regular = n > 1;
  for (Index i = 1; i < n; i++) {
    regular &= fabs(known[i] - known[i - 1] - 1) <= 1e-6;
    steps[2 * i - 2] = (Triplet){i - 1, i, 1};
    steps[2 * i - 1] = (Triplet){i, i - 1, 1};
  }
  if (!regular)
    return fail(pass, x->span,
                "drw1 needs two or more points that go up by 1; for other gaps, use gmrf(rw1(x))");
  const Sparse w = sparse_from_triplets(pass->arena, n, n, steps, 2 * n - 2);
  return intrinsic_field(call, COPY(pass->arena, Sparse, &w, 1), sd_of(call, call->arguments[0]),
                         false);
}

// The sum over edges of w (d^2 / 2 - |d|), where d is the difference across it over the scale.
NodeId absolute_tilt(Pass *pass, const LawValue *law, NodeId x) {
  Model *model = pass->model;
  const Sites *sites = law->structure->structure->copies;
  const Pattern *graph = sites->graph;
  IndexList from = {0}, to = {0};
  LIST(double) weights = {0};
  for (Index i = 0; i < graph->rows; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1] && graph->column[e] < i; e++) {
      PUSH(pass->arena, from, i);
      PUSH(pass->arena, to, graph->column[e]);
      PUSH(pass->arena, weights, sites->weights[e]);
    }
  const NodeId gap =
      build_binary(model, FN_SUBTRACT, build_gather(model, x, from.items, from.count),
                   build_gather(model, x, to.items, to.count));
  const NodeId d = build_binary(model, FN_DIVIDE, gap, law->sd->node);
  const NodeId half_square =
      build_binary(model, FN_MULTIPLY, build_number(model, 0.5), build_unary(model, FN_SQUARE, d));
  return build_binary(model, FN_MULTIPLY, build_constant(model, weights.items, weights.count),
                      build_binary(model, FN_SUBTRACT, half_square, build_unary(model, FN_ABS, d)));
}

// The arguments from `first` on are C, adj, num and M.
static const Sparse *proper_weights(const Call *call, size_t first) {
  const Value *const *given = call->arguments + first;
  return adjacency_read(call->pass, &(AdjacencyLists){given[1], given[2], given[0], given[3]});
}

// If every row of C adds up to 1, that is its greatest eigenvalue.
static bool rows_add_to_one(const Sparse *w, const double *m) {
  for (size_t i = 0; i < w->pattern.rows; i++) {
    double sum = 0;
    for (Index e = w->pattern.start[i]; e < w->pattern.start[i + 1]; e++)
      sum += w->value[e] * m[i];
    if (sum > 0 && fabs(sum - 1) > 1e-12) return false;
  }
  return true;
}

//: car.proper: GeoBUGS's proper CAR, with mean mu and precision tau M^-1 (I - gamma C).
//> s[1:2] ~ car.proper(c(0, 0), c(1, 1), c(2, 1), c(1, 1), c(1, 1), 4, 0.5)
static const Value *car_proper(const Call *call) {
  enum { MU, C, M = 4, TAU, GAMMA };
  Pass *pass = call->pass;
  const Sparse *w = proper_weights(call, C);
  const Value *gamma = as_numbers(pass, call->arguments[GAMMA]);
  if (!w || !gamma || !value_unbatched(pass, gamma)) return NULL;
  const size_t n = w->pattern.rows, entries = pattern_entries(&w->pattern);
  const double *m = value_known(pass, call->arguments[M]);
  // Dividing C by its greatest eigenvalue gives car's rho its usual range.
  double ends[2] = {-1, 1};
  if ((!rows_add_to_one(w, m) && !adjacency_spectrum(pass, w, call->arguments[M], ends)) ||
      !check_scalar(pass, gamma, "gamma", call->caller, -INFINITY, 1 / ends[1]))
    return NULL;
  double *weights = NEW(pass->arena, double, entries), *degrees = NEW(pass->arena, double, n);
  for (size_t e = 0; e < entries; e++)
    weights[e] = w->value[e] / ends[1];
  for (size_t i = 0; i < n; i++)
    degrees[i] = 1 / m[i];
  const Sites sites = {&w->pattern, .weights = weights, .degrees = degrees};
  const StructureValue laid = {structure_named("car"), COPY(pass->arena, Sites, &sites, 1), 1,
                               .theta = build_binary(pass->model, FN_MULTIPLY, gamma->node,
                                                     build_number(pass->model, ends[1]))};
  return field_law(call, &laid, n, sd_of(call, call->arguments[TAU]), call->arguments[MU]);
}

static const Value *gamma_bound(const Call *call, size_t side) {
  const Sparse *w = proper_weights(call, 0);
  double ends[2];
  return w && adjacency_spectrum(call->pass, w, call->arguments[3], ends)
             ? value_number(call->pass, call->span, 1 / ends[side])
             : NULL;
}

//: min.bound, max.bound, carMinBound, carMaxBound: the ends of the range of car.proper's gamma.
//> top = max.bound(c(1, 1), c(2, 1), c(1, 1), c(1, 1))
static const Value *min_bound(const Call *call) {
  return gamma_bound(call, 0);
}

static const Value *max_bound(const Call *call) {
  return gamma_bound(call, 1);
}

//: car.components: the connected part of the map that each area is in, numbered from 1.
//> part = car.components(c(2, 1), c(1, 1, 0))
static const Value *components(const Call *call) {
  Pass *pass = call->pass;
  const Sparse *w =
      adjacency_read(pass, &(AdjacencyLists){call->arguments[0], call->arguments[1], NULL, NULL});
  if (!w) return NULL;
  const size_t n = w->pattern.rows;
  Index *part = NEW(pass->arena, Index, n);
  double *numbers = NEW(pass->arena, double, n);
  (void)pattern_components(pass->arena, &w->pattern, part);
  for (size_t i = 0; i < n; i++)
    numbers[i] = part[i] + 1;
  return value_constant(pass, call->span, shape_vector(dimension_positions(pass, n)), 0, numbers);
}

// The logs of the distances between the points. NULL after an error.
static const Value *log_distances(const Call *call, const Point *points, size_t n) {
  const double log_of_zero = -1e6; // finite, so that its gradient is too
  Pass *pass = call->pass;
  double *logs = NEW(pass->arena, double, n *n);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) {
      const double squared = point_distance_squared(&points[i], &points[j]);
      if (i != j && squared == 0)
        return fail(pass, call->span,
                    "points %zu and %zu coincide: keep one, and let both observations use it",
                    i + 1, j + 1);
      logs[i * n + j] = i == j ? log_of_zero : log(squared) / 2;
    }
  const Dimension *axis = dimension_positions(pass, n);
  return value_constant(pass, call->span, (Shape){2, {axis, axis}}, 0, logs);
}

//: spatial.exp: GeoBUGS's normal vector with mean mu and covariance exp(-(phi d)^kappa) / tau.
//> s[1:3] ~ spatial.exp(c(0, 0, 0), c(0, 1, 2), c(0, 0, 1), 4, 0.5, 1)
static const Value *spatial_exp(const Call *call) {
  enum { MU, X, Y, TAU, PHI, KAPPA };
  Pass *pass = call->pass;
  const Value *const *given = call->arguments;
  const Value *x = as_data(pass, given[X]), *y = as_data(pass, given[Y]);
  const Value *mean = as_numbers(pass, given[MU]), *sd = sd_of(call, given[TAU]);
  const Value *phi = as_positive(call, given[PHI], "phi");
  const Value *kappa = as_positive(call, given[KAPPA], "kappa");
  if (!x || !y || !mean || !sd || !phi || !kappa) return NULL;
  const size_t n = value_length(x);
  if (value_length(y) != n) return fail(pass, y->span, "each point needs one x and one y");
  if (!check_order(pass, call->span, n)) return NULL;
  Point *points = NEW(pass->arena, Point, n);
  for (size_t i = 0; i < n; i++)
    points[i] = point_at(value_known(pass, x)[i], value_known(pass, y)[i], false);
  const Value *logs = log_distances(call, points, n);
  if (!logs) return NULL;
  if (value_known(pass, kappa) && *value_known(pass, kappa) == 1) {
    const Process process = {covariance_named("exp_cov"), points, n, .class_count = 1};
    const StructureValue laid = {.process = process_new(pass->arena, process),
                                 .theta = reciprocal(call, phi)->node};
    return field_law(call, &laid, n, sd, mean);
  }
  const Span at = call->span;
  const Value *scaled = binary(pass, FN_ADD, logs, unary(pass, FN_LOG, phi, at), at);
  const Value *decay = unary(pass, FN_EXP, binary(pass, FN_MULTIPLY, kappa, scaled, at), at);
  const Value *cov = binary(
      pass, FN_DIVIDE, unary(pass, FN_EXP, unary(pass, FN_NEGATE, decay, at), at), given[TAU], at);
  const LawValue law = {LAW_MULTIVARIATE, "spatial.exp",
                        .multivariate = multivariate_named("multi_normal"), .argument_count = 2,
                        .arguments = {mean, cov}};
  return cov ? law_value(pass, &law, at) : NULL;
}

#define INTRINSIC .signature = {{"adj", "weights", "num", "tau"}, .required = 4}
#define BOUND .signature = {{"C", "adj", "num", "M"}, .required = 4}

static const Builtin table[] = {
    {"car.normal", car_normal, INTRINSIC},
    {"car.l1", car_l1, INTRINSIC},
    {"drw1", random_walk, .signature = {{"tau", "x"}, .required = 2}},
    {"car.proper", car_proper,
     .signature = {{"mu", "C", "adj", "num", "M", "tau", "gamma"}, .required = 7}},
    {"min.bound", min_bound, BOUND},
    {"max.bound", max_bound, BOUND},
    {"carMinBound", min_bound, BOUND},
    {"carMaxBound", max_bound, BOUND},
    {"car.components", components, .signature = {{"adj", "num"}, .required = 2}},
    {"spatial.exp", spatial_exp,
     .signature = {{"mu", "x", "y", "tau", "phi", "kappa"}, .required = 6}},
};

void add_geobugs(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
