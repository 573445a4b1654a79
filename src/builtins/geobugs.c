// The CAR distributions of GeoBUGS, and JAGS's walk, as the same fields that gmrf() gives.
#include "src/builtins/geobugs.h"

#include "src/builtins/adjacency.h"
#include "src/values/elementwise.h"

#include <math.h>

const Value *geobugs_positive(const Call *call, const Value *value, const char *name) {
  CompileContext *ctx = call->ctx;
  value = as_numbers(ctx, value);
  return value && value_unbatched(ctx, value) &&
                 check_scalar(ctx, value, name, call->caller, 0, INFINITY)
             ? value
             : NULL;
}

static const Value *reciprocal(const Call *call, const Value *x) {
  return binary(call->ctx, FN_DIVIDE, value_number(call->ctx, call->span, 1), x, call->span);
}

const Value *geobugs_sd(const Call *call, const Value *tau) {
  return reciprocal(call,
                    unary(call->ctx, FN_SQRT, geobugs_positive(call, tau, "tau"), call->span));
}

const Value *geobugs_field(const Call *call, const StructureValue *laid, size_t size,
                           const Value *sd, const Value *mean) {
  CompileContext *ctx = call->ctx;
  if (!sd || (mean && (!(mean = as_numbers(ctx, mean)) || !value_complete(ctx, mean, true))))
    return NULL;
  const double *known = mean ? value_known(ctx, mean) : NULL;
  bool centred = known != NULL;
  for (size_t i = 0; centred && i < value_length(mean); i++)
    centred = known[i] == 0;
  Value *structure = value_new(ctx, VALUE_STRUCTURE, call->span);
  structure->shape = shape_vector(dimension_positions(ctx, size));
  structure->structure = COPY(ctx->arena, StructureValue, laid, 1);
  const LawValue law = {LAW_FIELD, call->builtin->name, .structure = structure, .sd = sd,
                        .mean = centred ? NULL : mean};
  return law_value(ctx, &law, call->span);
}

static const Value *intrinsic_field(const Call *call, const Sparse *w, const Value *sd,
                                    bool absolute) {
  CompileContext *ctx = call->ctx;
  const size_t n = w->pattern.rows;
  double *connected = NEW(ctx->arena, double, n);
  size_t islands = 0;
  for (size_t i = 0; i < n; i++) {
    connected[i] = w->pattern.start[i + 1] > w->pattern.start[i];
    islands += connected[i] == 0;
  }
  const size_t parts = pattern_components(ctx->arena, &w->pattern, NEW(ctx->arena, Index, n));
  if (islands > 0)
    note(ctx, call->span, "%zu area%s without neighbours: the field is 0 there, as in GeoBUGS",
         islands, plural(islands));
  if (parts - islands > 1)
    warn(ctx, call->span,
         "the map has %zu separate parts, and the field sums to zero in each, where GeoBUGS has "
         "one sum for all: to let their levels differ, give each part an intercept",
         parts - islands);
  const Sites sites = {&w->pattern, .weights = w->value};
  const StructureValue laid = {structure_named("icar"), COPY(ctx->arena, Sites, &sites, 1), 1,
                               .connected =
                                   islands ? build_constant(ctx->model, connected, n) : NO_NODE,
                               .absolute = absolute};
  return geobugs_field(call, &laid, n, sd, NULL);
}

static const Value *intrinsic_car(const Call *call, const Value *sd, bool absolute) {
  const Value *const *given = call->arguments;
  const Sparse *w =
      adjacency_read(call->ctx, &(AdjacencyLists){given[0], given[2], .weights = given[1]});
  return w ? intrinsic_field(call, w, sd, absolute) : NULL;
}

//: car.normal: GeoBUGS's intrinsic CAR, with precision tau (D - W), summing to zero.
//> s[1:3] ~ car.normal(c(2, 1, 3, 2), c(1, 1, 1, 1), c(1, 2, 1), 4)
static const Value *car_normal(const Call *call) {
  return intrinsic_car(call, geobugs_sd(call, call->arguments[3]), false);
}

//: car.l1: the intrinsic CAR with density proportional to tau^(n - 1) exp(-tau times the weighted
//:  sum of the absolute differences of neighbours), summing to zero.
//> s[1:3] ~ car.l1(c(2, 1, 3, 2), c(1, 1, 1, 1), c(1, 2, 1), 4)
static const Value *car_l1(const Call *call) {
  return intrinsic_car(call, reciprocal(call, geobugs_positive(call, call->arguments[3], "tau")),
                       true);
}

