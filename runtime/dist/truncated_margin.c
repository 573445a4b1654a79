// A truncated margin at the speed of the whole law's from_score formula, L(w) = link(F^-1(Phi(w))).
//
// With a and b the scores at which L meets the bounds, the truncated quantile at the score z is the
// whole law's at w, where Phi(w) = Phi(a) Phi(-z) + Phi(b) Phi(z). Lanes for which that would lose
// precision go by way of the CDF instead.
#include "runtime/dist/truncated.h"

#include "runtime/math/vector.h"

enum { LOWER, UPPER, FIRST_PARAMETER };
enum { BATCH = 64, MOST_ROUNDS = 24 };

// A bound beyond `reach`, where the narrowest table ends, is taken to lie there. That moves Phi(w)
// by 1e-15 at most, which is within the tables' own error for a w within `trusted`.
static const double reach = 7.9, trusted = 5;
static const double narrowest = 1e-3; // b - a
static const double last_step = 1e-6; // of Newton's method, which leaves an error of its square

typedef double Row[BATCH];

// L at a score in each lane, and its partials in the formula's inputs.
typedef struct Evaluation {
  Row score, value, partial[KERNEL_MAX_INPUTS];
  Row step; // of a bound: Newton's last
} Evaluation;

typedef struct Batch {
  Lanes lanes;
  const Formula *formula;
  size_t variate; // the score's place among the formula's inputs
  Row input[KERNEL_MAX_INPUTS];
  Evaluation bound[2], result;
  Row of_bound[2], of_z; // the derivatives of w in a, b and z
} Batch;

static void evaluate(const Batch *batch, Evaluation *at) {
  Lanes call = batch->lanes;
  call.out = at->value;
  call.wanted = ~0U;
  for (size_t k = 0; k < batch->formula->input_count; k++) {
    call.in[k] = k == batch->variate ? at->score : batch->input[k];
    call.partial[k] = at->partial[k];
  }
  batch->formula->kernel(&call);
}

VECTORISED static void take_parameters(Batch *batch) {
  for (size_t k = 0; k < batch->formula->input_count; k++) {
    const KernelInput input = batch->formula->inputs[k];
    if (input.source == VARIATE) {
      batch->variate = k;
      continue;
    }
    const double *parameter = batch->lanes.in[FIRST_PARAMETER + input.source];
    vector_copy(batch->lanes.count, parameter, batch->input[k]);
    if (input.form != FORM_LOG) continue;
#pragma omp simd
    for (size_t i = 0; i < batch->lanes.count; i++)
      batch->input[k][i] = log(parameter[i]);
  }
}

// Beyond the link's range it is infinite.
static double linked(Link link, double x) {
  if (link == LINK_IDENTITY || isnan(x)) return x;
  if (x <= 0) return -INFINITY;
  return link == LINK_LOG ? log(x) : x >= 1 ? INFINITY : log(x / (1 - x));
}

static double unlinked(Link link, double value) {
  return link == LINK_IDENTITY ? value : link == LINK_LOG ? exp(value) : 1 / (1 + exp(-value));
}

// dx / d link(x)
static double stretch(Link link, double x) {
  return link == LINK_IDENTITY ? 1 : link == LINK_LOG ? x : x * (1 - x);
}

ALWAYS_INLINE double clamped(double x, double limit) {
  return x > limit ? limit : x < -limit ? -limit : x;
}

// Newton's method. Steps are cut to a length that shrinks, which breaks any cycle.
VECTORISED static void find_score(Batch *batch, size_t side) {
  const size_t count = batch->lanes.count;
  const double *bound = batch->lanes.in[side];
  Evaluation *at = &batch->bound[side];
  Row goal;
  double longest = 0;
  for (size_t i = 0; i < count; i++) {
    const bool repeats = i > 0 && bound[i] == bound[i - 1];
    goal[i] = repeats ? goal[i - 1] : linked(batch->lanes.distribution->score_link, bound[i]);
    at->score[i] = isinf(goal[i]) ? copysign(reach, goal[i]) : 0;
    at->step[i] = 0;
    if (!isinf(goal[i])) longest = INFINITY;
  }
  for (int round = 0; round < MOST_ROUNDS && longest > last_step; round++) {
    evaluate(batch, at);
    const double *slope = at->partial[batch->variate], limit = 16 / (4.0 + round);
    longest = 0;
#pragma omp simd reduction(max : longest)
    for (size_t i = 0; i < count; i++) {
      const double next =
          clamped(at->score[i] + clamped((goal[i] - at->value[i]) / slope[i], limit), reach);
      at->step[i] = fabs(next - at->score[i]);
      at->score[i] = next;
      longest = at->step[i] > longest ? at->step[i] : longest;
    }
  }
}

ALWAYS_INLINE double normal_cdf(double z) {
  return erfc(-z * M_SQRT1_2) / 2;
}

