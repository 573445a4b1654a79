// Every family, method and kind of random effect, against the dense formulas.
#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/fits.h"

#include <gsl/gsl_sf_psi.h>
#include <string.h>

enum { GROUPS = 8, TIMES = 7, N = GROUPS * TIMES, P = 2, TRIALS = 9 };

static Derivatives normal(double y, double w, double phi) {
  return (Derivatives){-(log(2 * M_PI * phi) + pow(y - w, 2) / phi) / 2, (y - w) / phi, 1 / phi};
}

static Derivatives poisson(double y, double w, double phi) {
  (void)phi;
  return (Derivatives){y * w - exp(w) - lgamma(y + 1), y - exp(w), exp(w)};
}

static Derivatives binomial(double y, double w, double phi) {
  (void)phi;
  const double m = 1 / (1 + exp(-w));
  return (Derivatives){lgamma(TRIALS + 1) - lgamma(y + 1) - lgamma(TRIALS - y + 1) + y * log(m) +
                           (TRIALS - y) * log1p(-m),
                       y - TRIALS * m, TRIALS * m * (1 - m)};
}

static Derivatives neg_binomial(double y, double w, double phi) {
  const double m = exp(w);
  return (Derivatives){lgamma(y + phi) - lgamma(phi) - lgamma(y + 1) + phi * log(phi) + y * w -
                           (y + phi) * log(m + phi),
                       phi * (y - m) / (phi + m), phi * m * (phi + y) / pow(phi + m, 2)};
}

static Derivatives gamma_family(double y, double w, double phi) {
  const double r = y / exp(w);
  return (Derivatives){phi * log(phi * r) - phi * r - lgamma(phi) - log(y), phi * (r - 1), phi * r};
}

static Derivatives inv_gaussian(double y, double w, double phi) {
  const double r = y / exp(w);
  return (Derivatives){(log(phi / (2 * M_PI)) + w - 3 * log(y)) / 2 - phi * pow(r - 1, 2) / (2 * r),
                       0.5 + phi * (r - 1 / r) / 2, phi * (r + 1 / r) / 2};
}

static Derivatives beta(double y, double w, double phi) {
  const double m = 1 / (1 + exp(-w)), v = phi * m * (1 - m), a = m * phi, b = phi - a;
  const double q = gsl_sf_psi(a) - gsl_sf_psi(b) - log(y / (1 - y));
  return (Derivatives){lgamma(phi) - lgamma(a) - lgamma(b) + (a - 1) * log(y) + (b - 1) * log1p(-y),
                       -v * q, v * v * (gsl_sf_psi_1(a) + gsl_sf_psi_1(b)) + v * (1 - 2 * m) * q};
}

typedef struct Family {
  const char *law;
  DenseFamily dense;
  double phi; // or 0
} Family;

static const Family families[] = {
    {"normal(w, var = phi)", normal, 0.3},
    {"poisson(exp(w))", poisson, 0},
    {"binomial(9, inv_logit(w))", binomial, 0},
    {"neg_binomial(exp(w), phi)", neg_binomial, 5},
    {"gamma(mean = exp(w), shape = phi)", gamma_family, 6},
    {"inv_gaussian(exp(w), phi * exp(w))", inv_gaussian, 7},
    {"beta(mean = inv_logit(w), precision = phi)", beta, 20},
};

// Row i is group i / TIMES at time i % TIMES.
typedef struct Data {
  double x[N * P], y[N], east[N], north[N];
  const char *csv;
} Data;

