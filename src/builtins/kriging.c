// GeoBUGS's powered exponential process, and its prediction at new points.
//
// With R the correlations of the process S, r those between the new points and its own, and R*
// those among the new points, they are normal given S, with mean mu* + r R^-1 (S - mu) and
// covariance (R* - r R^-1 r') / tau.
#include "runtime/math/matrix_functions.h"
#include "src/builtins/geobugs.h"
#include "src/values/elementwise.h"

#include <math.h>

// A new point that coincides with an old one keeps this share of the variance, and so a density.
static const double NUGGET = 1e-9;

// The arguments of spatial.exp. Those of a prediction are its own mu, x and y, then S, then these.
enum { MU, X, Y, TAU, PHI, KAPPA };
enum { FIELD = Y + 1, OF_FIELD };

typedef struct PlanePoints {
  const Dimension *axis;
  const Point *at;
} PlanePoints;

// Those of all iterations of a loop, end to end.
static bool read_points(CompileContext *ctx, const Value *x, const Value *y, PlanePoints *points) {
  const Value *both[] = {as_numbers(ctx, x), as_numbers(ctx, y)};
  for (size_t k = 0; k < 2; k++)
    if (!both[k] || !(value_known(ctx, both[k]) ? value_complete(ctx, both[k], true)
                                                : as_data(ctx, both[k]) != NULL))
      return false;
  const size_t count = value_length(both[0]);
  if (value_length(both[1]) != count) {
    error_null(ctx, y->span, "each point needs one x and one y");
    return false;
  }
  Point *at = NEW(ctx->arena, Point, count);
  for (size_t i = 0; i < count; i++)
    at[i] = point_at(value_known(ctx, both[0])[i], value_known(ctx, both[1])[i], false);
  *points = (PlanePoints){dimension_positions(ctx, count), at};
  return true;
}

typedef struct PoweredExponential {
  PlanePoints points;
  const Value *mean, *sd, *phi, *kappa;
} PoweredExponential;

static bool read_process(const Call *call, const Value *const *given, PoweredExponential *process) {
  CompileContext *ctx = call->ctx;
  *process = (PoweredExponential){.mean = as_numbers(ctx, given[MU]),
                                  .sd = geobugs_sd(call, given[TAU]),
                                  .phi = geobugs_positive(call, given[PHI], "phi"),
                                  .kappa = geobugs_positive(call, given[KAPPA], "kappa")};
  if (!process->mean || !process->sd || !process->phi || !process->kappa ||
      !value_unbatched(ctx, given[X]) || !value_unbatched(ctx, given[Y]) ||
      !read_points(ctx, given[X], given[Y], &process->points) ||
      !check_order(ctx, call->span, process->points.axis->length))
    return false;
  const Point *at = process->points.at;
  for (size_t i = 0; i < process->points.axis->length; i++)
    for (size_t j = i + 1; j < process->points.axis->length; j++)
      if (point_distance_squared(&at[i], &at[j]) == 0)
        return error_false(
            ctx, call->span,
            "points %zu and %zu coincide: keep one, and let both observations use it", i + 1,
            j + 1);
  return true;
}

// The matrix of exp(-(phi d)^kappa), by way of log d.
static const Value *correlations(const Call *call, const PoweredExponential *process,
                                 PlanePoints rows, PlanePoints columns) {
  const double log_of_zero = -1e6; // finite, so that its gradient is too
  CompileContext *ctx = call->ctx;
  const Span at = call->span;
  const Shape shape = {2, {rows.axis, columns.axis}};
  if (!context_afford(ctx, at, shape_extent(&shape))) return NULL;
  const size_t width = columns.axis->length;
  double *logs = NEW(ctx->arena, double, shape_size(&shape));
  for (size_t e = 0; e < shape_size(&shape); e++)
    logs[e] = fmax(log_of_zero,
                   log(point_distance_squared(&rows.at[e / width], &columns.at[e % width])) / 2);
  const Value *scaled = binary(ctx, FN_ADD, value_constant(ctx, at, shape, 0, logs),
                               unary(ctx, FN_LOG, process->phi, at), at);
  const Value *decay = unary(ctx, FN_EXP, binary(ctx, FN_MULTIPLY, process->kappa, scaled, at), at);
  return unary(ctx, FN_EXP, unary(ctx, FN_NEGATE, decay, at), at);
}

