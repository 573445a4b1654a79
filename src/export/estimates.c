// Summarises a node over the draws that a run kept of every node, or over draws about a fit. A
// run's means and sds are those of its summary, which are of every draw.
#include "src/export/estimates.h"

#include "src/export/element_ids.h"
#include "src/export/replicates.h"
#include "src/report/model_result.h"
#include "src/report/sample.h"
#include "src/run/quantities.h"
#include "src/run/verdict.h"
#include "src/text/listing.h"

#include <gsl/gsl_statistics_double.h>

enum { MEAN, SD, LOWER, MEDIAN, UPPER, P_ABOVE, STATISTICS };

// So many draws of single elements are held at once.
enum { MOST_VALUES = 1 << 25 };

static bool open_result(Arena *arena, Messages *messages, const char *path, ModelResult *result) {
  bool converged;
  if (folder_holds_fit(arena, path)) {
    ModelResults results;
    if (!results_open(arena, messages, &path, 1, 1, &results)) return false;
    *result = results.items[0];
    converged = result->fit->converged;
  } else {
    Run *run = run_open(arena, messages, path);
    *result = (ModelResult){.name = path};
    if (!run || !run_has_draws(run) || !posterior_of_run(run, &result->posterior)) return false;
    run->compiled = result->posterior.compiled;
    if (!(result->analysis = analyse_run(run, NULL, 1))) return false;
    result->manifest = &run->manifest;
    result->compiled = result->posterior.compiled;
    result->draws = replay_count(result->posterior.replay);
    converged = judge_convergence(result->analysis).faults.count == 0;
  }
  if (!converged)
    report_warning(messages, span_in_file(path, 0),
                   "this has not converged, so these estimates cannot be trusted yet");
  return true;
}

// A response stands for its expected value, as on a report's maps.
static bool is_expected(const Quantity *quantity) {
  return is_response(quantity) && !quantity->is_field;
}

static const double *values_at(const ModelResult *result, const Quantity *quantity, State *state,
                               double *buffer) {
  if (!is_expected(quantity)) return state_value(state, quantity->node);
  for (size_t e = 0; e < node_length(result->compiled->model, quantity->node); e++)
    buffer[e] = NAN;
  response_expectation(result, quantity, state, buffer);
  return buffer;
}

// All are NaN unless every draw is finite.
static void summarise_element(Arena *arena, const double *draws, size_t count, double threshold,
                              double statistics[STATISTICS]) {
  Arena *scratch = arena_child(arena);
  const Sample sample = sample_of(scratch, draws, count);
  size_t above = 0;
  for (size_t d = 0; d < count; d++)
    above += draws[d] > threshold;
  statistics[MEAN] = gsl_stats_mean(draws, 1, count);
  statistics[SD] = gsl_stats_sd_m(draws, 1, count, statistics[MEAN]);
  statistics[LOWER] = sample_quantile(sample, 0.025);
  statistics[MEDIAN] = sample_quantile(sample, 0.5);
  statistics[UPPER] = sample_quantile(sample, 0.975);
  statistics[P_ABOVE] = (double)above / (double)count;
  for (size_t s = 0; (count == 0 || sample.count < count) && s < STATISTICS; s++)
    statistics[s] = NAN;
  arena_free(scratch);
}

