// A truncated law's mass, quantiles, draws and mean, each worked out in the tail that is precise.
#include "runtime/dist/truncated.h"

#include "runtime/dist/family.h"

// The log probabilities on either side of a point, indexed by Tail.
typedef struct Cut {
  double log_p[2];
} Cut;

// Between x and what lies above it.
static Cut cut_after(const Truncated *law, double x) {
  const double lower = distribution_log_cdf(law->distribution, x, law->parameters, TAIL_LOWER);
  if (lower < -0.01) return (Cut){{lower, log1m_exp(lower)}};
  return (Cut){{lower, distribution_log_cdf(law->distribution, x, law->parameters, TAIL_UPPER)}};
}

static Cut cut_before(const Truncated *law, double x) {
  if (domain_is_discrete(law->distribution->support)) return cut_after(law, ceil(x) - 1);
  return cut_after(law, x == 0 && law->distribution->atom_at_zero ? -1 : x);
}

static double log_mass_between(Cut from, Cut to) {
  if (to.log_p[TAIL_LOWER] < from.log_p[TAIL_UPPER])
    return log_subtract(to.log_p[TAIL_LOWER], from.log_p[TAIL_LOWER]);
  return log_subtract(from.log_p[TAIL_UPPER], to.log_p[TAIL_UPPER]);
}

typedef struct Window {
  Cut from, to;
  double log_mass; // NaN if there is none
} Window;

static Window window_of(const Truncated *law) {
  if (!(law->lower <= law->upper)) return (Window){.log_mass = NAN};
  Window window = {cut_before(law, law->lower), cut_after(law, law->upper), NAN};
  const double log_mass = log_mass_between(window.from, window.to);
  if (log_mass > -INFINITY) window.log_mass = log_mass;
  return window;
}

// An improper law is flat: uniform between two finite bounds, and otherwise still improper.
static double flat_width(const Truncated *law) {
  const double width = law->upper - law->lower;
  return width > 0 && width < INFINITY ? width : NAN;
}

double truncated_log_mass(const Truncated *law) {
  if (!law->distribution->improper) return window_of(law).log_mass;
  return law->upper - law->lower == INFINITY ? 0 : log(flat_width(law));
}

static double within_bounds(const Truncated *law, double x) {
  const bool discrete = domain_is_discrete(law->distribution->support);
  const double lower = discrete ? ceil(law->lower) : law->lower;
  const double upper = discrete ? floor(law->upper) : law->upper;
  return x < lower ? lower : x > upper ? upper : x;
}

// The point with the share exp(log_share) of the window's mass in `tail`.
static double window_quantile(const Truncated *law, const Window *window, double log_share,
                              Tail tail) {
  if (isnan(window->log_mass)) return NAN;
  const double below = log_add(window->from.log_p[TAIL_LOWER],
                               window->log_mass + as_tail(TAIL_LOWER, log_share, tail));
  const double above = log_add(window->to.log_p[TAIL_UPPER],
                               window->log_mass + as_tail(TAIL_UPPER, log_share, tail));
  const Tail smaller = below < above ? TAIL_LOWER : TAIL_UPPER;
  return within_bounds(law, distribution_quantile(law->distribution, below < above ? below : above,
                                                  law->parameters, smaller));
}

double truncated_from_score(const Truncated *law, double z) {
  if (law->distribution->improper) {
    const double inset = flat_width(law) * exp(score_log_p(z));
    return z < 0 ? law->lower + inset : law->upper - inset;
  }
  const Window window = window_of(law);
  return window_quantile(law, &window, score_log_p(z), score_tail(z));
}

double truncated_to_score(const Truncated *law, double x) {
  if (!(x >= law->lower && x <= law->upper)) return NAN;
  double below, above;
  if (law->distribution->improper) {
    below = log((x - law->lower) / flat_width(law));
    above = log((law->upper - x) / flat_width(law));
  } else {
    const Window window = window_of(law);
    const Cut cut = cut_after(law, x);
    below = log_mass_between(window.from, cut) - window.log_mass;
    above = log_mass_between(cut, window.to) - window.log_mass;
  }
  return below < above ? normal_log_quantile(below) : -normal_log_quantile(above);
}