static const Value *normal_vector(const Call *call, const Value *mean, const Value *cov) {
  const LawValue law = {LAW_MULTIVARIATE, call->builtin->name,
                        .multivariate = multivariate_named("multi_normal"), .argument_count = 2,
                        .arguments = {mean, cov}};
  return mean && cov ? law_value(call->ctx, &law, call->span) : NULL;
}

//: spatial.exp: GeoBUGS's normal vector with mean mu and covariance exp(-(phi d)^kappa) / tau.
//> s[1:3] ~ spatial.exp(c(0, 0, 0), c(0, 1, 2), c(0, 0, 1), 4, 0.5, 1)
static const Value *spatial_exp(const Call *call) {
  CompileContext *ctx = call->ctx;
  PoweredExponential given;
  if (!read_process(call, call->arguments, &given)) return NULL;
  if (!value_known(ctx, given.kappa) || *value_known(ctx, given.kappa) != 1) {
    const Value *matrix = correlations(call, &given, given.points, given.points);
    return normal_vector(call, given.mean,
                         binary(ctx, FN_DIVIDE, matrix, call->arguments[TAU], call->span));
  }
  const size_t n = given.points.axis->length;
  const Process process = {covariance_named("exp_cov"), given.points.at, n, .class_count = 1};
  const StructureValue laid = {
      .process = process_new(ctx->arena, process),
      .theta = build_binary(ctx->model, FN_DIVIDE, build_number(ctx->model, 1), given.phi->node)};
  return geobugs_field(call, &laid, n, given.sd, given.mean);
}

typedef struct Kriging {
  PoweredExponential process;
  PlanePoints points;
  Broadcast extent;             // of the new points, as the model gives them
  const Value *cross, *weights; // r and r R^-1
  const Value *mean;
} Kriging;

static const Value *as_new_points(const Call *call, const Kriging *kriging, NodeId node) {
  return value_array(call->ctx, call->span, kriging->extent.shape, kriging->extent.batch, node);
}

static bool krige(const Call *call, Kriging *kriging) {
  CompileContext *ctx = call->ctx;
  const Span at = call->span;
  const Value *const *given = call->arguments;
  const PoweredExponential *process = &kriging->process;
  for (size_t k = MU; k <= KAPPA; k++)
    if (!given[OF_FIELD + k]) {
      error_null(ctx, given[FIELD]->span,
                 "`%s` must be the whole of a vector that follows spatial.exp",
                 value_quote(ctx, given[FIELD]));
      return false;
    }
  kriging->extent = (Broadcast){.span = at};
  if (!read_process(call, given + OF_FIELD, &kriging->process) ||
      !broadcast_of(ctx, given + X, 2, at, &kriging->extent))
    return false;
  const Value *x = broadcast_to(ctx, given[X], &kriging->extent),
              *y = broadcast_to(ctx, given[Y], &kriging->extent);
  const Value *residual = binary(ctx, FN_SUBTRACT, given[FIELD], process->mean, given[FIELD]->span);
  if (!x || !y || !residual || !value_unbatched(ctx, residual) ||
      !read_points(ctx, x, y, &kriging->points))
    return false;
  const Value *own = correlations(call, process, process->points, process->points);
  if (!own || !(kriging->cross = correlations(call, process, kriging->points, process->points)))
    return false;
  const size_t n = process->points.axis->length;
  const Value *inverse = value_array(
      ctx, at, own->shape, 0, build_block(ctx->model, &matrix_inverse, n, &own->node, 1, n * n));
  kriging->weights = matrix_product(ctx, kriging->cross, inverse, at);
  const Value *shift =
      kriging->weights ? matrix_product(ctx, kriging->weights, residual, at) : NULL;
  kriging->mean =
      shift ? binary(ctx, FN_ADD, given[MU], as_new_points(call, kriging, shift->node), at) : NULL;
  return kriging->mean != NULL;
}

