// The parts of smooth(), a penalised cubic spline written as a mixed model: a line, which is not
// penalised, plus independent normal wiggles. stdlib/fields.tgm puts them together.
#include "src/builtins/smooth.h"

#include "runtime/math/vector.h"
#include "src/builtins/builtin.h"
#include "src/builtins/dates.h"
#include "src/builtins/law.h"
#include "src/builtins/times.h"
#include "src/values/labelling.h"
#include "src/values/new_rows.h"
#include "src/values/shape_inference.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

enum { USUAL_KNOTS = 10, FEWEST_KNOTS = 3, MOST_KNOTS = 500 };
// Values of x closer than this share of their range differ only by rounding.
static const double TIE = 1e-12;

// The regression of each basis function on a constant and a line, over one level's fitted rows.
typedef struct SmoothLevel {
  double count, centre, squares; // of x, rescaled as the knots are
  double *means, *slopes;
} SmoothLevel;

// What spline() hands on to the other two.
typedef struct SmoothTerm {
  Smooth smooth;
  const Value *x, *by; // with any new rows
} SmoothTerm;

enum { X, KNOTS, CYCLIC, PERIOD, BY };

static double rescaled(const Smooth *smooth, double x) {
  return (x - smooth->spline.origin) / smooth->spline.width;
}

double smooth_weights(const Smooth *smooth, size_t level, double x, double *weights) {
  const SmoothLevel *own = &smooth->centring[level];
  const double line = rescaled(smooth, x) - own->centre;
  spline_basis(&smooth->spline, x, weights);
  for (size_t j = 0; j < smooth->spline.size; j++)
    weights[j] = smooth->wiggle_scale * (weights[j] - own->means[j] - own->slopes[j] * line);
  return smooth->line_scale * line;
}

static const Value *as_smooth_covariate(CompileContext *ctx, const Value *x) {
  if (!(x = as_data(ctx, x))) return NULL;
  if (x->shape.rank != 1)
    return error_null(ctx, x->span, "smooth takes a whole column, but `%s` has %s",
                      value_quote(ctx, x), shape_describe(ctx, &x->shape));
  if (value_is_id(x))
    return error_null(ctx, x->span,
                      "`%s` holds ids, which a smooth would take as amounts: for one effect per "
                      "id, write gmrf(iid(%s), sd)",
                      value_quote(ctx, x), value_quote(ctx, x));
  warn_of_packed_dates(ctx, x);
  return x;
}

static bool take_rows(CompileContext *ctx, const Value *x, const Value *by, SmoothTerm *term) {
  if (!(x = as_smooth_covariate(ctx, x)) || (by && !(by = as_factor(ctx, by)))) return false;
  Broadcast rows = value_broadcast(x);
  if (by && (!value_unbatched(ctx, by) || !broadcast_of(ctx, &by, 1, by->span, &rows) ||
             !(x = broadcast_to(ctx, x, &rows)) || !(by = broadcast_to(ctx, by, &rows)) ||
             (shape_is_rows(&rows.shape) && !check_levels_fitted(ctx, by))))
    return false;
  const size_t length = value_length(x);
  const bool *is_new = new_elements(ctx, x);
  const Index *code = by ? label_codes(ctx, by) : NULL;
  double *fitted = NEW(ctx->arena, double, length);
  Index *level = NEW(ctx->arena, Index, length);
  size_t count = 0;
  for (size_t i = 0; i < length; i++)
    if (!is_new || !is_new[i])
      fitted[count] = value_known(ctx, x)[i], level[count++] = code ? code[i] : 0;
  *term = (SmoothTerm){{.x_name = argument_label(ctx, &(RestArgument){.value = x}),
                        .by_name = by ? argument_label(ctx, &(RestArgument){.value = by}) : NULL,
                        .dates = is_date(x) ? x->column->cells : NULL,
                        .level_count = by ? by->levels->length : 1,
                        .levels = by ? by->levels->labels : NULL,
                        .count = count,
                        .x = fitted,
                        .level = level},
                       x,
                       by};
  return true;
}

