// The Tweedie distribution with a power between 1 and 2: a Poisson number of gamma masses.
// Its variance is dispersion mean^power.
#include "runtime/dist/compound.h"
#include "runtime/math/series.h"

enum { MEAN, DISPERSION, POWER };

typedef struct Weights {
  double log_base, shape;
} Weights;

// Dunn and Smyth (2005): base^n / (n! Gamma(n shape)), marked with its log's two derivatives.
static InfiniteSumTerm density_term(double n, const void *context) {
  const Weights *weights = context;
  const Sloped of_mass = log_gamma_sloped(n * weights->shape);
  return (InfiniteSumTerm){n * weights->log_base - log_gamma(n + 1) - of_mass.value,
                           {n, -n * of_mass.slope}};
}

// Rows nearly always share their power, and so all of a term but base^n.
enum { MOST_KNOWN = 160 };
typedef struct KnownTerms {
  double shape;
  size_t count;                                      // from n = 1
  InfiniteSumTerm terms[MOST_KNOWN + 1];             // at base 1
  double rise[MOST_KNOWN + 1], fall[MOST_KNOWN + 1]; // term n over term n - 1, and the reverse
} KnownTerms;

static void know_terms(KnownTerms *known, size_t last) {
  for (size_t n = known->count + 1; n <= last; known->count = n++) {
    known->terms[n] = density_term((double)n, &(Weights){0, known->shape});
    known->rise[n] = n > 1 ? exp(known->terms[n].log - known->terms[n - 1].log) : 1;
    known->fall[n] = 1 / known->rise[n];
  }
}

// Each term is a multiple of its neighbour. False if they reach beyond those that can be known.
static bool sum_known(KnownTerms *known, double log_base, size_t peak, InfiniteSumTerm *sum) {
  const double negligible = 1e-16, base = exp(log_base), inverse = 1 / base;
  know_terms(known, peak);
  double total = 0, marks[SERIES_MARKS] = {0}, term = 1;
  for (size_t n = peak; n >= 1 && term > negligible; term *= known->fall[n--] * inverse) {
    total += term;
    for (size_t k = 0; k < SERIES_MARKS; k++)
      marks[k] += term * known->terms[n].marks[k];
  }
  term = 1;
  for (size_t n = peak + 1; term > negligible; n++) {
    if (n > MOST_KNOWN) return false;
    know_terms(known, n);
    total += term *= known->rise[n] * base;
    for (size_t k = 0; k < SERIES_MARKS; k++)
      marks[k] += term * known->terms[n].marks[k];
  }
  *sum = (InfiniteSumTerm){known->terms[peak].log + (double)peak * log_base + log(total),
                           {marks[0] / total, marks[1] / total}};
  return true;
}

// `known` is NULL where the rows differ in power. The bounds keep the multiples from overflowing.
static InfiniteSumTerm sum_terms(KnownTerms *known, Weights weights, double guess) {
  InfiniteSumTerm sum;
  if (known && weights.shape < 30 && fabs(weights.log_base) < 300 && guess < MOST_KNOWN / 2.0 &&
      sum_known(known, weights.log_base, (size_t)fmax(1, round(guess)), &sum))
    return sum;
  return series_sum(&(InfiniteSum){density_term, &weights, INFINITY, guess});
}

// The density is exp(-expected - scaled) / x times the series with base = expected scaled^shape,
// where `expected` is the mean number of patches and `scaled` is x times their rate.
static double log_density(KnownTerms *known, const double *in, double *partial) {
  const double log_x = in[0], log_mean = in[1], log_dispersion = in[2], power = in[3];
  const double below = 2 - power, above = power - 1, shape = below / above;
  if (!(below > 0 && above > 0 && log_mean < INFINITY && isfinite(log_dispersion))) return NAN;
  if (log_mean == -INFINITY) return log_x == -INFINITY ? 0 : -INFINITY;
  const double log_expected = below * log_mean - log_dispersion - log(below);
  const double expected = exp(log_expected);
  double value = -expected, of_log_expected = -expected, of_log_scaled = 0, of_shape = 0;
  if (log_x != -INFINITY) {
    const double log_scaled = log_x - above * log_mean - log_dispersion - log(above);
    const Weights weights = {log_expected + shape * log_scaled, shape};
    const double guess = exp(below * log_x - log_dispersion) / below, scaled = exp(log_scaled);
    const InfiniteSumTerm sum = sum_terms(known, weights, guess);
    value += sum.log - scaled - log_x;
    of_log_expected += sum.marks[0];
    of_log_scaled = shape * sum.marks[0] - scaled;
    of_shape = log_scaled * sum.marks[0] + sum.marks[1];
    partial[0] = of_log_scaled - 1;
  }
  partial[1] = below * of_log_expected - above * of_log_scaled;
  partial[2] = -of_log_expected - of_log_scaled;
  partial[3] = (1 / below - log_mean) * of_log_expected - (1 / above + log_mean) * of_log_scaled -
               of_shape / (above * above);
  return value;
}

static void density(const Lanes *lanes) {
  enum { INPUTS = 4, FEWEST_SHARING = 4 };
  const double *powers = lanes->in[INPUTS - 1];
  bool shared = lanes->count >= FEWEST_SHARING;
  for (size_t i = 1; shared && i < lanes->count; i++)
    shared = powers[i] == powers[0];
  KnownTerms known; // too large to clear
  known.shape = shared ? (2 - powers[0]) / (powers[0] - 1) : NAN;
  known.count = 0;
  for (size_t i = 0; i < lanes->count; i++) {
    double in[INPUTS], partial[INPUTS] = {0};
    for (size_t k = 0; k < INPUTS; k++)
      in[k] = lanes->in[k][i];
    lanes->out[i] = log_density(shared ? &known : NULL, in, partial);
    for (size_t k = 0; k < INPUTS; k++)
      lanes->partial[k][i] = partial[k];
  }
}

static GammaPatches patches(const double *p) {
  const double below = 2 - p[POWER], above = p[POWER] - 1;
  return (GammaPatches){pow(p[MEAN], below) / (p[DISPERSION] * below), below / above,
                        pow(p[MEAN], -above) / (p[DISPERSION] * above)};
}

static double log_cdf(double x, const double *p, Tail tail) {
  return patches_log_cdf(patches(p), x, tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return patches_quantile(log_cdf, log_p, p, tail, p[MEAN]);
}

static double draw(gsl_rng *rng, const double *p) {
  return patches_draw(patches(p), rng);
}

static double mean(const double *p) {
  return p[MEAN];
}

GUARD(tweedie_distribution)

static const CheckValue checks[] = {
    {{2, 1.5, 1.4}, 3, -2.074580458196002},
    {{0.5, 4, 1.8}, 0, -1.088188204120155},
    {{10, 0.8, 1.15}, 6, -2.701297858959243},
    {{300, 0.02, 1.5}, 290, -3.704762876196873},
};

const Distribution tweedie_distribution = {
    .name = "tweedie",
    .parameter_count = 3,
    .parameters = {{.name = "mean", .domain = DOMAIN_NON_NEGATIVE},
                   {.name = "dispersion", .domain = DOMAIN_POSITIVE},
                   {.name = "power", .domain = DOMAIN_ONE_TO_TWO}},
    .support = DOMAIN_NON_NEGATIVE,
    .density =
        {density,
         4,
         {{VARIATE, FORM_LOG}, {MEAN, FORM_LOG}, {DISPERSION, FORM_LOG}, {POWER, FORM_PLAIN}}},
    .atom_at_zero = true,
    GUARDED_MEMBERS,
};