//: spatial.pred, spatial.unipred: GeoBUGS's prediction at new points x, y with mean mu, given all
//:  of a vector S that follows spatial.exp: jointly, or each point alone. The last six arguments
//:  are taken from the statement of S.
//> S[1:2] ~ spatial.exp(c(0, 0), c(0, 1), c(0, 0), 4, 1, 1);  z ~ spatial.unipred(0, 2, 0, S[])
static const Value *spatial_pred(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Span at = call->span;
  Kriging kriging;
  if (!value_unbatched(ctx, call->arguments[X]) || !value_unbatched(ctx, call->arguments[Y]) ||
      !krige(call, &kriging))
    return NULL;
  const size_t count = kriging.points.axis->length;
  if (!check_order(ctx, at, count)) return NULL;
  const Value *explained =
      matrix_product(ctx, kriging.weights, matrix_transpose(ctx, kriging.cross, at), at);
  // Rounding leaves the product a little short of symmetric, so one triangle serves for both.
  Index *upper = NEW(ctx->arena, Index, count * count);
  double *nugget = NEW(ctx->arena, double, count *count);
  for (size_t e = 0; e < count * count; e++) {
    const size_t i = e / count, j = e % count;
    upper[e] = (Index)(i < j ? e : j * count + i);
    if (i == j) nugget[e] = NUGGET;
  }
  if (!explained) return NULL;
  const Value *prior =
      binary(ctx, FN_ADD, correlations(call, &kriging.process, kriging.points, kriging.points),
             value_constant(ctx, at, explained->shape, 0, nugget), at);
  const Value *left =
      binary(ctx, FN_SUBTRACT, prior, value_gather(ctx, explained, upper, explained->shape, 0), at);
  return normal_vector(call, kriging.mean,
                       binary(ctx, FN_DIVIDE, left, call->arguments[OF_FIELD + TAU], at));
}

static const Value *spatial_unipred(const Call *call) {
  CompileContext *ctx = call->ctx;
  Model *model = ctx->model;
  Kriging kriging;
  if (!krige(call, &kriging)) return NULL;
  Index *point = NEW(ctx->arena, Index, value_length(kriging.cross));
  for (size_t e = 0; e < value_length(kriging.cross); e++)
    point[e] = (Index)(e / kriging.process.points.axis->length);
  const NodeId explained = build_sums(
      model, build_binary(model, FN_MULTIPLY, kriging.weights->node, kriging.cross->node), point,
      kriging.points.axis->length);
  const NodeId left = build_binary(model, FN_SUBTRACT, build_number(model, 1 + NUGGET), explained);
  const NodeId sd =
      build_binary(model, FN_MULTIPLY, kriging.process.sd->node, build_unary(model, FN_SQRT, left));
  const LawValue law = {LAW_UNIVARIATE, call->builtin->name, distribution_named("normal"),
                        .argument_count = 2,
                        .arguments = {kriging.mean, as_new_points(call, &kriging, sd)}};
  return law_value(ctx, &law, call->span);
}

#define PREDICTION                                                                                 \
  .signature = {{"mu", "x", "y", "S", "mu_S", "x_S", "y_S", "tau", "phi", "kappa"}, .required = 4}

static const Builtin table[] = {
    {"spatial.exp", spatial_exp,
     .signature = {{"mu", "x", "y", "tau", "phi", "kappa"}, .required = 6}},
    {"spatial.pred", spatial_pred, PREDICTION},
    {"spatial.unipred", spatial_unipred, PREDICTION},
};

void add_kriging(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
