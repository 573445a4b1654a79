// The second and third derivatives of the log likelihood, as fourth-order differences of its exact
// slopes. One stencil serves every observation at once.
#include "runtime/laplace/likelihood.h"
#include "runtime/math/vector.h"

// A step of the stencil, which suits the usual links. It shrinks where the slope bends faster.
static const double usual_step = 1.0 / 256;
enum { MOST_SHRINKINGS = 6 };

// The slopes at -1, 1, -2 and 2 steps from eta.
typedef struct Stencil {
  double *near_low, *near_high, *far_low, *far_high;
} Stencil;

// Steps predictors k and l, which may be the same, of each coupled response. The predictors of the
// other responses all step at once, along with predictor 0 alone.
static Stencil stencil_along(Likelihood *likelihood, const double *eta, size_t k, size_t l) {
  const size_t n = likelihood->count;
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    for (size_t m = 0; m < response->predictors; m++) {
      const size_t first = response->first + m * response->count;
      const bool steps = response->coupled ? m == k || m == l : k + l == 0;
      for (size_t i = first; i < first + response->count; i++)
        likelihood->direction[i] = steps && !likelihood->left_out[i] ? likelihood->step[i] : 0;
    }
  }
  double *room = likelihood->scratch;
  const Stencil stencil = {room, room + n, room + 2 * n, room + 3 * n};
  const double multiples[] = {-1, 1, -2, 2};
  for (size_t m = 0; m < COUNT_OF(multiples); m++)
    likelihood_beside(likelihood, eta, multiples[m], room + 4 * n, room + m * n);
  return stencil;
}

// Of a row's slope, each times that power of the step.
static double first_difference(Stencil stencil, size_t i) {
  return (8 * (stencil.near_high[i] - stencil.near_low[i]) -
          (stencil.far_high[i] - stencil.far_low[i])) /
         12;
}

static double second_difference(Stencil stencil, size_t i, double centre) {
  return (16 * (stencil.near_low[i] + stencil.near_high[i] - 2 * centre) -
          (stencil.far_low[i] + stencil.far_high[i] - 2 * centre)) /
         12;
}

static size_t most_coupled(const Likelihood *likelihood) {
  size_t most = 1;
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    if (response->coupled && response->predictors > most) most = response->predictors;
  }
  return most;
}

// Sets W in the columns that step. False if some step was too long, and has been shortened.
static bool measure_weights(Likelihood *likelihood, const double *eta, size_t k) {
  const Stencil stencil = stencil_along(likelihood, eta, k, k);
  for (size_t p = 0; p < likelihood->pairs.count; p++) {
    const RowPair pair = likelihood->pairs.items[p];
    const double h = likelihood->direction[pair.a];
    if (h != 0) likelihood->cross_weight[p] = -first_difference(stencil, pair.b) / h;
  }
  bool fine = true;
  for (size_t i = 0; i < likelihood->count; i++) {
    const double h = likelihood->direction[i], centre = 2 * likelihood->slope[i];
    if (h == 0) continue;
    likelihood->weight[i] = -first_difference(stencil, i) / h;
    const double narrow = stencil.near_low[i] - stencil.near_high[i];
    const double wide = (stencil.far_low[i] - stencil.far_high[i]) / 2;
    const double rounding = 1e-9 * (1 + fabs(centre));
    if (fabs(narrow - wide) <= 2e-3 * (fabs(narrow) + h * fabs(centre)) + rounding) continue;
    likelihood->step[i] /= 16;
    fine = false;
  }
  return fine;
}

double likelihood_curvature(Likelihood *likelihood, const double *eta) {
  vector_fill(likelihood->count, usual_step, likelihood->step);
  vector_fill(likelihood->count, 0, likelihood->weight);
  vector_fill(likelihood->pairs.count, 0, likelihood->cross_weight);
  const double total = likelihood_evaluate(likelihood, eta);
  for (size_t k = 0; k < most_coupled(likelihood); k++)
    for (size_t round = 0; round < MOST_SHRINKINGS; round++)
      if (measure_weights(likelihood, eta, k)) break;
  return total;
}

// Takes share[i] times the second difference of each of an observation's slopes from `out`, where i
// is its row of predictor k.
static void subtract_bends(const Likelihood *likelihood, Stencil stencil, const double *share,
                           size_t k, double *out) {
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    if (response->coupled && k >= response->predictors) continue;
    for (size_t j = 0; j < response_rows(response); j++) {
      const size_t row = response->first + j;
      const size_t stepped =
          response->coupled ? response->first + k * response->count + j % response->count : row;
      if (likelihood->direction[stepped] != 0 && share[stepped] != 0)
        out[row] -= share[stepped] * second_difference(stencil, row, likelihood->slope[row]);
    }
  }
}

// With D_k the derivative along a step in predictor k, 2 D_k D_l = (D_k + D_l)^2 - D_k^2 - D_l^2.
// So the sum of h_kl D_k D_l is one of second derivatives along single steps and pairs of them.
void likelihood_skew(Likelihood *likelihood, const double *eta, const double *h,
                     const double *cross_h, double *out) {
  const size_t n = likelihood->count, most = most_coupled(likelihood);
  const double *step = likelihood->step;
  double *share = likelihood->scratch + 5 * n;
  vector_fill(n, 0, out);
  for (size_t k = 0; k < most; k++)
    for (size_t l = k; l < most; l++) {
      const Stencil stencil = stencil_along(likelihood, eta, k, l);
      for (size_t i = 0; i < n; i++)
        share[i] = k == l ? h[i] / (step[i] * step[i]) : 0;
      for (size_t p = 0; p < likelihood->pairs.count; p++) {
        const RowPair pair = likelihood->pairs.items[p];
        if (likelihood->left_out[pair.a] || likelihood->left_out[pair.b]) continue;
        const double both = cross_h[p] / (step[pair.a] * step[pair.b]);
        if (k == l)
          share[pair.a] -= both, share[pair.b] -= both;
        else if (likelihood->direction[pair.a] != 0 && likelihood->direction[pair.b] != 0)
          share[pair.a] = both;
      }
      subtract_bends(likelihood, stencil, share, k, out);
    }
}

void likelihood_add_weighted(const Likelihood *likelihood, double scale, const double *v,
                             double *out) {
  for (size_t i = 0; i < likelihood->count; i++)
    out[i] += scale * likelihood->weight[i] * v[i];
  for (size_t p = 0; p < likelihood->pairs.count; p++) {
    const RowPair pair = likelihood->pairs.items[p];
    out[pair.a] += scale * likelihood->cross_weight[p] * v[pair.b];
    out[pair.b] += scale * likelihood->cross_weight[p] * v[pair.a];
  }
}
