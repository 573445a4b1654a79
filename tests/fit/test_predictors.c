// Laws with several predictors, against Laplace's formula with a dense Hessian by differences.
#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/fits.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_bessel.h>
#include <string.h>

// Predictor k is a_k + c_k x + s_k u_k[g], where the last may lack a_k and c_k.
enum { GROUPS = 6, N = 20 * GROUPS, MOST = 3, BLOCK = 2 + GROUPS, SIZE = MOST * BLOCK };

static double inv_logit(double x) {
  return 1 / (1 + exp(-x));
}

static double delta_gamma(double y, const double *w) {
  return y == 0 ? log(inv_logit(-w[0]))
                : log(inv_logit(w[0]) * gsl_ran_gamma_pdf(y, 2, exp(w[1]) / 2));
}

static double delta_lognormal(double y, const double *w) {
  return y == 0 ? log(inv_logit(w[0])) : log(inv_logit(-w[0]) * gsl_ran_lognormal_pdf(y, w[1], 2));
}

static double zip(double y, const double *w) {
  return log((y == 0) * inv_logit(w[0]) +
             inv_logit(-w[0]) * gsl_ran_poisson_pdf((unsigned)y, exp(w[1])));
}

static double inflated(double y, const double *w, double size) {
  return log((y == 0) * inv_logit(w[0]) +
             inv_logit(-w[0]) *
                 gsl_ran_negative_binomial_pdf((unsigned)y, size / (size + exp(w[1])), size));
}

static double zinb(double y, const double *w) {
  return inflated(y, w, 2);
}

static double zinb_of_three(double y, const double *w) {
  return inflated(y, w, exp(1 + w[2]));
}

static double lol(double y, const double *w) {
  const double m = exp(w[0]), rho = exp(w[1]);
  if (y == 0) return -m;
  return -m - rho * y + log(sqrt(m * rho / y) * gsl_sf_bessel_I1(2 * sqrt(m * rho * y)));
}

static double normal(double y, const double *w) {
  return log(gsl_ran_gaussian_pdf(y - w[0], exp(w[1])));
}

typedef struct Family {
  const char *law, *fix;
  double (*density)(double y, const double *w);
  size_t predictors, with_fixed; // how many there are, and how many have fixed effects
} Family;

static const Family families[] = {
    {"delta_gamma(1 - inv_logit(w0), phi, phi / exp(w1))", ",phi=2", delta_gamma, 2, 2},
    {"delta_lognormal(inv_logit(w0), w1, phi)", ",phi=2", delta_lognormal, 2, 2},
    {"zip(inv_logit(w0), exp(w1))", "", zip, 2, 2},
    {"zinb(inv_logit(w0), exp(w1), phi)", ",phi=2", zinb, 2, 2},
    {"lol(exp(w0), exp(w1))", "", lol, 2, 2},
    {"normal(w0, exp(u1))", "", normal, 2, 1},
    {"zinb(inv_logit(w0), exp(w1), exp(1 + u2))", ",s2=0.4", zinb_of_three, 3, 2},
};
static const double sds[MOST] = {0.7, 0.5, 0.4};

typedef struct Case {
  const Family *family;
  double x[N], y[N];
  const char *model, *csv, *fix;
} Case;

static Case *case_of(Arena *arena, const Family *family) {
  gsl_rng *rng = random_new(arena, 4, 0);
  Case *c = NEW(arena, Case, 1);
  *c = (Case){family, .csv = "g,x,y\n", .fix = arena_format(arena, "s0=0.7,s1=0.5%s", family->fix)};
  for (size_t i = 0; i < N; i++) {
    const double g = (double)(i % GROUPS), x = c->x[i] = random_normal(rng);
    const bool zero = random_uniform(rng) < inv_logit(0.5 * x + sin(2 * g) - 0.5);
    c->y[i] = zero ? 0 : gsl_ran_poisson(rng, exp(1.6 + 0.3 * x + 0.5 * cos(g)));
    c->csv = arena_format(arena, "%sg%g,%.17g,%g\n", c->csv, g, x, c->y[i]);
  }
  const char *effects = "";
  for (size_t k = 0; k < family->predictors; k++) {
    effects = arena_format(arena, "%s; u%zu ~ gmrf(iid(g), s%zu)", effects, k, k);
    if (k < family->with_fixed)
      effects = arena_format(arena, "%s; w%zu = design(x) * b%zu + u%zu", effects, k, k, k);
  }
  c->model = arena_format(arena, "model { y ~ %s%s }", family->law, effects);
  return c;
}

// Of the data and the standard effects, less the latter's 2 pi.
static double log_joint(const Case *c, const double *z) {
  double sum = 0;
  for (size_t j = 0; j < SIZE; j++)
    sum -= j % BLOCK < 2 ? 0 : z[j] * z[j] / 2;
  for (size_t i = 0; i < N; i++) {
    double w[MOST];
    for (size_t k = 0; k < MOST; k++)
      w[k] = z[k * BLOCK] + z[k * BLOCK + 1] * c->x[i] + sds[k] * z[k * BLOCK + 2 + i % GROUPS];
    sum += c->family->density(c->y[i], w);
  }
  return sum;
}

static double log_joint_beside(const Case *c, const double *z, Index a, double da, Index b,
                               double db) {
  double moved[SIZE];
  vector_copy(SIZE, z, moved);
  moved[a] += da;
  moved[b] += db;
  return log_joint(c, moved);
}

