// Walks the registry's check values, and calls formulas as the DAG would.
#ifndef TGM_TESTS_DIST_CASES_H
#define TGM_TESTS_DIST_CASES_H

#include "runtime/base/random.h"
#include "runtime/dist/distribution.h"
#include "tests/support/check.h"

#include <string.h>

typedef struct Case {
  const Distribution *law;
  const CheckValue *check;
  const double *p;
  size_t position, number;
} Case;

// Steps from a zeroed case through every check value of every proper distribution.
static inline bool next_case(Case *c) {
  if (c->law) c->number++;
  for (; c->position < distribution_count(); c->position++, c->number = 0) {
    c->law = distribution_at(c->position);
    if (c->law->improper || c->number == c->law->check_count) continue;
    c->check = &c->law->checks[c->number];
    c->p = c->check->parameters;
    return true;
  }
  return false;
}

// Within `tolerance` times max(1, |want|). `at` says where, in the message.
#define assert_case(c, at, got, want, tolerance)                                                   \
  do {                                                                                             \
    const double got_ = (got), want_ = (want);                                                     \
    if (!(got_ == want_ || fabs(got_ - want_) / fmax(1, fabs(want_)) <= (tolerance)))              \
      fail_msg("%s, check %zu, at %g: %s is %.15g, not %.15g", (c).law->name, (c).number,          \
               (double)(at), #got, got_, want_);                                                   \
  } while (0)

// Enough lanes for both the vector loop and its remainder.
enum { LANES = 19 };

typedef struct Point {
  double in[KERNEL_MAX_INPUTS], out, partial[KERNEL_MAX_INPUTS];
} Point;

static inline Point point_of(const Distribution *law, const Formula *formula, double x,
                             const double *p) {
  Point point = {0};
  for (size_t k = 0; k < formula->input_count; k++)
    point.in[k] = distribution_input(law, formula->inputs[k], x, p);
  return point;
}

// Runs the kernel with the point in every lane, and reports one lane.
static inline Point run_lane(Kernel kernel, Lanes lanes, Point point, size_t lane) {
  double in[KERNEL_MAX_INPUTS][LANES], out[LANES], partial[KERNEL_MAX_INPUTS][LANES] = {0};
  lanes.count = LANES;
  lanes.out = out;
  lanes.wanted = ~0U;
  for (size_t k = 0; k < KERNEL_MAX_INPUTS; k++) {
    for (size_t i = 0; i < LANES; i++)
      in[k][i] = point.in[k];
    lanes.in[k] = in[k];
    lanes.partial[k] = partial[k];
  }
  kernel(&lanes);
  point.out = out[lane];
  for (size_t k = 0; k < KERNEL_MAX_INPUTS; k++)
    point.partial[k] = partial[k][lane];
  return point;
}

// The five-point central difference in input k.
static inline double difference(Kernel kernel, Lanes lanes, Point point, size_t k, double step) {
  static const double weights[] = {1, -8, 0, 8, -1};
  const double centre = point.in[k];
  double sum = 0;
  for (int j = 0; j < 5; j++) {
    point.in[k] = centre + (j - 2) * step;
    sum += weights[j] * run_lane(kernel, lanes, point, 0).out;
  }
  return sum / (12 * step);
}

static inline bool is_discrete_input(const Distribution *law, KernelInput input) {
  return domain_is_discrete(input.source == VARIATE ? law->support
                                                    : law->parameters[input.source].domain);
}

static inline bool is_continuous_at(const Distribution *law, double x) {
  return !domain_is_discrete(law->support) && !(law->atom_at_zero && x == 0);
}

static inline double quantile_at_score(const Distribution *law, const double *p, double z) {
  return law->quantile(normal_log_cdf(-fabs(z)), p, z < 0 ? TAIL_LOWER : TAIL_UPPER);
}

typedef struct Integral {
  double mass, moment;
} Integral;

static inline void add_point(Case c, double x, double weight, Integral *sum) {
  const double mass = weight * exp(distribution_log_density(c.law, x, c.p));
  sum->mass += mass;
  sum->moment += mass * x;
}

// Over from < x <= to: a sum, or Gauss's three-point rule on 100 panels of x or of its log.
static inline Integral integrate(Case c, double from, double to) {
  Integral sum = {0, 0};
  if (domain_is_discrete(c.law->support)) {
    for (int step = 1; step <= to - from; step++)
      add_point(c, from + step, 1, &sum);
    return sum;
  }
  const bool logged = from > 0 || to < 0;
  const double width = (logged ? log(to / from) : to - from) / 100;
  for (int panel = 0; panel < 100 && to > from; panel++)
    for (int j = -1; j <= 1; j++) {
      const double offset = width * (panel + 0.5 + j * sqrt(0.15));
      const double x = logged ? from * exp(offset) : from + offset;
      add_point(c, x, width * (logged ? x : 1) * (j == 0 ? 8 : 5) / 18, &sum);
    }
  return sum;
}

#endif
