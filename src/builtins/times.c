// Sorts times into nodes, and fills the gaps of a regular series.
#include "src/builtins/times.h"

#include "src/builtins/dates.h"
#include "src/values/labelling.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

// As a share of a step, so that months written as 2020.083 and 2020.167 are regular.
static const double STEP_TOLERANCE = 0.02;
enum { MAX_STEPS_PER_TIME = 1000 };

static void name_nodes(CompileContext *ctx, const Value *time, const char *const *labels,
                       size_t count, const Index *node, Timeline *line) {
  const char *name = time->column ? time->column->cells->name : value_quote(ctx, time);
  Dimension *nodes = dimension_labelled(ctx, DIMENSION_NODES, name, labels, count);
  if (shape_is_rows(&time->shape)) dimension_tie(ctx, nodes, node);
  line->nodes = nodes;
  line->labels = labels_from_codes(ctx, time, nodes, node);
}

bool timeline_observed(CompileContext *ctx, const Value *time, Timeline *line) {
  if (time->kind == VALUE_LABELS && time->column && time->column->cells->stray_row == SIZE_MAX) {
    error_null(ctx, time->span, "`%s` is %s, but times must be numbers or dates",
               value_quote(ctx, time), value_kind_name(time));
    return false;
  }
  if (!(time = as_data(ctx, time))) return false;
  warn_of_packed_dates(ctx, time);
  const double *known = value_known(ctx, time);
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
      labels[count++] = is_date(time) ? time->column->cells->text[time->row[i]]
                                      : number_text(ctx, known[i] + 0.0);
    }
    node[i] = (Index)count - 1;
  }
  line->times = times;
  name_nodes(ctx, time, labels, count, node, line);
  return true;
}

// Each time's step from the first. Gaps are counted one by one, so that rounding cannot add up.
static Index *count_steps(CompileContext *ctx, const Value *time, const Timeline *seen) {
  const size_t count = seen->nodes->length;
  const char *const *labels = seen->nodes->labels;
  const char *remedy =
      is_date(time) ? "write months as 2024-03 and years as 2024" : "round the times";
  size_t closest = 1;
  for (size_t k = 2; k < count; k++)
    if (seen->times[k] - seen->times[k - 1] < seen->times[closest] - seen->times[closest - 1])
      closest = k;
  Index *step = NEW(ctx->arena, Index, count);
  for (size_t k = 1; k < count; k++) {
    const double gap = seen->times[closest] - seen->times[closest - 1];
    const double steps = (seen->times[k] - seen->times[k - 1]) / gap;
    const double total = step[k - 1] + round(steps);
    if (fabs(steps - round(steps)) > STEP_TOLERANCE ||
        total > fmin(MAX_STEPS_PER_TIME * (double)count, MAX_ARRAY_SIZE))
      return error_null(
          ctx, time->span,
          "`%s` must move in equal steps, but from %s to %s is %.6g times the smallest gap "
          "(%s to %s): %s, or use ar1, which takes any spacing",
          value_quote(ctx, time), labels[k - 1], labels[k], steps, labels[closest - 1],
          labels[closest], remedy);
    step[k] = (Index)total;
  }
  return step;
}

bool timeline_regular(CompileContext *ctx, const Value *time, size_t fewest, Timeline *line) {
  Timeline seen;
  if (!timeline_observed(ctx, time, &seen) || !(time = as_data(ctx, time))) return false;
  const size_t distinct = seen.nodes->length;
  const Index *step = count_steps(ctx, time, &seen);
  if (!step) return false;
  const size_t count = (size_t)step[distinct - 1] + 1;
  if (count < fewest)
    return error_false(ctx, time->span, "this needs %zu times or more, but `%s` has %zu", fewest,
                       value_quote(ctx, time), count);

  const double gap = (seen.times[distinct - 1] - seen.times[0]) / (double)(count - 1);
  double *times = NEW(ctx->arena, double, count);
  const char **labels = NEW(ctx->arena, const char *, count);
  for (size_t s = 0, k = 0; s < count; s++) {
    if (k + 1 < distinct && step[k + 1] == s) k++;
    const double since = (double)(s - step[k]) * gap;
    times[s] = seen.times[0] + (double)s * gap;
    labels[s] = s == step[k]    ? seen.nodes->labels[k]
                : is_date(time) ? arena_format(ctx->arena, "%s+%.15g", seen.nodes->labels[k], since)
                                : number_text(ctx, seen.times[k] + since);
  }
  if (count > distinct)
    account_add(ctx, "%s has %zu step%s with no row, kept as unobserved nodes", seen.nodes->name,
                count - distinct, plural(count - distinct));
  Index *node = label_codes(ctx, seen.labels);
  for (size_t i = 0; i < value_length(time); i++)
    node[i] = step[node[i]];
  line->times = times;
  name_nodes(ctx, time, labels, count, node, line);
  return true;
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
  *length = times[count - 1] - times[0] + gaps[(count - 2) / 2];
  return true;
}
