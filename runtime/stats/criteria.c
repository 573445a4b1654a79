// Scores each observation, and sums the scores.
#include "runtime/stats/criteria.h"

#include "runtime/base/simd.h"
#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"
#include "runtime/stats/pareto.h"
#include "runtime/stats/sort.h"

enum { SHORTEST_TAIL = 5, MOST_BISECTIONS = 12 };

struct PointScorer {
  size_t count;
  double *sorted; // the lowest log likelihoods, ascending: those of the largest importance ratios
  Index *order;
  double *likelihood, *ratio; // each relative to its largest
  double *tail;               // of the ratios; and scratch
  Sorter *sorter;
  Mixing *mixing;
};

typedef struct Extremes {
  double low, high;
} Extremes;

PointScorer *point_scorer_new(Arena *arena, size_t chains, size_t length) {
  const size_t count = chains * length;
  const PointScorer scorer = {
      .count = count,
      .sorted = NEW(arena, double, count),
      .order = NEW(arena, Index, count),
      .likelihood = NEW(arena, double, count),
      .ratio = NEW(arena, double, count),
      .tail = NEW(arena, double, count),
      .sorter = sorter_new(arena, count),
      .mixing = mixing_new(arena, chains, length),
  };
  return COPY(arena, PointScorer, &scorer, 1);
}

// out_i = exp(sign (x_i - origin)); returns their sum.
VECTORISED static double exponentiate(const double *x, size_t count, double origin, double sign,
                                      double *out) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++) {
    out[i] = exp(sign * (x[i] - origin));
    sum += out[i];
  }
  return sum;
}

static size_t tail_length(const PointScorer *scorer) {
  const double count = (double)scorer->count;
  const double effective = mixing_effective_size(scorer->mixing, scorer->likelihood);
  const double efficiency = effective > 0 ? effective / count : 1;
  return (size_t)ceil(fmin(0.2 * count, 3 * sqrt(count / efficiency)));
}

VECTORISED static size_t count_up_to(const double *x, size_t count, double limit) {
  size_t found = 0;
#pragma omp simd reduction(+ : found)
  for (size_t i = 0; i < count; i++)
    found += x[i] <= limit;
  return found;
}

// Sorts at least the `wanted` lowest. Bisection finds a limit that leaves few more than those.
static void sort_lowest(PointScorer *scorer, const double *log_lik, size_t wanted, double low,
                        double high) {
  size_t within = scorer->count;
  for (int turn = 0; turn < MOST_BISECTIONS && within > wanted + wanted / 8; turn++) {
    const double middle = low / 2 + high / 2;
    const size_t found = count_up_to(log_lik, scorer->count, middle);
    *(found < wanted ? &low : &high) = middle;
    if (found >= wanted) within = found;
  }
  for (size_t i = 0, kept = 0; kept < within; i++) {
    scorer->tail[kept] = log_lik[i];
    kept += log_lik[i] <= high;
  }
  sort_doubles(scorer->sorter, scorer->tail, within, scorer->sorted, scorer->order);
}

// The sum of all but the `length` largest ratios, the greatest of which is `cutoff`. Subtracting
// the largest from the total would lose it where they dwarf it.
VECTORISED static double sum_below_tail(const PointScorer *scorer, const double *log_lik,
                                        size_t length, double cutoff) {
  const double edge = scorer->sorted[length], *ratio = scorer->ratio;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < scorer->count; i++)
    sum += ratio[i] * (log_lik[i] > edge ? 1 : 0);
  return sum + (double)(count_up_to(log_lik, scorer->count, edge) - length) * cutoff;
}

// log(sum w_s p_s / sum w_s), where the weights are the ratios 1 / p_s but for the `length`
// largest, which are `cutoff` plus scorer->tail (ascending), and at most the largest ratio.
VECTORISED static double weighted_log_mean(PointScorer *scorer, const double *log_lik,
                                           size_t length, double cutoff) {
  const double *sorted = scorer->sorted, lowest = sorted[0];
  const size_t others = scorer->count - length;
  double *tail = scorer->tail;
  double weights = sum_below_tail(scorer, log_lik, length, cutoff), peak = 0;
#pragma omp simd reduction(+ : weights) reduction(max : peak)
  for (size_t i = 0; i < length; i++) {
    const double weight = tail[i] + cutoff < 1 ? tail[i] + cutoff : 1;
    weights += weight;
    tail[i] = log(weight) + sorted[length - 1 - i] - lowest;
    peak = tail[i] > peak ? tail[i] : peak;
  }
  const double products = exponentiate(tail, length, peak, 1, tail) + (double)others * exp(-peak);
  return lowest + peak + log(products / weights);
}