static const Data *data_for(Arena *arena, DenseFamily family) {
  gsl_rng *rng = random_new(arena, 5, 0);
  Data *data = NEW(arena, Data, 1);
  data->csv = "g,k,half,t,east,north,x,y\n";
  for (size_t i = 0; i < N; i++) {
    const size_t group = i / TIMES, time = i % TIMES;
    const double x = random_normal(rng);
    data->east[i] = 1000 + (double)group + random_uniform(rng);
    data->north[i] = 1000 + (double)time + random_uniform(rng);
    const double w = 0.4 * x + 0.7 * sin(2.0 * (double)group) + 0.6 * cos(0.8 * (double)time) +
                     0.5 * random_normal(rng);
    const double share = 1 / (1 + exp(-w));
    data->x[i * P] = 1;
    data->x[i * P + 1] = x;
    data->y[i] = family == normal                              ? w
                 : family == beta                              ? share
                 : family == binomial                          ? round(TRIALS * pow(share, 1.5))
                 : family == poisson || family == neg_binomial ? round(3 * exp(w))
                                                               : exp(w);
    data->csv =
        arena_format(arena, "%sg%zu,%zu,h%zu,%zu,%.17g,%.17g,%.17g,%.17g\n", data->csv, group,
                     group, group % 2, time, data->east[i], data->north[i], x, data->y[i]);
  }
  return data;
}

// The covariance of a random walk on n steps that is orthogonal to the polynomials below its order.
static double *walk_covariance(Arena *arena, int n, int order) {
  const double stencils[2][3] = {{-1, 1, 0}, {1, -2, 1}}, middle = (n - 1) / 2.0;
  const size_t cells = (size_t)n * (size_t)n;
  double *q = NEW(arena, double, cells), *null = NEW(arena, double, cells);
  for (int s = 0; s + order < n; s++)
    for (int a = 0; a <= order; a++)
      for (int b = 0; b <= order; b++)
        q[(s + a) * n + s + b] += stencils[order - 1][a] * stencils[order - 1][b];
  for (int a = 0; a < n; a++)
    for (int b = 0; b < n; b++)
      q[a * n + b] += null[a * n + b] =
          1.0 / n + (order - 1) * (a - middle) * (b - middle) * 12 / (n * (n * n - 1));
  double *covariance = dense_inverted(arena, (size_t)n, q, NULL);
  vector_add_scaled(cells, -1, null, covariance);
  return covariance;
}

typedef enum Latent { GROUPED_AR1, WALKS, PROCESS, PRODUCT, LATENT_COUNT } Latent;

static bool is_intrinsic(Latent latent) {
  return latent == WALKS || latent == PRODUCT;
}

static const struct {
  const char *text, *names[3];
  double values[3];
} latents[] = {
    [GROUPED_AR1] = {"u ~ gmrf(iid(g), var = p1); v ~ gmrf(ar1(t, p3, by = g), var = p2)",
                     {"p1", "p2", "p3"},
                     {0.3, 0.2, 0.6}},
    [WALKS] = {"u ~ gmrf(rw1(t, by = g), var = p1); v ~ gmrf(rw2(t, by = half), var = p2)",
               {"p1", "p2"},
               {0.1, 0.05}},
    [PROCESS] = {"u ~ gmrf(iid(), var = p1); v ~ gp(exp_cov(coords(east, north), p3), var = p2)",
                 {"p1", "p2", "p3"},
                 {0.1, 0.4, 2}},
    // The constraints of the first overlap, and the second is intrinsic and has a parameter.
    [PRODUCT] =
        {"u ~ gmrf(kron(rw1(t), rw1(k)), var = p1); v ~ gmrf(kron(ar1(k, p3), rw2(t)), var = p2)",
         {"p1", "p2", "p3"},
         {0.2, 0.1, 0.5}},
};

static const double *covariance_of(Arena *arena, const Data *data, Latent latent, const double *p) {
  double *s = NEW(arena, double, (size_t)N *N);
  const double *first = walk_covariance(arena, TIMES, 1),
               *second = walk_covariance(arena, TIMES, 2);
  const double *across = walk_covariance(arena, GROUPS, 1);
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      const bool together = i / TIMES == j / TIMES, alike = i / TIMES % 2 == j / TIMES % 2;
      const int times = i % TIMES * TIMES + j % TIMES;
      const double distance = hypot(data->east[i] - data->east[j], data->north[i] - data->north[j]);
      const int g = i / TIMES, h = j / TIMES;
      s[i * N + j] =
          latent == PRODUCT ? p[0] * first[times] * across[g * GROUPS + h] +
                                  p[1] * pow(p[2], fabs(g - h + 0.0)) * second[times]
          : latent == GROUPED_AR1 ? together * (p[0] + p[1] * pow(p[2], fabs(i - j + 0.0)))
          : latent == WALKS       ? together * p[0] * first[times] + alike * p[1] * second[times]
                                  : p[0] * (i == j) + p[1] * exp(-distance / p[2]);
    }
  return s;
}

