// Sorts times into nodes, fills the gaps of a regular series, and closes a cycle.
#include "src/builtins/times.h"

#include "runtime/field/walk.h"
#include "src/builtins/dates.h"
#include "src/values/labelling.h"
#include "src/values/new_rows.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

// As a share of a step, so that months written as 2020.083 and 2020.167 are regular.
static const double STEP_TOLERANCE = 0.02;
enum { MAX_STEPS_PER_TIME = 1000 };
// The most that walk_rounding_error may be.
static const double WALK_TOLERANCE = 1e-3;

static void name_nodes(CompileContext *ctx, const Value *time, const char *name,
                       const char *const *labels, size_t count, const Index *node, Timeline *line) {
  Dimension *nodes = dimension_labelled(ctx, DIMENSION_NODES, name, labels, count);
  if (shape_is_rows(&time->shape)) dimension_tie(ctx, nodes, node);
  line->nodes = nodes;
  line->labels = labels_from_codes(ctx, time, nodes, node);
}

static void sort_times(CompileContext *ctx, const Value *time, const char *name, Timeline *line) {
  const double *known = value_known(ctx, time);
  const DataColumn *dates = is_date(time) ? time->column : NULL;
  const size_t length = value_length(time);
  size_t *order = NEW(ctx->arena, size_t, length), count = 0;
  gsl_sort_index(order, known, 1, length);
  double *times = NEW(ctx->arena, double, length);
  const char **labels = NEW(ctx->arena, const char *, length);
  Index *node = NEW(ctx->arena, Index, length);
  for (size_t k = 0; k < length; k++) {
    const size_t i = order[k];
    if (count == 0 || known[i] - times[count - 1] > 1e-13 * fabs(known[i])) {
      times[count] = known[i];
      labels[count++] = dates ? dates->cells->text[time->row[i]] : number_text(ctx, known[i] + 0.0);
    }
    node[i] = (Index)count - 1;
  }
  *line = (Timeline){.times = times};
  name_nodes(ctx, time, name, labels, count, node, line);
}

bool timeline_observed(CompileContext *ctx, const Value *time, Timeline *line) {
  if (time->kind == VALUE_LABELS && time->column && time->column->cells->stray_row == SIZE_MAX) {
    error_null(ctx, time->span, "`%s` is %s, but times must be numbers or dates",
               value_quote(ctx, time), value_kind_name(time));
    return false;
  }
  if (!(time = as_data(ctx, time))) return false;
  warn_of_packed_dates(ctx, time);
  sort_times(ctx, time, time->column ? time->column->cells->name : value_quote(ctx, time), line);
  return true;
}

// Distinct, rising times on the grid of their smallest gap.
typedef struct Grid {
  const Index *step; // of each time, from the first
  size_t closest;    // the time that ends the smallest gap
  size_t stray;      // the first time that is off the grid, or 0
} Grid;

// Gaps are counted one by one, so that rounding cannot add up.
static Grid grid_of(Arena *arena, const double *times, size_t count) {
  Index *step = NEW(arena, Index, count);
  Grid grid = {step, 1, 0};
  for (size_t k = 2; k < count; k++)
    if (times[k] - times[k - 1] < times[grid.closest] - times[grid.closest - 1]) grid.closest = k;
  for (size_t k = 1; k < count && !grid.stray; k++) {
    const double steps =
        (times[k] - times[k - 1]) / (times[grid.closest] - times[grid.closest - 1]);
    const double total = step[k - 1] + round(steps);
    if (!(fabs(steps - round(steps)) <= STEP_TOLERANCE) ||
        total > fmin(MAX_STEPS_PER_TIME * (double)count, MAX_ARRAY_SIZE))
      grid.stray = k;
    else
      step[k] = (Index)total;
  }
  return grid;
}

// The times of a line and then, if it has a period, the first again.
static size_t closed_times(Arena *arena, const Timeline *line, double period, double **times) {
  const size_t count = line->nodes->length;
  *times = NEW(arena, double, count + 1);
  for (size_t k = 0; k < count; k++)
    (*times)[k] = line->times[k];
  (*times)[count] = line->times[0] + period;
  return count + (period > 0);
}

