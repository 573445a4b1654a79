// Sums a series outwards from its largest term. A wide peak is so smooth that every k-th term,
// times k, gives the same sum.
#include "runtime/math/series.h"

#include <math.h>
#include <stdbool.h>

enum { MAX_STEPS = 300 }; // on each side

static const double negligible = -36; // the log of a term's ratio to the largest
static const double last_countable = 0x1p52;

// In units of exp(top), the largest term so far.
typedef struct Sum {
  double top, weight, marks[SERIES_MARKS];
} Sum;

static void add_term(Sum *sum, const InfiniteSumTerm *term) {
  const bool higher = term->log > sum->top;
  const double ratio = exp(-fabs(term->log - sum->top));
  const double old = higher ? ratio : 1, new = higher ? 1 : ratio;
  if (higher) sum->top = term->log;
  sum->weight = old * sum->weight + new;
  for (int k = 0; k < SERIES_MARKS; k++)
    sum->marks[k] = old * sum->marks[k] + new * term->marks[k];
}

// False if the terms had not died away within MAX_STEPS.
static bool add_side(const InfiniteSum *series, double first, double stride, Sum *sum) {
  for (int step = 0; step < MAX_STEPS; step++) {
    const double n = first + step * stride;
    if (n < 1 || n > series->last) return true;
    const InfiniteSumTerm term = series->term(n, series->context);
    if (term.log == -INFINITY) return true;
    add_term(sum, &term);
    if (!(term.log - sum->top > negligible)) return true;
  }
  return false;
}

static bool sum_around(const InfiniteSum *series, double centre, double stride,
                       InfiniteSumTerm *total) {
  Sum sum = {.top = -INFINITY};
  const bool complete =
      add_side(series, centre, stride, &sum) && add_side(series, centre - stride, -stride, &sum);
  total->log = sum.top + log(sum.weight * stride);
  for (int k = 0; k < SERIES_MARKS; k++)
    total->marks[k] = sum.marks[k] / sum.weight;
  return complete;
}

static double log_term(const InfiniteSum *series, double n) {
  return n >= 1 && n <= series->last ? series->term(n, series->context).log : -INFINITY;
}

static double find_peak(const InfiniteSum *series) {
  double low = 1, high = fmin(series->last, last_countable);
  while (high - low > 2) {
    const double third = floor((high - low) / 3);
    if (log_term(series, low + third) < log_term(series, high - third))
      low += third;
    else
      high -= third;
  }
  return floor((low + high) / 2);
}

// Within a factor of two, how far from the peak the terms still count.
static double reach(const InfiniteSum *series, double peak) {
  const double threshold = log_term(series, peak) + negligible;
  double distance = 1;
  while (distance < last_countable &&
         fmax(log_term(series, peak - distance), log_term(series, peak + distance)) > threshold)
    distance *= 2;
  return distance;
}

InfiniteSumTerm series_sum(const InfiniteSum *series) {
  InfiniteSumTerm total;
  const double guess = fmin(fmax(1, round(series->guess)), series->last);
  if (guess < 1000 && sum_around(series, guess, 1, &total)) return total;
  const double peak = find_peak(series);
  if (peak > last_countable / 2) return (InfiniteSumTerm){NAN, {NAN, NAN}};
  // The side with the shorter reach may be all but cut off, so the stride errs on the small side.
  sum_around(series, peak, ceil(reach(series, peak) / 256), &total);
  return total;
}
