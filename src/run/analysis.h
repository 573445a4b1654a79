// Summarises a run's draws and scores its observations, from the files and in bounded memory.
#ifndef TGM_RUN_ANALYSIS_H
#define TGM_RUN_ANALYSIS_H

#include "runtime/stats/criteria.h"
#include "runtime/stats/summary.h"
#include "src/store/draw_reader.h"

typedef struct Analysis {
  const Run *run;
  Arena *arena; // holds what is as long as the data
  size_t threads;
  Draws draws[SET_COUNT];
  bool summarised[SET_COUNT];
  // By series: a summary of each element, or NULL if it is not reported or has no draws yet.
  Summary **summaries;
  // What only the model can show of the draws.
  const Compiled *compiled;              // NULL if it cannot be compiled again
  const Recomputation *recomputation;    // NULL if the run needs none, or without `compiled`
  Summary **sorted;                      // by series: NULL, or as sorted_values.h gives them
  const char *unmoved, *cut_by_rounding; // NULL, or a sentence on the fault
  PointScores *points; // NULL if there are no observations, or no draws to score them by
  const double *at_means;
  bool joint; // a field is observed as a whole, so that only DIC has a meaning
  Criteria criteria;
} Analysis;

// `at_means` is as criteria_total takes it. On failure: an error, and NULL.
const Analysis *analyse_run(const Run *run, const double *at_means, size_t threads);

// The same in parts, for a run that may go on. What is summarised already is not summarised again.
Analysis *analyse_nothing_yet(const Run *run, size_t threads);
bool analyse_set(Analysis *analysis, DrawSet set);
bool analyse_the_rest(Analysis *analysis, const double *at_means);
// Frees an analysis that the next round's will replace.
void analysis_discard(Analysis *analysis);

// Whether it lacks recomputed series, because the model is not at hand.
static inline bool analysis_lacks_series(const Analysis *analysis) {
  return analysis->run->layout.recomputed > 0 && !analysis->recomputation &&
         draws_total(&analysis->draws[SET_SUBSET]) > 0;
}

// A column's draws in its series' set, with the chains end to end. NULL if they cannot be read.
double *read_column(Arena *arena, const Analysis *analysis, SeriesColumn column);

// The summaries of all a quantity's elements, or NULL if the run has not reported them all.
const Summary *element_summaries(const Analysis *analysis, const char *name);

// One observation's part in each criterion.
Criteria point_criteria(const Analysis *analysis, size_t point);

// The draws that a series is summarised from, but for a mean and sd that its moments give.
static inline DrawSet series_set(const Series *series) {
  return series->monitored ? SET_MONITORED : SET_SUBSET;
}

// A split chain of fewer than six draws gives an ESS that says nothing.
static inline bool enough_to_judge(const Draws *draws) {
  return draws->length >= 12 && draws_total(draws) >= 100;
}

#endif