// Finds w, from its smaller tail, and its derivatives.
VECTORISED static void place_in_window(Batch *batch, const double *z) {
  const size_t count = batch->lanes.count;
  const double *a = batch->bound[LOWER].score, *b = batch->bound[UPPER].score;
  double *w = batch->result.score;
  Row log_tail;
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    const double p = normal_cdf(z[i]), q = normal_cdf(-z[i]);
    const double below_a = normal_cdf(a[i]), above_a = normal_cdf(-a[i]);
    const double below_b = normal_cdf(b[i]), above_b = normal_cdf(-b[i]);
    const double below = below_a * q + below_b * p, above = above_a * q + above_b * p;
    log_tail[i] = log(pick(below < above, below, above));
    w[i] = below < above ? 1 : -1;
    batch->of_bound[LOWER][i] = q;
    batch->of_bound[UPPER][i] = p;
    batch->of_z[i] = a[i] > 0 ? above_a - above_b : below_b - below_a;
  }
  for (size_t i = 0; i < count; i++)
    w[i] *= normal_log_quantile(log_tail[i]);
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    batch->of_bound[LOWER][i] *= exp((w[i] * w[i] - a[i] * a[i]) / 2);
    batch->of_bound[UPPER][i] *= exp((w[i] * w[i] - b[i] * b[i]) / 2);
    batch->of_z[i] *= exp((w[i] * w[i] - z[i] * z[i]) / 2);
  }
}

static bool is_precise(const Batch *batch, size_t i) {
  const Evaluation *lower = &batch->bound[LOWER], *upper = &batch->bound[UPPER];
  return lower->step[i] <= last_step && upper->step[i] <= last_step &&
         upper->score[i] - lower->score[i] > narrowest && fabs(batch->result.score[i]) < trusted &&
         isfinite(batch->result.value[i]);
}

// A bound's score moves with it by 1 / L', and with any other input by minus L's partial over L'.
static void finish_lane(const Batch *batch, size_t i) {
  const Lanes *lanes = &batch->lanes;
  const Link link = lanes->distribution->score_link;
  const size_t parameters = lanes->distribution->parameter_count;
  const double x = unlinked(link, batch->result.value[i]);
  const double lower = lanes->in[LOWER][i], upper = lanes->in[UPPER][i];
  lanes->out[i] = x < lower ? lower : x > upper ? upper : x;
  if (lanes->wanted == 0) return;

  const double of_value = stretch(link, x),
               of_w = of_value * batch->result.partial[batch->variate][i];
  double of_input[KERNEL_MAX_INPUTS];
  for (size_t k = 0; k < batch->formula->input_count; k++)
    of_input[k] = of_value * batch->result.partial[k][i];
  for (size_t side = LOWER; side <= UPPER; side++) {
    const Evaluation *at = &batch->bound[side];
    lanes->partial[side][i] = 0;
    if (fabs(at->score[i]) == reach) continue;
    const double of_goal = of_w * batch->of_bound[side][i] / at->partial[batch->variate][i];
    lanes->partial[side][i] = of_goal / stretch(link, lanes->in[side][i]);
    for (size_t k = 0; k < batch->formula->input_count; k++)
      of_input[k] -= of_goal * at->partial[k][i];
  }
  for (size_t k = 0; k < parameters; k++)
    lanes->partial[FIRST_PARAMETER + k][i] = 0;
  for (size_t k = 0; k < batch->formula->input_count; k++) {
    const KernelInput input = batch->formula->inputs[k];
    if (input.source == VARIATE) continue;
    const size_t at = FIRST_PARAMETER + (size_t)input.source;
    lanes->partial[at][i] += input.form == FORM_LOG ? of_input[k] / lanes->in[at][i] : of_input[k];
  }
  lanes->partial[FIRST_PARAMETER + parameters][i] = of_w * batch->of_z[i];
}

static Lanes some_lanes(const Lanes *lanes, size_t first, size_t count) {
  Lanes some = *lanes;
  some.count = count;
  some.out += first;
  for (size_t k = 0; k <= FIRST_PARAMETER + lanes->distribution->parameter_count; k++) {
    some.in[k] += first;
    some.partial[k] += first;
  }
  return some;
}

void truncated_margin_kernel(const Lanes *lanes) {
  Batch batch;
  batch.formula = &lanes->distribution->from_score;
  for (size_t first = 0; first < lanes->count; first += BATCH) {
    batch.lanes =
        some_lanes(lanes, first, lanes->count - first < BATCH ? lanes->count - first : BATCH);
    take_parameters(&batch);
    find_score(&batch, LOWER);
    find_score(&batch, UPPER);
    place_in_window(&batch, batch.lanes.in[FIRST_PARAMETER + lanes->distribution->parameter_count]);
    evaluate(&batch, &batch.result);
    for (size_t i = 0; i < batch.lanes.count; i++) {
      if (is_precise(&batch, i)) {
        finish_lane(&batch, i);
        continue;
      }
      const Lanes one = some_lanes(&batch.lanes, i, 1);
      truncated_from_score_kernel(&one);
    }
  }
}