// Replaces the largest ratios by the quantiles of a Pareto distribution that is fitted to them.
static void smooth_ratios(PointScorer *scorer, const double *log_lik, Extremes range,
                          PointScores *scores) {
  scores->elpd_loo = scores->log_cpo;
  scores->pareto_k = INFINITY;
  const size_t length = tail_length(scorer);
  if (length < SHORTEST_TAIL) return;
  sort_lowest(scorer, log_lik, length + 1, range.low, range.high);
  if (scorer->sorted[0] == scorer->sorted[length - 1]) return;
  double *largest = scorer->likelihood; // which has served its turn
  (void)exponentiate(scorer->sorted, length + 1, range.low, -1, largest);
  const double cutoff = largest[length];
  for (size_t i = 0; i < length; i++)
    scorer->tail[i] = largest[length - 1 - i] - cutoff;
  const Pareto pareto = pareto_fit(scorer->tail, length);
  scores->pareto_k = pareto.shape;
  if (!isfinite(pareto.shape)) return;
  pareto_quantiles(pareto, length, scorer->tail);
  scores->elpd_loo = weighted_log_mean(scorer, log_lik, length, cutoff);
}

VECTORISED static Extremes extremes_of(const double *x, size_t count) {
  double low = x[0], high = x[0];
#pragma omp simd reduction(min : low) reduction(max : high)
  for (size_t i = 0; i < count; i++) {
    low = x[i] < low ? x[i] : low;
    high = x[i] > high ? x[i] : high;
  }
  return (Extremes){low, high};
}

PointScores score_point(PointScorer *scorer, const double *log_lik) {
  const size_t count = scorer->count;
  if (count_non_finite(log_lik, count) > 0) return (PointScores){NAN, NAN, NAN, NAN, NAN, NAN};
  const Extremes range = extremes_of(log_lik, count);
  const double low = range.low, high = range.high;
  if (low == high) return (PointScores){low, low, 0, low, low, NAN};

  const double likelihoods = exponentiate(log_lik, count, high, 1, scorer->likelihood);
  const double ratios = exponentiate(log_lik, count, low, -1, scorer->ratio);
  PointScores scores = {.mean_log_lik = sample_mean(log_lik, count),
                        .lpd = high + log(likelihoods / (double)count),
                        .log_cpo = low - log(ratios / (double)count)};
  scores.p_waic = sample_variance(log_lik, count, scores.mean_log_lik);
  smooth_ratios(scorer, log_lik, range, &scores);
  return scores;
}

double loo_k_limit(size_t draws) {
  return fmin(0.7, 1 - 1 / log10((double)draws));
}

// Welford's update. Until `finish`, `se` holds the sum of squared deviations.
static void add_term(Criterion *criterion, size_t earlier, double term, double parameters,
                     bool doubtful) {
  if (earlier > 0) {
    const double deviation = term - criterion->value / (double)earlier;
    criterion->se += deviation * deviation * (double)earlier / (double)(earlier + 1);
  }
  criterion->value += term;
  criterion->parameters += parameters;
  criterion->doubtful += doubtful || !isfinite(term);
}

static void finish(Criterion *criterion, size_t count) {
  criterion->se = count > 1 ? sqrt(criterion->se * (double)count / (double)(count - 1)) : NAN;
}

Criteria criteria_total(const PointScores *points, const double *at_means, size_t count,
                        size_t draws) {
  Criteria criteria = {.max_pareto_k = NAN};
  const double k_limit = loo_k_limit(draws);
  for (size_t i = 0; i < count; i++) {
    const PointScores *point = &points[i];
    const double p_dic =
        2 * ((at_means && isfinite(at_means[i]) ? at_means[i] : NAN) - point->mean_log_lik);
    add_term(&criteria.dic, i, p_dic - 2 * point->mean_log_lik, p_dic, false);
    add_term(&criteria.waic, i, 2 * (point->p_waic - point->lpd), point->p_waic,
             point->p_waic > P_WAIC_LIMIT);
    add_term(&criteria.lpml, i, point->log_cpo, point->lpd - point->log_cpo,
             point->pareto_k > fmin(LPML_K_LIMIT, k_limit));
    add_term(&criteria.elpd_loo, i, point->elpd_loo, point->lpd - point->elpd_loo,
             point->pareto_k > k_limit);
    criteria.max_pareto_k = fmax(criteria.max_pareto_k, point->pareto_k);
  }
  finish(&criteria.dic, count);
  finish(&criteria.waic, count);
  finish(&criteria.lpml, count);
  finish(&criteria.elpd_loo, count);
  return criteria;
}