// Sorts the values, and keeps one of each. Returns how many.
static size_t keep_distinct(double *values, size_t count) {
  gsl_sort(values, 1, count);
  const double tie = TIE * values[count - 1] - TIE * values[0];
  size_t distinct = 1;
  for (size_t i = 1; i < count; i++)
    if (values[i] - values[distinct - 1] > tie) values[distinct++] = values[i];
  return distinct;
}

static bool count_knots(CompileContext *ctx, const Value *given, size_t most, size_t *count) {
  double wanted = USUAL_KNOTS;
  if (given && !as_number(ctx, given, &wanted)) return false;
  if (given && (wanted != round(wanted) || wanted < FEWEST_KNOTS || wanted > MOST_KNOTS))
    return error_false(ctx, given->span,
                       "`k` counts the knots, so it is a whole number from %d to %d, not %s",
                       FEWEST_KNOTS, MOST_KNOTS, number_text(ctx, wanted));
  *count = wanted < (double)most ? (size_t)wanted : most;
  if (given && wanted > (double)most)
    note(ctx, given->span, "the data have distinct values for only %zu knots, so `k` is %zu", most,
         most);
  return true;
}

// The knots are at evenly spaced quantiles of the distinct values. A cycle ends where it began.
static bool place_knots(const Call *call, SmoothTerm *term) {
  CompileContext *ctx = call->ctx;
  Smooth *smooth = &term->smooth;
  double *values = NEW(ctx->arena, double, smooth->count + 1), period = 0;
  vector_copy(smooth->count, smooth->x, values);
  size_t distinct = keep_distinct(values, smooth->count), count = 0;
  if (!as_period(ctx, call->arguments[CYCLIC], call->arguments[PERIOD], values, distinct, &period))
    return false;
  if (period > 0) {
    for (size_t i = 1; i < distinct; i++)
      values[i] = values[0] + fmod(values[i] - values[0], period);
    values[distinct] = values[0] + period;
    distinct = keep_distinct(values, distinct + 1);
  }
  if (!isfinite(values[distinct - 1] - values[0]))
    return error_false(ctx, term->x->span, "`%s` spans too much to compute with: rescale it",
                       smooth->x_name);
  if (distinct < FEWEST_KNOTS)
    return error_false(ctx, term->x->span,
                       "a smooth needs %d distinct values or more, but `%s` has %zu%s: put it in "
                       "design() instead",
                       FEWEST_KNOTS - (period > 0), smooth->x_name, distinct - (period > 0),
                       period > 0 ? " round the cycle" : "");
  if (!count_knots(ctx, call->arguments[KNOTS], distinct, &count)) return false;
  double *knots = NEW(ctx->arena, double, count);
  for (size_t k = 0; k < count; k++) {
    const size_t below = k * (distinct - 1) / (count - 1), rest = k * (distinct - 1) % (count - 1);
    knots[k] = values[below];
    if (rest > 0)
      knots[k] += (values[below + 1] - values[below]) / (double)(count - 1) * (double)rest;
  }
  smooth->spline = spline_new(ctx->arena, knots, count, period > 0);
  account_add(ctx, "the smooth of %s has %zu knots%s", smooth->x_name, count,
              period > 0 ? arena_format(ctx->arena, ", and a period of %.6g", period) : "");
  return true;
}