//: drw1: JAGS's random walk over the points x, which go up by 1. Its steps have precision tau, and
//:  it sums to zero.
//> s[1:3] ~ drw1(4, 1:3)
static const Value *random_walk(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *x = as_data(ctx, call->arguments[1]);
  if (!x) return NULL;
  const size_t n = value_length(x);
  const double *known = value_known(ctx, x);
  Triplet *steps = NEW(ctx->arena, Triplet, 2 * n);
  bool regular = n > 1;
  for (Index i = 1; i < n; i++) {
    regular &= fabs(known[i] - known[i - 1] - 1) <= 1e-6;
    steps[2 * i - 2] = (Triplet){i - 1, i, 1};
    steps[2 * i - 1] = (Triplet){i, i - 1, 1};
  }
  if (!regular)
    return error_null(
        ctx, x->span,
        "drw1 needs two or more points that go up by 1; for other gaps, use gmrf(rw1(x))");
  const Sparse w = sparse_from_triplets(ctx->arena, n, n, steps, 2 * n - 2);
  return intrinsic_field(call, COPY(ctx->arena, Sparse, &w, 1),
                         geobugs_sd(call, call->arguments[0]), false);
}

// The sum over edges of w (d^2 / 2 - |d|), where d is the difference across it over the scale.
NodeId absolute_tilt(CompileContext *ctx, const LawValue *law, NodeId x) {
  Model *model = ctx->model;
  const Sites *sites = law->structure->structure->copies;
  const Pattern *graph = sites->graph;
  IndexList from = {0}, to = {0};
  LIST(double) weights = {0};
  for (Index i = 0; i < graph->rows; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1] && graph->column[e] < i; e++) {
      PUSH(ctx->arena, from, i);
      PUSH(ctx->arena, to, graph->column[e]);
      PUSH(ctx->arena, weights, sites->weights[e]);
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
  return adjacency_read(call->ctx,
                        &(AdjacencyLists){given[1], given[2], given[0], .variances = given[3]});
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
//:  MultiBUGS's order of the first four, (adj, C, num, mu), is told by their values.
//> s[1:2] ~ car.proper(c(0, 0), c(1, 1), c(2, 1), c(1, 1), c(1, 1), 4, 0.5)
static const Value *car_proper(const Call *call) {
  enum { MU, C, ADJ, NUM, M, TAU, GAMMA };
  CompileContext *ctx = call->ctx;
  const Value *const *given = call->arguments;
  if (!adjacency_is_plausible(ctx, given[ADJ], given[NUM]) &&
      adjacency_is_plausible(ctx, given[MU], given[ADJ])) {
    Call reordered = *call;
    reordered.arguments[MU] = given[NUM], reordered.arguments[ADJ] = given[MU],
    reordered.arguments[NUM] = given[ADJ];
    return car_proper(&reordered);
  }
  const Sparse *w = proper_weights(call, C);
  const Value *gamma = as_numbers(ctx, call->arguments[GAMMA]);
  if (!w || !gamma || !value_unbatched(ctx, gamma)) return NULL;
  const size_t n = w->pattern.rows, entries = pattern_entries(&w->pattern);
  const double *m = value_known(ctx, call->arguments[M]);
  // Dividing C by its greatest eigenvalue gives car's rho its usual range.
  double ends[2] = {-1, 1};
  if ((!rows_add_to_one(w, m) && !adjacency_spectrum(ctx, w, call->arguments[M], ends)) ||
      !check_scalar(ctx, gamma, "gamma", call->caller, -INFINITY, 1 / ends[1]))
    return NULL;
  double *weights = NEW(ctx->arena, double, entries), *degrees = NEW(ctx->arena, double, n);
  for (size_t e = 0; e < entries; e++)
    weights[e] = w->value[e] / ends[1];
  for (size_t i = 0; i < n; i++)
    degrees[i] = 1 / m[i];
  const Sites sites = {&w->pattern, .weights = weights, .degrees = degrees};
  const StructureValue laid = {structure_named("car"), COPY(ctx->arena, Sites, &sites, 1), 1,
                               .theta = build_binary(ctx->model, FN_MULTIPLY, gamma->node,
                                                     build_number(ctx->model, ends[1]))};
  return geobugs_field(call, &laid, n, geobugs_sd(call, call->arguments[TAU]), call->arguments[MU]);
}

static const Value *gamma_bound(const Call *call, size_t side) {
  const Sparse *w = proper_weights(call, 0);
  double ends[2];
  return w && adjacency_spectrum(call->ctx, w, call->arguments[3], ends)
             ? value_number(call->ctx, call->span, 1 / ends[side])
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
  CompileContext *ctx = call->ctx;
  const Sparse *w =
      adjacency_read(ctx, &(AdjacencyLists){.adj = call->arguments[0], .num = call->arguments[1]});
  if (!w) return NULL;
  const size_t n = w->pattern.rows;
  Index *part = NEW(ctx->arena, Index, n);
  double *numbers = NEW(ctx->arena, double, n);
  (void)pattern_components(ctx->arena, &w->pattern, part);
  for (size_t i = 0; i < n; i++)
    numbers[i] = part[i] + 1;
  return value_constant(ctx, call->span, shape_vector(dimension_positions(ctx, n)), 0, numbers);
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
};

void add_geobugs(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
