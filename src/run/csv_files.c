// Writes the CSV files. Draws are exact, so that other programs find the same diagnostics.
#include "src/run/csv_files.h"

#include "src/run/csv_numbers.h"
#include "src/text/escape.h"

enum { THINNED_DIGITS = 8, VALUES_AT_ONCE = 1 << 15 };

static void write_name(Arena *arena, FILE *stream, const Series *series, size_t i) {
  Arena *scratch = arena_child(arena);
  write_csv_cell(stream, series_element_name(scratch, series, i));
  arena_free(scratch);
}

static bool write_summary(const Analysis *analysis, FILE *stream) {
  const Run *run = analysis->run;
  (void)fputs("parameter,mean,sd,q2.5,median,q97.5,hpd_low,hpd_high,mcse_mean,ess_bulk,ess_tail,"
              "rhat\n",
              stream);
  for (DrawSet set = 0; set < SET_COUNT; set++)
    for (size_t s = 0; s < run->layout.series.count; s++) {
      const Series *series = &run->layout.series.items[s];
      if (!analysis->summaries[s] || series_set(series) != set) continue;
      for (size_t i = 0; i < series->count; i++) {
        const Summary *x = &analysis->summaries[s][i];
        const double row[] = {x->mean,     x->sd,       x->q2_5,     x->median,
                              x->q97_5,    x->hpd_low,  x->hpd_high, x->mcse_mean,
                              x->ess_bulk, x->ess_tail, x->rhat};
        write_name(run->folder.arena, stream, series, i);
        finish_csv_row(stream, row, COUNT_OF(row),
                       series->monitored ? RESULT_DIGITS : THINNED_DIGITS);
      }
    }
  return true;
}

static bool write_chain(const Folder *folder, const Draws *draws, size_t chain, FILE *stream) {
  enum { LEADING = 2 }; // the chain and the iteration
  const size_t width = LEADING + draws->width, batch = VALUES_AT_ONCE / width + 1;
  Arena *scratch = arena_child(folder->arena);
  double *values = NEW(scratch, double, batch *width);
  int error = 0;
  for (size_t first = 0; first < draws->length && !error; first += batch) {
    const size_t rows = draws->length - first < batch ? draws->length - first : batch;
    const Window window = {first, rows, 0, draws->width};
    error = records_read(scratch, &draws->files[chain], window, values + LEADING, width, 1);
    for (size_t row = 0; row < rows; row++) {
      values[row * width] = (double)draws->files[chain].chain;
      values[row * width + 1] = (double)(first + row + 1);
    }
    write_csv_rows(stream, values, rows, width, EXACT_DIGITS);
  }
  arena_free(scratch);
  return !error || report_unreadable(folder->messages, draws->files[chain].path, error);
}

static bool write_draws(const Analysis *analysis, FILE *stream) {
  const Run *run = analysis->run;
  (void)fputs(".chain,.iteration", stream);
  for (size_t s = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    for (size_t i = 0; series->monitored && i < series->count; i++) {
      (void)fputc(',', stream);
      write_name(run->folder.arena, stream, series, i);
    }
  }
  (void)fputc('\n', stream);
  const Draws *draws = &analysis->draws[SET_MONITORED];
  for (size_t c = 0; c < draws->chains; c++)
    if (!write_chain(&run->folder, draws, c, stream)) return false;
  return true;
}

static bool write_criteria(const Analysis *analysis, FILE *stream) {
  const Criteria *x = &analysis->criteria;
  const struct {
    const char *name;
    double value;
  } rows[] = {
      {"dic", x->dic.value},
      {"waic", x->waic.value},
      {"lpml", x->lpml.value},
      {"elpd_loo", x->elpd_loo.value},
      {"se_dic", x->dic.se},
      {"se_waic", x->waic.se},
      {"se_lpml", x->lpml.se},
      {"se_elpd_loo", x->elpd_loo.se},
      {"p_dic", x->dic.parameters},
      {"p_waic", x->waic.parameters},
      {"p_loo", x->elpd_loo.parameters},
      {"max_pareto_k", x->max_pareto_k},
      {"doubtful_waic", (double)x->waic.doubtful},
      {"doubtful_lpml", (double)x->lpml.doubtful},
      {"doubtful_loo", (double)x->elpd_loo.doubtful},
      {"observations", (double)analysis->run->layout.points},
  };
  (void)fputs("criterion,value\n", stream);
  for (size_t i = 0; analysis->points && i < COUNT_OF(rows); i++) {
    (void)fputs(rows[i].name, stream);
    finish_csv_row(stream, &rows[i].value, 1, RESULT_DIGITS);
  }
  return true;
}

static bool write_pointwise(const Analysis *analysis, FILE *stream) {
  const Run *run = analysis->run;
  (void)fputs("observation,lpd,dic,p_dic,waic,p_waic,log_cpo,elpd_loo,pareto_k\n", stream);
  for (size_t s = 0, point = 0; analysis->points && s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    for (size_t i = 0; series_is_log_lik(series) && i < series->count; i++, point++) {
      const PointScores *scores = &analysis->points[point];
      const Criteria x = point_criteria(analysis, point);
      const double row[] = {scores->lpd,       x.dic.value,  x.dic.parameters, x.waic.value,
                            x.waic.parameters, x.lpml.value, x.elpd_loo.value, scores->pareto_k};
      if (series->role == SERIES_JOINT_LOG_LIK)
        write_csv_cell(stream, series->name);
      else
        write_name(run->folder.arena, stream, series, i);
      finish_csv_row(stream, row, COUNT_OF(row), THINNED_DIGITS);
    }
  }
  return true;
}

bool write_csv_files(const Analysis *analysis) {
  static const struct {
    const char *name;
    bool (*write)(const Analysis *analysis, FILE *stream);
  } files[] = {{SUMMARY_FILE, write_summary},
               {CRITERIA_FILE, write_criteria},
               {POINTWISE_FILE, write_pointwise},
               {DRAWS_FILE, write_draws}};
  if (analysis_lacks_series(analysis)) {
    report_error(analysis->run->folder.messages, span_in_file(analysis->run->folder.path, 0),
                 "the results are not written, since they would be incomplete");
    return false;
  }
  for (size_t i = 0; i < COUNT_OF(files); i++) {
    Output output;
    if (!output_open(&analysis->run->folder, files[i].name, &output)) return false;
    if (!files[i].write(analysis, output.stream)) {
      output_abandon(&output);
      return false;
    }
    if (!output_finish(&output)) return false;
  }
  return true;
}