static const SmoothLevel *regress_on_lines(Arena *arena, const Smooth *smooth) {
  const size_t size = smooth->spline.size;
  SmoothLevel *levels = NEW(arena, SmoothLevel, smooth->level_count);
  for (SmoothLevel *own = levels; own < levels + smooth->level_count; own++)
    own->means = NEW(arena, double, size), own->slopes = NEW(arena, double, size);
  for (size_t i = 0; i < smooth->count; i++) {
    SmoothLevel *own = &levels[smooth->level[i]];
    const double t = rescaled(smooth, smooth->x[i]), step = t - own->centre;
    own->centre += step / ++own->count;
    own->squares += step * (t - own->centre);
  }
  double *basis = NEW(arena, double, size);
  for (size_t i = 0; i < smooth->count; i++) {
    const SmoothLevel *own = &levels[smooth->level[i]];
    spline_basis(&smooth->spline, smooth->x[i], basis);
    vector_add_scaled(size, 1 / own->count, basis, own->means);
    if (!smooth->spline.cyclic && own->squares > 0)
      vector_add_scaled(size, (rescaled(smooth, smooth->x[i]) - own->centre) / own->squares, basis,
                        own->slopes);
  }
  return levels;
}

// Gives the line a mean square of 1 over the rows; and likewise the wiggles, for an sd of 1.
static bool centre_and_scale(CompileContext *ctx, SmoothTerm *term) {
  Smooth *smooth = &term->smooth;
  const size_t size = smooth->spline.size;
  smooth->centring = regress_on_lines(ctx->arena, smooth);
  for (size_t level = 0; term->by && level < smooth->level_count; level++)
    if (!(smooth->centring[level].squares > TIE * TIE))
      return error_false(ctx, term->by->span,
                         "`%s` never varies where `%s` is %s, so that group can have no curve: "
                         "merge it, or drop it with keep(). For an effect of an amount z that "
                         "varies with `%s`, write z * f",
                         smooth->x_name, smooth->by_name, smooth->levels[level], smooth->x_name);
  smooth->line_scale = smooth->wiggle_scale = 1;
  double *weights = NEW(ctx->arena, double, size), lines = 0, wiggles = 0;
  for (size_t i = 0; i < smooth->count; i++) {
    const double line = smooth_weights(smooth, smooth->level[i], smooth->x[i], weights);
    lines += line * line;
    wiggles += vector_dot(size, weights, weights);
  }
  smooth->line_scale = sqrt((double)smooth->count / lines);
  smooth->wiggle_scale = sqrt((double)smooth->count / wiggles);
  return smooth->wiggle_scale < 0.01 / TIE ||
         error_false(ctx, term->x->span,
                     "the values of `%s` fall in two clumps%s, which show a line but no curve: put "
                     "it in design(), or smooth its log",
                     smooth->x_name, term->by ? " in each group" : "");
}

static void warn_of_extrapolation(CompileContext *ctx, const SmoothTerm *term) {
  const double *x = value_known(ctx, term->x);
  size_t first = 0, count = 0;
  for (size_t i = value_length(term->x); i-- > 0;)
    if (fabs(rescaled(&term->smooth, x[i]) - 0.5) > 0.5 + 2 * TIE) first = i, count++;
  if (count == 0 || term->smooth.spline.cyclic) return;
  warn(ctx, term->x->span,
       "`%s` is outside its fitted range in %zu new row%s, where its smooth goes on as a straight "
       "line that no data support",
       term->smooth.x_name, count, plural(count));
  note_element(ctx, term->x, first, 0);
}

// The structure of the wiggles.
static const Value *spline(const Call *call) {
  CompileContext *ctx = call->ctx;
  SmoothTerm *term = NEW(ctx->arena, SmoothTerm, 1);
  if (!take_rows(ctx, call->arguments[X], call->arguments[BY], term) || !place_knots(call, term))
    return NULL;
  const size_t size = term->smooth.spline.size;
  if (!context_afford(ctx, call->span, (double)value_length(term->x) * (double)size) ||
      !centre_and_scale(ctx, term))
    return NULL;
  warn_of_extrapolation(ctx, term);
  Value *value = value_new(ctx, VALUE_STRUCTURE, call->span);
  if (term->by) value->shape = shape_vector(term->by->levels);
  value->shape.axes[value->shape.rank++] = dimension_positions(ctx, size);
  const Sites sites = {.count = shape_size(&value->shape)};
  const StructureValue laid = {structure_named("iid"), COPY(ctx->arena, Sites, &sites, 1), 1,
                               .smooth = term};
  value->structure = COPY(ctx->arena, StructureValue, &laid, 1);
  return value;
}