// Takes z to the mode in the `free` elements, and returns -2 log joint + log det H.
static double integrate(Arena *arena, const Case *c, const IndexList *free, double *z) {
  const size_t m = free->count;
  const double h = 4e-4;
  double *hessian = NEW(arena, double, (m * m)), gradient[SIZE], log_det = 0;
  for (int round = 0; round < 3; round++) {
    for (size_t a = 0; a < m; a++) {
      const Index j = free->items[a];
      gradient[a] =
          (log_joint_beside(c, z, j, 1e-5, j, 0) - log_joint_beside(c, z, j, -1e-5, j, 0)) / 2e-5;
      for (size_t b = 0; b <= a; b++) {
        const Index k = free->items[b];
        hessian[a * m + b] = hessian[b * m + a] =
            (log_joint_beside(c, z, j, h, k, -h) + log_joint_beside(c, z, j, -h, k, h) -
             log_joint_beside(c, z, j, h, k, h) - log_joint_beside(c, z, j, -h, k, -h)) /
            (4 * h * h);
      }
    }
    const double *inverse = dense_inverted(arena, m, hessian, &log_det);
    for (size_t a = 0; a < m; a++)
      z[free->items[a]] += vector_dot(m, inverse + a * m, gradient);
  }
  return log_det - 2 * log_joint(c, z);
}

// The fit's own effects, from which three steps of Newton's method would stray if they were wrong.
static double *effects_of(Arena *arena, const TextFit *fit) {
  double *z = NEW(arena, double, SIZE);
  State *state = state_new(arena, fit->compiled->model);
  laplace_set_state(fit->fit, state);
  for (size_t q = 0; q < fit->compiled->quantities.count; q++) {
    const Quantity *quantity = &fit->compiled->quantities.items[q];
    if (!strchr("bu", quantity->name[0])) continue;
    const size_t k = (size_t)(quantity->name[1] - '0');
    const bool random = quantity->name[0] == 'u';
    vector_add_scaled(random ? GROUPS : 2, random ? 1 / sds[k] : 1,
                      state_value(state, quantity->node), z + k * BLOCK + (random ? 2 : 0));
  }
  return z;
}

TEST(both_methods_match_the_dense_formula) {
  for (size_t k = 0; k < 2 * COUNT_OF(families); k++) {
    const Case *c = case_of(arena, &families[k / 2]);
    const bool reml = k % 2;
    const TextFit fit = fit_text(arena, c->model, c->csv, reml ? LAPLACE_REML : LAPLACE_ML, c->fix);
    assert_int_equal(fit.fit->fixed_count, 2 * c->family->with_fixed);
    assert_int_equal(fit.fit->observation_count, N);
    IndexList free = {0};
    for (Index j = 0; j < c->family->predictors * BLOCK; j++)
      if (j % BLOCK >= 2 || (reml && j / BLOCK < c->family->with_fixed)) PUSH(arena, free, j);
    double *z = effects_of(arena, &fit);
    const double constant = reml ? (double)fit.fit->fixed_count * log(2 * M_PI) : 0;
    assert_near(fit.fit->m2ll, integrate(arena, c, &free, z) - constant, 2e-5);
    if (reml) continue;
    z[0] += 0.01;
    const double above = integrate(arena, c, &free, z);
    z[0] -= 0.02;
    assert_near((above - integrate(arena, c, &free, z)) / 0.02, 0, 2e-3);
  }
}

TEST(the_gradient_is_that_of_the_objective) {
  for (size_t k = 0; k < 2 * COUNT_OF(families); k++) {
    const Case *c = case_of(arena, &families[k / 2]);
    const TextFit text = request_from_text(arena, c->model, c->csv, (LaplaceMethod)(k % 2), "");
    assert_gradient(&text, 2e-4);
  }
}

// The parts of a delta law share nothing, so each may be fitted alone.
TEST(a_part_without_random_effects_has_fixed_effects_too) {
  const Case *c = case_of(arena, &families[0]);
  const TextFit both = fit_text(arena,
                                "model { y ~ delta_lognormal(inv_logit(design(x) * a), m, s)\n"
                                "m = design(x) * b + u; u ~ gmrf(iid(g), t) }",
                                c->csv, LAPLACE_ML, "");
  const TextFit zeros =
      fit_text(arena, "data { z = y == 0 } model { z ~ bernoulli(inv_logit(design(x) * a)) }",
               c->csv, LAPLACE_ML, "");
  const TextFit sizes =
      fit_text(arena,
               "data { keep(y > 0) } model { y ~ lognormal(design(x) * b + u, s)\n"
               "u ~ gmrf(iid(g), t) }",
               c->csv, LAPLACE_ML, "");
  assert_int_equal(both.fit->fixed_count, 4);
  assert_near(both.fit->m2ll, zeros.fit->m2ll + sizes.fit->m2ll, 1e-6);
  assert_near(estimate_named(&both, "a[x]")->se, estimate_named(&zeros, "a[x]")->se, 1e-6);
  assert_near(estimate_named(&both, "b[x]")->se, estimate_named(&sizes, "b[x]")->se, 1e-5);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(both_methods_match_the_dense_formula),
      cmocka_unit_test(the_gradient_is_that_of_the_objective),
      cmocka_unit_test(a_part_without_random_effects_has_fixed_effects_too),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