double truncated_draw(const Truncated *law, gsl_rng *rng) {
  const Distribution *distribution = law->distribution;
  if (distribution->improper) return law->lower + flat_width(law) * random_uniform(rng);
  // A plain draw that lands inside is exact, and far cheaper than a quantile.
  for (int attempt = 0; attempt < 4; attempt++) {
    const double x = distribution_draw(distribution, rng, law->parameters);
    if (x >= law->lower && x <= law->upper) return x;
  }
  const Window window = window_of(law);
  const double x = window_quantile(law, &window, -draw_exponential(rng), TAIL_UPPER);
  return within_bounds(law, guard_draw(distribution, x));
}

// The sum of x p(x) over the counts from `first` to `last`.
static double first_moment(const Truncated *law, double first, double last, double log_mass) {
  double sum = 0;
  for (int step = 0; step <= last - first; step++) {
    const double x = first + step;
    sum += x * exp(distribution_log_density(law->distribution, x, law->parameters) - log_mass);
  }
  return sum;
}

// The integral of the quantile function by the tanh-sinh rule, which copes with infinite ends.
static double mean_by_quadrature(const Truncated *law, const Window *window, int steps_per_unit) {
  double sum = 0, total = 0;
  for (int k = -5 * steps_per_unit; k <= 5 * steps_per_unit; k++) {
    const double t = (double)k / steps_per_unit, logit = M_PI * sinh(fabs(t));
    const double log_share = -log1p_exp(logit), weight = cosh(t) * exp(2 * log_share + logit);
    sum += weight * window_quantile(law, window, log_share, score_tail(t));
    total += weight;
  }
  return sum / total;
}

static double mean_of_counts(const Truncated *law, const Window *window) {
  const double most_terms = 2e4, plain = distribution_mean(law->distribution, law->parameters);
  const double first = ceil(law->lower);
  if (law->upper == INFINITY && first < 100 && window->log_mass > -5)
    return plain / exp(window->log_mass) - first_moment(law, 0, first - 1, window->log_mass);
  const double from = window_quantile(law, window, -36, TAIL_LOWER);
  const double to = window_quantile(law, window, -36, TAIL_UPPER);
  if (to - from < most_terms) return first_moment(law, from, to, window->log_mass);
  return mean_by_quadrature(law, window, 64);
}

double truncated_mean(const Truncated *law) {
  const Distribution *distribution = law->distribution;
  if (distribution->improper) return law->lower + flat_width(law) / 2;
  if (law->lower == -INFINITY && law->upper == INFINITY)
    return distribution_mean(distribution, law->parameters);
  const Window window = window_of(law);
  if (isnan(window.log_mass)) return NAN;
  const double plain = distribution_mean(distribution, law->parameters);
  const bool keeps_left = window.from.log_p[TAIL_LOWER] == -INFINITY;
  if (keeps_left && window.to.log_p[TAIL_UPPER] == -INFINITY) return plain;
  if (!isfinite(plain)) { // a tail too heavy for a mean is so still, unless it is cut off
    if (law->upper == INFINITY) return INFINITY;
    if (law->lower == -INFINITY && distribution->support == DOMAIN_REAL) return -INFINITY;
  }
  if (domain_is_discrete(distribution->support)) return mean_of_counts(law, &window);
  if (!distribution->atom_at_zero || law->lower > 0) return mean_by_quadrature(law, &window, 8);
  // The atom adds nothing to the mean, and would put a kink in the quantile function.
  Window positive = {cut_after(law, 0), window.to, NAN};
  positive.log_mass = log_mass_between(positive.from, positive.to);
  if (positive.log_mass == -INFINITY) return 0;
  return exp(positive.log_mass - window.log_mass) * mean_by_quadrature(law, &positive, 8);
}