// The law of the slopes. Nothing can be drawn from a flat one, so a simulation takes the wiggles'.
static const Value *spline_slope(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *sd = call->arguments[1], *stated = call->arguments[2];
  if (call->arguments[0]->structure->smooth->smooth.spline.cyclic)
    return stated ? error_null(ctx, stated->span, "a cyclic smooth has no slope: drop its prior")
                  : value_new(ctx, VALUE_ABSENT, call->span);
  if (stated) return as_kind(ctx, stated, VALUE_LAW);
  const LawValue flat = {LAW_UNIVARIATE, "flat", .distribution = distribution_named("flat")};
  const LawValue normal = {LAW_UNIVARIATE, "normal", distribution_named("normal"),
                           .argument_count = 2,
                           .arguments = {value_number(ctx, call->span, 0), as_numbers(ctx, sd)}};
  if (!normal.arguments[1]) return NULL;
  return law_value(ctx, ctx->session->simulating ? &normal : &flat, call->span);
}

static NodeId curve_node(CompileContext *ctx, const SmoothTerm *term, const Smooth *smooth) {
  const size_t length = value_length(term->x), size = smooth->spline.size;
  const Index *code = term->by ? label_codes(ctx, term->by) : NULL;
  Arena *scratch = arena_child(ctx->arena);
  double *weights = NEW(scratch, double, size);
  Triplet *lines = NEW(scratch, Triplet, length), *wiggles = NEW(scratch, Triplet, length * size);
  for (Index i = 0; i < length; i++) {
    const Index level = code ? code[i] : 0;
    lines[i] =
        (Triplet){i, level, smooth_weights(smooth, level, value_known(ctx, term->x)[i], weights)};
    for (size_t j = 0; j < size; j++)
      wiggles[i * size + j] = (Triplet){i, (Index)(level * size + j), weights[j]};
  }
  Sparse matrix =
      sparse_from_triplets(scratch, length, smooth->level_count * size, wiggles, length * size);
  NodeId curve = build_linear(ctx->model, &matrix, smooth->wiggle);
  if (smooth->slope) {
    matrix = sparse_from_triplets(scratch, length, smooth->level_count, lines, length);
    curve =
        build_binary(ctx->model, FN_ADD, curve, build_linear(ctx->model, &matrix, smooth->slope));
  }
  arena_free(scratch);
  return curve;
}

static const Value *spline_curve(const Call *call) {
  CompileContext *ctx = call->ctx;
  const SmoothTerm *term = call->arguments[0]->structure->smooth;
  const Value *slope = call->arguments[2];
  const Shape levels = term->by ? shape_vector(term->by->levels) : (Shape){0};
  if (slope && !(slope = value_conform(ctx, slope, &levels, call->span))) return NULL;
  Smooth smooth = term->smooth;
  smooth.wiggle = call->arguments[1]->node;
  smooth.slope = slope ? slope->node : NO_NODE;
  PUSH(ctx->arena, ctx->smooths, COPY(ctx->arena, Smooth, &smooth, 1));
  Value *curve = value_array(ctx, call->span, term->x->shape, 0, curve_node(ctx, term, &smooth));
  curve->row = term->x->row;
  return curve;
}

static const Builtin table[] = {
    {"spline", spline, .signature = {{"x", "k", "cyclic", "period", "by"}, .required = 1},
     .internal = true},
    {"spline_slope", spline_slope, .signature = {{"spline", "sd", "prior"}, .required = 2},
     .internal = true},
    {"spline_curve", spline_curve, .signature = {{"spline", "wiggle", "slope"}, .required = 2},
     .internal = true},
};

void add_smooths(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
