// Truncated laws as kernels. Partials in the bounds and in the last input follow from the density;
// those in the parameters are central differences.
#include "runtime/dist/truncated.h"

enum { LOWER, UPPER, FIRST_PARAMETER };

typedef enum Quantity { LOG_MASS, FROM_SCORE, TO_SCORE } Quantity;

static Truncated law_of(const Distribution *distribution, const double *in) {
  return (Truncated){distribution, in + FIRST_PARAMETER, in[LOWER], in[UPPER]};
}

static double value_of(Quantity quantity, const Distribution *distribution, const double *in) {
  const Truncated law = law_of(distribution, in);
  if (quantity == LOG_MASS) return truncated_log_mass(&law);
  const double last = law.parameters[distribution->parameter_count];
  return quantity == FROM_SCORE ? truncated_from_score(&law, last) : truncated_to_score(&law, last);
}

// A distance over which the law changes smoothly with parameter k.
static double natural_step(const Truncated *law, size_t k) {
  const Distribution *distribution = law->distribution;
  const Domain domain = distribution->parameters[k].domain;
  const double value = law->parameters[k];
  if (domain != DOMAIN_REAL) {
    const double room = fmin(value - domain_lower(domain), domain_upper(domain) - value);
    return room > 0 ? room : 1e-3;
  }
  // An unbounded parameter is a location, of x or of its log: use the interquartile range.
  const double low = distribution->quantile(-2 * M_LN2, law->parameters, TAIL_LOWER);
  const double high = distribution->quantile(-2 * M_LN2, law->parameters, TAIL_UPPER);
  if (distribution->support != DOMAIN_REAL) return low > 0 ? fmin(1, log(high / low)) : 1;
  return fmax(high - low, 1e-9 * fabs(value));
}

static double parameter_partial(Quantity quantity, const Distribution *distribution, double *in,
                                size_t k, double value) {
  if (domain_is_discrete(distribution->parameters[k].domain)) return 0;
  const Truncated law = law_of(distribution, in);
  double *const moved = &in[FIRST_PARAMETER + k];
  const double centre = *moved, step = 2e-6 * natural_step(&law, k);
  const double right = *moved = centre + step, above = value_of(quantity, distribution, in);
  const double left = *moved = centre - step, below = value_of(quantity, distribution, in);
  *moved = centre;
  if (!isfinite(above)) return (value - below) / (centre - left);
  if (!isfinite(below)) return (above - value) / (right - centre);
  return (above - below) / (right - left);
}

// The log of the rate at which mass passes x; a count or an atom passes it only in jumps.
static double log_flow(const Truncated *law, double x) {
  const Distribution *distribution = law->distribution;
  if (domain_is_discrete(distribution->support) || (distribution->atom_at_zero && x == 0))
    return -INFINITY;
  return distribution_log_density(distribution, x, law->parameters);
}

// In a bound, or in the last input. With f the density and M the mass, x and z are tied by
//   f(x) dx = M phi(z) dz + Phi(-z) f(lower) d lower + Phi(z) f(upper) d upper.
static double edge_partial(Quantity quantity, const Truncated *law, size_t input, double value) {
  const double bound = input == LOWER ? law->lower : law->upper, sign = input == LOWER ? -1 : 1;
  if (quantity == LOG_MASS) {
    if (law->distribution->improper && isinf(law->upper - law->lower)) return 0;
    return sign * exp(log_flow(law, bound) - value);
  }
  if (domain_is_discrete(law->distribution->support)) return 0;
  const bool forward = quantity == FROM_SCORE;
  const double last = law->parameters[law->distribution->parameter_count];
  const double x = forward ? value : last, z = forward ? last : value;
  const double of_x = log_flow(law, x), of_z = truncated_log_mass(law) - z * z / 2 - LOG_SQRT_2PI;
  if (forward && of_x == -INFINITY) return 0;
  if (input > UPPER) return exp(forward ? of_z - of_x : of_x - of_z);
  const double of_bound = normal_log_cdf(sign * z) + log_flow(law, bound);
  return forward ? exp(of_bound - of_x) : -exp(of_bound - of_z);
}

static bool repeats_last(const Lanes *lanes, size_t arity, size_t i) {
  for (size_t k = 0; k < arity; k++)
    if (i == 0 || lanes->in[k][i] != lanes->in[k][i - 1]) return false;
  return true;
}

static void run(Quantity quantity, const Lanes *lanes) {
  const Distribution *distribution = lanes->distribution;
  const size_t after_parameters = FIRST_PARAMETER + distribution->parameter_count;
  const size_t arity = after_parameters + (quantity != LOG_MASS);
  for (size_t i = 0; i < lanes->count; i++) {
    double in[KERNEL_MAX_INPUTS] = {0};
    for (size_t k = 0; k < arity; k++)
      in[k] = lanes->in[k][i];
    const Truncated law = law_of(distribution, in);
    const bool repeated = repeats_last(lanes, arity, i);
    const double value = repeated ? lanes->out[i - 1] : value_of(quantity, distribution, in);
    lanes->out[i] = value;
    for (size_t k = 0; k < arity; k++) {
      if (!(lanes->wanted >> k & 1)) continue;
      double *partial = &lanes->partial[k][i];
      if (repeated)
        *partial = partial[-1];
      else if (!isfinite(value))
        *partial = NAN;
      else if (k >= FIRST_PARAMETER && k < after_parameters)
        *partial = parameter_partial(quantity, distribution, in, k - FIRST_PARAMETER, value);
      else
        *partial = edge_partial(quantity, &law, k, value);
    }
  }
}

void truncated_log_mass_kernel(const Lanes *lanes) {
  run(LOG_MASS, lanes);
}

void truncated_from_score_kernel(const Lanes *lanes) {
  run(FROM_SCORE, lanes);
}

void truncated_to_score_kernel(const Lanes *lanes) {
  run(TO_SCORE, lanes);
}