// By element, and then by statistic. The draws are replayed for each block of elements.
static double *summarise_elements(Arena *arena, const ModelResult *result, const Quantity *quantity,
                                  double threshold) {
  const size_t length = node_length(result->compiled->model, quantity->node), most = result->draws;
  const size_t block = length * most <= MOST_VALUES ? length : MOST_VALUES / most + 1;
  double *statistics = NEW(arena, double, length *STATISTICS);
  const Summary *of_every_draw = result->analysis && !is_expected(quantity)
                                     ? element_summaries(result->analysis, quantity->name)
                                     : NULL;
  Arena *scratch = arena_child(arena);
  double *buffer = NEW(scratch, double, length), *draws = NEW(scratch, double, block *most);
  for (size_t first = 0; first < length; first += block) {
    const size_t size = first + block < length ? block : length - first;
    DrawIterator iterator = draws_begin(scratch, result, SIZE_MAX);
    size_t count = 0;
    for (; draws_next(&iterator); count++) {
      const double *values = values_at(result, quantity, iterator.state, buffer);
      for (size_t i = 0; i < size; i++)
        draws[i * most + count] = values[first + i];
    }
    if (result->fit) laplace_set_state(result->posterior.fit, iterator.state);
    const double *estimates =
        result->fit ? values_at(result, quantity, iterator.state, buffer) : NULL;
    for (size_t e = first; e < first + size; e++) {
      summarise_element(scratch, draws + (e - first) * most, count, threshold,
                        statistics + e * STATISTICS);
      if (estimates) statistics[e * STATISTICS + MEAN] = estimates[e];
      if (!of_every_draw) continue;
      statistics[e * STATISTICS + MEAN] = of_every_draw[e].mean;
      statistics[e * STATISTICS + SD] = of_every_draw[e].sd;
    }
  }
  arena_free(scratch);
  return statistics;
}

static void add_statistics(Arena *arena, const ModelResult *result, const Quantity *quantity,
                           double threshold, FeatureTable *table) {
  const char *const names[STATISTICS] = {
      result->fit ? "estimate" : "mean", "sd", "q2.5", "median", "q97.5", "p_above"};
  const double *statistics = summarise_elements(arena, result, quantity, threshold);
  for (size_t s = 0; s < (isnan(threshold) ? P_ABOVE : STATISTICS); s++) {
    const char **text = NEW(arena, const char *, table->rows);
    for (size_t e = 0; e < table->rows; e++)
      if (isfinite(statistics[e * STATISTICS + s]))
        text[e] = arena_format(arena, "%.7g", statistics[e * STATISTICS + s]);
    add_output_column(arena, table, (OutputColumn){names[s], text, OUTPUT_REALS});
  }
}

// The one that is named, or else the only response. NULL after an error.
static const Quantity *requested_quantity(Arena *arena, Messages *messages,
                                          const Compiled *compiled,
                                          const EstimateRequest *request) {
  const Quantity *quantity = request->node ? quantity_named(compiled, request->node) : NULL;
  size_t responses = 0;
  for (size_t q = 0; !request->node && q < compiled->quantities.count; q++)
    if (is_response(&compiled->quantities.items[q]))
      quantity = responses++ == 0 ? &compiled->quantities.items[q] : NULL;
  if (!quantity && request->node)
    report_error(messages, (Span){0}, "%s", no_such_quantity(arena, compiled, request->node));
  else if (!quantity)
    report_error(messages, (Span){0}, "this model has %s, so name a node with --node",
                 counted(arena, responses, "response"));
  else if (request->replicates > 0 && !is_response(quantity))
    report_error(messages, (Span){0}, "`%s` is not observed, and only a response has replicates",
                 quantity->name);
  else
    return quantity;
  return NULL;
}

bool estimates_table(Arena *arena, Messages *messages, const EstimateRequest *request,
                     FeatureTable *table) {
  ModelResult result;
  if (!open_result(arena, messages, request->path, &result)) return false;
  const Compiled *compiled = result.compiled;
  const Quantity *quantity = requested_quantity(arena, messages, compiled, request);
  if (!quantity) return false;
  if (is_expected(quantity) && request->replicates == 0)
    report_note(messages, (Span){0}, "`%s` is observed, so these are its expected values",
                quantity->name);
  *table = element_ids(arena, compiled, quantity);
  if (request->with_geometry && !add_outlines(arena, messages, compiled, request->map, table))
    return false;
  if (request->replicates > 0)
    add_replicates(arena, &result, quantity, request->replicates, request->seed, table);
  else
    add_statistics(arena, &result, quantity, request->threshold, table);
  return true;
}