typedef struct Case {
  const char *model, *fix;
  const Data *data;
  DenseModel dense;
} Case;

static Case case_of(Arena *arena, const Family *family, Latent latent) {
  Case result = {arena_format(arena, "model { y ~ %s; w = design(x) * b + u + v; %s }", family->law,
                              latents[latent].text),
                 family->phi > 0 ? arena_format(arena, "phi=%g,", family->phi) : "",
                 .data = data_for(arena, family->dense)};
  for (size_t k = 0; k < 3 && latents[latent].names[k]; k++)
    result.fix = arena_format(arena, "%s%s%s=%g", result.fix, k > 0 ? "," : "",
                              latents[latent].names[k], latents[latent].values[k]);
  result.dense = (DenseModel){N,
                              P,
                              result.data->y,
                              result.data->x,
                              covariance_of(arena, result.data, latent, latents[latent].values),
                              family->dense,
                              family->phi};
  return result;
}

static void assert_effects(const TextFit *fit, const DenseFit *dense) {
  assert_near(fit->fit->m2ll, dense->m2ll, 1e-6);
  for (size_t a = 0; a < P; a++) {
    assert_near(fit->fit->estimates.items[a].value, dense->b[a], 1e-7);
    assert_near(fit->fit->estimates.items[a].se, sqrt(dense->covariance[a * (P + 1)]), 1e-7);
  }
}

TEST(reml_matches_at_given_parameters) {
  for (size_t f = 0; f < COUNT_OF(families); f++)
    for (Latent latent = 0; latent < LATENT_COUNT; latent++) {
      const Case c = case_of(arena, &families[f], latent);
      const DenseFit dense = dense_fit(arena, &c.dense, NULL);
      const TextFit fit = fit_text(arena, c.model, c.data->csv, LAPLACE_REML, c.fix);
      assert_effects(&fit, &dense);
      if (is_intrinsic(latent) || f == 0) continue;
      const double *naive = dense_gls_covariance(arena, &c.dense, c.dense.s);
      for (size_t a = 0; a < P; a++)
        assert_near(fit.fit->estimates.items[a].se_naive, sqrt(naive[a * (P + 1)]), 1e-7);
      double log_det = 0;
      (void)dense_inverted(arena, P, naive, &log_det);
      assert_near(fit_text(arena, c.model, c.data->csv, LAPLACE_ML_PAPER, c.fix).fit->m2ll,
                  dense.m2ll + log_det + P * log(2 * M_PI), 1e-6);
    }
}

TEST(ml_minimises_the_usual_likelihood_over_the_fixed_effects) {
  for (size_t f = 0; f < COUNT_OF(families); f++) {
    const Case c = case_of(arena, &families[f], (Latent)(f % LATENT_COUNT));
    const TextFit fit = fit_text(arena, c.model, c.data->csv, LAPLACE_ML, c.fix);
    double b[P] = {fit.fit->estimates.items[0].value, fit.fit->estimates.items[1].value};
    const DenseFit dense = dense_fit(arena, &c.dense, b);
    assert_effects(&fit, &dense);
    for (size_t a = 0; a < P; a++) {
      b[a] += 1e-4;
      const double above = dense_fit(arena, &c.dense, b).m2ll;
      b[a] -= 2e-4;
      assert_near((above - dense_fit(arena, &c.dense, b).m2ll) / 2e-4, 0, 1e-4);
      b[a] += 1e-4;
    }
  }
}

TEST(the_gradient_is_that_of_the_objective) {
  for (size_t k = 0; k < COUNT_OF(families) * LATENT_COUNT; k++) {
    const Latent latent = (Latent)(k % LATENT_COUNT);
    const Case c = case_of(arena, &families[k / LATENT_COUNT], latent);
    const LaplaceMethod method = (LaplaceMethod)(k / LATENT_COUNT % (is_intrinsic(latent) ? 2 : 3));
    const TextFit text = request_from_text(arena, c.model, c.data->csv, method, "");
    assert_gradient(&text, 2e-4);
  }
}

