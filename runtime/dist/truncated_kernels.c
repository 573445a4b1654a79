// Truncated laws as kernels. Partials in the bounds, the last input, a location and a scale follow
// from the density; those in other parameters are central differences.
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
  // An unbounded parameter is a bound, or the centre of log x.
  const double width = distribution_edge(distribution, law->parameters, TAIL_UPPER) -
                       distribution_edge(distribution, law->parameters, TAIL_LOWER);
  return isfinite(width) ? fmax(width, 1e-9 * fabs(value)) : 1;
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
  const double of_x = log_flow(law, x), of_z = truncated_log_mass(law) + normal_log_density(z);
  if (forward && of_x == -INFINITY) return 0;
  if (input > UPPER) return exp(forward ? of_z - of_x : of_x - of_z);
  const double of_bound = normal_log_cdf(sign * z) + log_flow(law, bound);
  return forward ? exp(of_bound - of_x) : -exp(of_bound - of_z);
}

// Shifting or stretching x, the bounds and the law together changes neither the mass nor z.
static double affine_partial(Quantity quantity, const Truncated *law, Role role, double value) {
  const Distribution *distribution = law->distribution;
  const double last = quantity == LOG_MASS ? NAN : law->parameters[distribution->parameter_count];
  const double points[] = {law->lower, law->upper, quantity == FROM_SCORE ? value : last};
  double sum = 0;
  for (size_t j = 0; j < COUNT_OF(points); j++) {
    if (!isfinite(points[j])) continue;
    const double z = distribution_input(distribution, (KernelInput){VARIATE, FORM_STANDARD},
                                        points[j], law->parameters);
    const bool is_output = j > UPPER && quantity == FROM_SCORE;
    sum += (role == ROLE_SCALE ? z : 1) * (is_output ? 1 : -edge_partial(quantity, law, j, value));
  }
  return sum;
}

static double partial_in(Quantity quantity, const Distribution *distribution, double *in,
                         size_t input, double value) {
  if (!isfinite(value)) return NAN;
  const Truncated law = law_of(distribution, in);
  if (input <= UPPER || input == FIRST_PARAMETER + distribution->parameter_count)
    return edge_partial(quantity, &law, input, value);
  const Role role = distribution->parameters[input - FIRST_PARAMETER].role;
  if (role == ROLE_LOCATION || role == ROLE_SCALE)
    return affine_partial(quantity, &law, role, value);
  return parameter_partial(quantity, distribution, in, input - FIRST_PARAMETER, value);
}

static bool repeats_last(const Lanes *lanes, size_t arity, size_t i) {
  for (size_t k = 0; k < arity; k++)
    if (i == 0 || lanes->in[k][i] != lanes->in[k][i - 1]) return false;
  return true;
}

static void run(Quantity quantity, const Lanes *lanes) {
  const Distribution *distribution = lanes->distribution;
  const size_t arity = FIRST_PARAMETER + distribution->parameter_count + (quantity != LOG_MASS);
  const bool has_formula = quantity == LOG_MASS && distribution->log_mass;
  if (has_formula) distribution->log_mass(lanes);
  for (size_t i = 0; i < lanes->count; i++) {
    if (has_formula && isfinite(lanes->out[i])) continue;
    double in[KERNEL_MAX_INPUTS] = {0};
    for (size_t k = 0; k < arity; k++)
      in[k] = lanes->in[k][i];
    const bool repeated = repeats_last(lanes, arity, i);
    const double value = repeated ? lanes->out[i - 1] : value_of(quantity, distribution, in);
    lanes->out[i] = value;
    for (size_t k = 0; k < arity; k++) {
      if (!(lanes->wanted >> k & 1)) continue;
      double *partial = &lanes->partial[k][i];
      *partial = repeated ? partial[-1] : partial_in(quantity, distribution, in, k, value);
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