static bool check_time_count(CompileContext *ctx, const Value *time, size_t count, size_t fewest) {
  return count >= fewest ||
         error_false(ctx, time->span, "this needs %zu times or more, but `%s` has %zu", fewest,
                     value_quote(ctx, time), count);
}

// Replaces a line of the observed times by one with a node at every step.
static bool fill_steps(CompileContext *ctx, const Value *time, double period, Timeline *line) {
  const Timeline seen = *line;
  const char *const *named = seen.nodes->labels;
  const size_t distinct = seen.nodes->length;
  double *ends;
  const size_t last = closed_times(ctx->arena, &seen, period, &ends) - 1;
  const Grid grid = grid_of(ctx->arena, ends, last + 1);
  if (grid.stray)
    return error_false(
        ctx, time->span,
        "`%s` must move in equal steps, but from %s to %s is %.6g times the smallest gap "
        "(%s to %s): %s, or use ar1, which takes any spacing",
        value_quote(ctx, time), named[grid.stray - 1], named[grid.stray % distinct],
        (ends[grid.stray] - ends[grid.stray - 1]) / (ends[grid.closest] - ends[grid.closest - 1]),
        named[grid.closest - 1], named[grid.closest % distinct],
        is_date(time) ? "write months as 2024-03 and years as 2024" : "round the times");
  const Index *step = grid.step;
  const size_t count = (size_t)step[last] + (period > 0 ? 0 : 1);
  const double gap = last > 0 ? (ends[last] - ends[0]) / step[last] : 0;
  double *times = NEW(ctx->arena, double, count);
  const char **labels = NEW(ctx->arena, const char *, count);
  for (size_t s = 0, k = 0; s < count; s++) {
    if (k + 1 < distinct && step[k + 1] == s) k++;
    const double since = (double)(s - step[k]) * gap;
    times[s] = ends[0] + (double)s * gap;
    labels[s] = s == step[k]    ? named[k]
                : is_date(time) ? arena_format(ctx->arena, "%s+%.15g", named[k], since)
                                : number_text(ctx, ends[k] + since);
  }
  if (count > distinct)
    account_add(ctx, "%s has %zu step%s with no row, kept as unobserved nodes", seen.nodes->name,
                count - distinct, plural(count - distinct));
  Index *node = label_codes(ctx, seen.labels);
  for (size_t i = 0; i < value_length(time); i++)
    node[i] = step[node[i]];
  line->times = times;
  name_nodes(ctx, time, seen.nodes->name, labels, count, node, line);
  return true;
}

bool timeline_regular(CompileContext *ctx, const Value *time, size_t fewest, Timeline *line) {
  return timeline_observed(ctx, time, line) && (time = as_data(ctx, time)) &&
         fill_steps(ctx, time, 0, line) && check_time_count(ctx, time, line->nodes->length, fewest);
}

bool as_period(CompileContext *ctx, const Value *cyclic, const Value *period, const double *times,
               size_t count, double *length) {
  bool is_cyclic = period != NULL;
  *length = 0;
  if (!as_option_flag(ctx, cyclic, &is_cyclic)) return false;
  if (period && !is_cyclic)
    return error_false(ctx, period->span, "only a cycle has a period, but `cyclic` is false");
  if (period)
    return as_number(ctx, period, length) &&
           (*length > 0 || error_false(ctx, period->span, "the `period` must be above 0, not %s",
                                       number_text(ctx, *length)));
  if (!is_cyclic || count < 2) return true;
  double *gaps = NEW(ctx->arena, double, count - 1);
  for (size_t k = 1; k < count; k++)
    gaps[k - 1] = times[k] - times[k - 1];
  gsl_sort(gaps, 1, count - 1);
  const Grid grid = grid_of(ctx->arena, times, count);
  const double span = times[count - 1] - times[0];
  *length = span + (grid.stray ? gaps[(count - 2) / 2] : span / grid.step[count - 1]);
  return true;
}

