// Judges coordinates by their names and their bounds, and a range by the spacing of the sites.
#include "src/builtins/units.h"

#include "runtime/dist/truncated.h"
#include "src/graph/mesh/mesh_text.h"

#include <ctype.h>
#include <gsl/gsl_statistics_double.h>
#include <strings.h>

enum { SAMPLED_SITES = 101 };

typedef struct ValueRange {
  double low, high;
  bool whole; // every value is a whole number
} ValueRange;

static ValueRange span_of(const CompileContext *ctx, const Value *value) {
  const double *known = value_known(ctx, value);
  ValueRange range = {INFINITY, -INFINITY, true};
  for (size_t i = 0; i < value_length(value); i++)
    range = (ValueRange){fmin(range.low, known[i]), fmax(range.high, known[i]),
                         range.whole && known[i] == floor(known[i])};
  return range;
}

static bool lies_within(ValueRange range, double limit) {
  return range.low >= -limit && range.high <= limit;
}

// Whether a word of its column's name begins with `stem`, as in "site_lat" or "decimalLatitude".
static bool is_named(const Value *value, const char stem[static 3]) {
  const char *name = value->column ? value->column->cells->name : "";
  for (const char *at = name; *at; at++) {
    const bool begins = at == name || !isalpha((unsigned char)at[-1]) ||
                        (isupper((unsigned char)*at) && islower((unsigned char)at[-1]));
    if (begins && strncasecmp(at, stem, 3) == 0) return true;
  }
  return false;
}

// A plot's own coordinates start near their origin, and a projection's are far too large.
static bool look_like_degrees(ValueRange longitude, ValueRange latitude, bool named) {
  if (!lies_within(longitude, 360) || !lies_within(latitude, 90)) return false;
  if (named) return true;
  if (longitude.whole && latitude.whole) return false;
  if (longitude.low < -120 && longitude.high > 120) return lies_within(longitude, 180);
  const double away = hypot(fmax(0, fmax(longitude.low, -longitude.high)),
                            fmax(0, fmax(latitude.low, -latitude.high)));
  return away > 5 && away > hypot(longitude.high - longitude.low, latitude.high - latitude.low) / 3;
}

void warn_of_degrees(CompileContext *ctx, const Value *x, const Value *y, Span span) {
  const ValueRange first = span_of(ctx, x), second = span_of(ctx, y);
  if (!look_like_degrees(first, second, is_named(y, "lat")) &&
      !look_like_degrees(second, first, is_named(x, "lat")))
    return;
  warn(ctx, span,
       "these coordinates look like degrees (%.4g to %.4g, and %.4g to %.4g), but are taken as "
       "planar: for distances in km, put longitude first and add `lonlat = true`; or else add "
       "`lonlat = false`",
       first.low, first.high, second.low, second.high);
}

void warn_of_swap(CompileContext *ctx, const Value *x, const Value *y, Span span) {
  if (is_named(x, "lat") && !is_named(y, "lat"))
    warn(ctx, span, "`%s` is taken as the longitude, which comes first: are the two swapped?",
         value_quote(ctx, x));
}

// The median distance from a site to the nearest of its copy, over a sample; 0 if most have none.
static double typical_spacing(const Process *process) {
  double nearest[SAMPLED_SITES];
  for (size_t k = 0; k < SAMPLED_SITES; k++) {
    const Point *site = &process->sites[k * process->site_count / SAMPLED_SITES];
    double least = INFINITY;
    for (Index i = process->copy_start[site->copy]; i < process->copy_start[site->copy + 1]; i++) {
      const double squared = point_distance_squared(site, &process->sites[i]);
      if (squared > 0 && squared < least) least = squared;
    }
    nearest[k] = isinf(least) ? 0 : sqrt(least);
  }
  return gsl_stats_median(nearest, 1, SAMPLED_SITES);
}

static double first_constant(const Model *model, NodeId node, double absent) {
  if (node == NO_NODE) return absent;
  return node_constant(model, node) ? *node_constant(model, node) : NAN;
}

// The value, or its prior's quantile at a normal score; NaN if there is no telling.
static double extreme_of(const CompileContext *ctx, const Value *value, double score) {
  const Model *model = ctx->model;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Law *law = &model->variables.items[v].law;
    if (model->variables.items[v].value != value->node || law->kind != LAW_UNIVARIATE) continue;
    double parameters[MAX_PARAMETERS];
    bool known = !law->distribution->improper && !value_known(ctx, value);
    for (size_t k = 0; k < law->distribution->parameter_count; k++)
      known &= !isnan(parameters[k] = first_constant(model, law->arguments[k], NAN));
    const Truncated prior = {law->distribution, parameters,
                             first_constant(model, law->lower, -INFINITY),
                             first_constant(model, law->upper, INFINITY)};
    if (known && prior.lower < prior.upper) return truncated_from_score(&prior, score);
  }
  return first_constant(model, value->node, NAN);
}

void warn_of_short_range(CompileContext *ctx, const Process *process, const Value *parameter) {
  const CovarianceParameter *first = &process->covariance->parameters[0];
  const double extreme = extreme_of(ctx, parameter, 2.33 * first->length_power);
  const double reach = pow(extreme, first->length_power);
  if (first->length_power == 0 || isnan(reach) || process->site_count == 0) return;
  const double spacing = typical_spacing(process);
  if (3 * reach >= spacing) return;
  const char *how = first->length_power > 0 ? "is almost surely below" : "is almost surely above";
  warn(ctx, parameter->span,
       "this %s %s %.3g, but a site is typically %.3g%s from its nearest, so the process would be "
       "mere noise: give %s in the unit of the coordinates",
       first->name, value_known(ctx, parameter) ? "is" : how, extreme, spacing,
       process->lonlat ? " km" : "", value_known(ctx, parameter) ? "it" : "its prior");
}

void warn_of_range_on_mesh(CompileContext *ctx, const Mesh *mesh, const Value *range) {
  const double median = extreme_of(ctx, range, 0);
  const char *misfit = mesh_misfit(ctx->arena, mesh, median);
  if (misfit)
    warn(ctx, range->span, "%s is %.3g, and %s",
         value_known(ctx, range) ? "this range" : "the median of this range's prior", median,
         misfit);
}
