// Finds a quantile from the CDF alone.
#include "runtime/dist/family.h"

#include <float.h>

typedef struct Search {
  TailFunction log_cdf;
  double log_p;
  const double *parameters;
  Tail tail;
  double centre, width; // of a search on the whole line
} Search;

// Increases with x, and is 0 at the quantile.
static double overshoot(const Search *search, double x) {
  return tail_sign(search->tail) *
         (search->log_cdf(x, search->parameters, search->tail) - search->log_p);
}

double search_count_quantile(TailFunction log_cdf, double log_p, const double *parameters,
                             Tail tail, double guess) {
  // The slack lets a probability that was rounded on its way here still reach its own count.
  const Search search = {log_cdf, log_p * (1 + tail_sign(tail) * 1e-13), .parameters = parameters,
                         tail};
  double short_of = -1, reaching = INFINITY, x = floor(fmin(guess, DBL_MAX));
  double stride = ceil(sqrt(x + 1)), growth = 2;
  while (x > short_of && x < reaching) {
    const double excess = overshoot(&search, x);
    if (isnan(excess)) return NAN;
    *(excess >= 0 ? &reaching : &short_of) = x;
    if (isfinite(reaching)) {
      x = fmax(floor(short_of / 2 + reaching / 2), reaching - fmax(stride, reaching * 1e-15));
    } else {
      x += fmax(stride, x * 1e-15);
    }
    stride *= growth++;
  }
  return reaching;
}

// In the smaller tail, whose log is the more precise.
static Search continuous_search(TailFunction log_cdf, double log_p, const double *parameters,
                                Tail tail) {
  const Tail smaller = log_p < -M_LN2 ? tail : other_tail(tail);
  return (Search){log_cdf, as_tail(smaller, log_p, tail), .parameters = parameters, smaller};
}

static double solve(Residual (*residual)(double u, const void *search), const Search *search,
                    double start) {
  return find_root(&(RootProblem){residual, search, 1e-9 * (1 - search->log_p), 1e-10}, start);
}

static Residual overshoot_at_log(double log_x, const void *search) {
  const double x = exp(log_x);
  if (x == 0 || isinf(x)) return (Residual){copysign(INFINITY, log_x), NAN};
  return (Residual){overshoot(search, x), NAN};
}

double search_positive_quantile(TailFunction log_cdf, double log_p, const double *parameters,
                                Tail tail, double guess) {
  const Search search = continuous_search(log_cdf, log_p, parameters, tail);
  return exp(solve(overshoot_at_log, &search, log(fmin(fmax(guess, DBL_MIN), DBL_MAX))));
}

static Residual overshoot_at_asinh(double u, const void *context) {
  const Search *search = context;
  const double x = search->centre + search->width * sinh(u);
  return (Residual){isinf(x) ? x : overshoot(search, x), NAN};
}

double search_real_quantile(TailFunction log_cdf, double log_p, const double *parameters, Tail tail,
                            double guess, double width) {
  Search search = continuous_search(log_cdf, log_p, parameters, tail);
  search.centre = guess;
  search.width = width;
  return guess + width * sinh(solve(overshoot_at_asinh, &search, 0));
}