TEST(no_nearby_parameters_do_better_by_the_dense_formula) {
  for (size_t f = 0; f < COUNT_OF(families); f++) {
    const Latent latent = (Latent)((f + 1) % LATENT_COUNT);
    Case c = case_of(arena, &families[f], latent);
    const char *fix = families[f].phi > 0 ? arena_format(arena, "phi=%g", families[f].phi) : "";
    const TextFit fit = fit_text(arena, c.model, c.data->csv, LAPLACE_REML, fix);
    double best[3] = {0};
    for (size_t k = 0; k < 3 && latents[latent].names[k]; k++)
      best[k] = estimate_named(&fit, latents[latent].names[k])->value;
    c.dense.s = covariance_of(arena, c.data, latent, best);
    assert_near(fit.fit->m2ll, dense_fit(arena, &c.dense, NULL).m2ll, 1e-5);
    for (size_t move = 0; move < 6; move++) {
      double moved[3] = {best[0], best[1], best[2]};
      moved[move / 2] = move % 2 ? moved[move / 2] * 0.97 : moved[move / 2] + 0.002;
      if (move / 2 == 2 && latent == PRODUCT && moved[2] >= 1) continue; // no correlation
      c.dense.s = covariance_of(arena, c.data, latent, moved);
      assert_true(dense_fit(arena, &c.dense, NULL).m2ll > fit.fit->m2ll - 1e-5);
    }
  }
}

// The variance of w_i's error is S_ii - k' V^-1 k + G var(b) G', with G = x_i - k' V^-1 X.
TEST(prediction_variances_and_draws_match) {
  const Case c = case_of(arena, &families[1], WALKS);
  const DenseFit dense = dense_fit(arena, &c.dense, NULL);
  const TextFit fit = fit_text(arena, c.model, c.data->csv, LAPLACE_REML, c.fix);
  const size_t row = 10;
  const double *k = c.dense.s + row * N;
  double g[P] = {c.dense.x[row * P], c.dense.x[row * P + 1]}, variance = k[row];
  const double mean = vector_dot(P, g, dense.b) + vector_dot(N, k, dense.g);
  for (size_t j = 0; j < N; j++) {
    const double weight = vector_dot(N, k, dense.precision + j * N);
    variance -= weight * k[j];
    vector_add_scaled(P, -weight, c.dense.x + j * P, g);
  }
  for (size_t a = 0; a < P; a++)
    variance += g[a] * vector_dot(P, dense.covariance + a * P, g);

  ElementList terms = {0};
  NodeId w = NO_NODE;
  for (size_t q = 0; q < fit.compiled->quantities.count; q++) {
    const Quantity *quantity = &fit.compiled->quantities.items[q];
    if (strcmp(quantity->name, "w") == 0) w = quantity->node;
    if (quantity->is_field)
      PUSH(arena, terms, {quantity->variables.items[0], quantity->at_row[row], 1});
    for (Index a = 0; strcmp(quantity->name, "b") == 0 && a < P; a++)
      PUSH(arena, terms, {quantity->variables.items[0], a, c.dense.x[row * P + a]});
  }
  assert_near(laplace_variance(fit.fit, terms.items, terms.count), variance, 1e-8);
  State *state = state_new(arena, fit.compiled->model);
  laplace_set_state(fit.fit, state);
  assert_near(state_value(state, w)[row], mean, 1e-7);
  gsl_rng *rng = random_new(arena, 1, 0);
  const int draws = 8000;
  double square = 0;
  for (int d = 0; d < draws; d++) {
    laplace_draw_state(fit.fit, rng, state);
    square += pow(state_value(state, w)[row] - mean, 2) / draws;
  }
  assert_near(square / variance, 1, 4 * sqrt(2.0 / draws));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reml_matches_at_given_parameters),
      cmocka_unit_test(ml_minimises_the_usual_likelihood_over_the_fixed_effects),
      cmocka_unit_test(the_gradient_is_that_of_the_objective),
      cmocka_unit_test(no_nearby_parameters_do_better_by_the_dense_formula),
      cmocka_unit_test(prediction_variances_and_draws_match),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