// The times of an observed line that some fitted row has, with room for one more.
static size_t fitted_times(const CompileContext *ctx, const Timeline *line, double **times) {
  const bool *is_new = new_elements(ctx, line->labels);
  const Index *node = label_codes(ctx, line->labels);
  bool *fitted = NEW(ctx->arena, bool, line->nodes->length);
  for (size_t i = 0; i < value_length(line->labels); i++)
    fitted[node[i]] |= !is_new || !is_new[i];
  *times = NEW(ctx->arena, double, line->nodes->length + 1);
  size_t count = 0;
  for (size_t k = 0; k < line->nodes->length; k++)
    if (fitted[k]) (*times)[count++] = line->times[k];
  return count;
}

// Each time's place in the cycle that starts at `first`. It is rounded to nine digits of the
// period, so that times a whole cycle apart are equal.
static const Value *wrapped(CompileContext *ctx, const Value *time, double first, double period) {
  const double unit = pow(10, 9 - floor(log10(period)));
  double *places = COPY(ctx->arena, double, value_known(ctx, time), value_length(time));
  for (size_t i = 0; i < value_length(time); i++)
    places[i] =
        round((places[i] - period * floor((places[i] - first) / period + 1e-9)) * unit) / unit;
  Value *value = value_constant(ctx, time->span, time->shape, 0, places);
  value->row = time->row;
  return value;
}

static bool take_gaps(CompileContext *ctx, const Value *time, double period, size_t order,
                      Timeline *line) {
  double *ends, *gaps = NEW(ctx->arena, double, line->nodes->length);
  const size_t count = closed_times(ctx->arena, line, period, &ends);
  for (size_t k = 0; k + 1 < count; k++)
    gaps[k] = ends[k + 1] - ends[k];
  line->gaps = gaps;
  account_add(ctx,
              "%s moves in unequal steps, so its walk has a node at each of its %zu values, and "
              "an sd for a step of 1 unless it is scaled%s",
              line->nodes->name, line->nodes->length,
              is_date(time) ? "; for equal steps, write months as 2024-03 and years as 2024" : "");
  const Sites sites = {.count = line->nodes->length, .gaps = gaps, .cyclic = line->cyclic};
  if (walk_rounding_error(&sites, order) <= WALK_TOLERANCE) return true;
  const size_t closest = grid_of(ctx->arena, ends, count).closest;
  return error_false(
      ctx, time->span,
      "`%s` has values too close together for a walk to be computed accurately, such "
      "as %s and %s: round them, or use smooth(), which takes any values",
      value_quote(ctx, time), line->nodes->labels[closest - 1],
      line->nodes->labels[closest < sites.count ? closest : 0]);
}

bool timeline_of_walk(CompileContext *ctx, const Value *time, const Value *cyclic,
                      const Value *period, size_t order, Timeline *line) {
  if (!timeline_observed(ctx, time, line) || !(time = as_data(ctx, time))) return false;
  double *fitted, cycle = 0;
  size_t count = fitted_times(ctx, line, &fitted);
  if (!as_period(ctx, cyclic, period, fitted, count, &cycle)) return false;
  if (cycle > 0) {
    const char *name = line->nodes->name;
    account_add(ctx, "the walk on %s is a cycle with a period of %.6g", name, cycle);
    if (fitted[count - 1] - fitted[0] >= cycle)
      name = arena_format(ctx->arena, "%s mod %.6g", name, cycle);
    time = wrapped(ctx, time, fitted[0], cycle);
    if (!value_complete(ctx, time, true)) return false;
    sort_times(ctx, time, name, line);
    line->cyclic = true;
    count = fitted_times(ctx, line, &fitted);
    fitted[count] = fitted[0] + cycle;
    count++;
  }
  const size_t fewest = line->cyclic ? 3 : order + 1;
  if (grid_of(ctx->arena, fitted, count).stray)
    return check_time_count(ctx, time, line->nodes->length, fewest) &&
           take_gaps(ctx, time, cycle, order, line);
  return fill_steps(ctx, time, cycle, line) &&
         check_time_count(ctx, time, line->nodes->length, fewest);
}
