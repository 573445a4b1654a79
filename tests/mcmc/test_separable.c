// The separable metric of a Kronecker product, against dense algebra and against the whole factor.
#include "runtime/base/random.h"
#include "runtime/lgm/approximation.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/plan.h"
#include "tests/support/check.h"
#include "tests/support/models.h"
#include "tests/support/posterior.h"

typedef enum Weights { EVEN_IN_TIME, SEPARABLE, UNEVEN } Weights;

typedef struct Panel {
  size_t areas, years;
  Weights weights;
  double missing; // the share of the rows
} Panel;

// A random graph of two components and an island. Each row has a normal response with the sd `se`.
static ModelFiles panel_files(Arena *arena, gsl_rng *rng, Panel panel, const char *statements) {
  const char *edges = arena_format(arena, "from,to\n%zu,\n2,3\n", panel.areas);
  for (size_t i = 4; i + 1 < panel.areas; i++)
    edges = arena_format(arena, "%s%zu,%zu\n%lu,%zu\n", edges, i, i + 1,
                         i > 4 ? 4 + gsl_rng_uniform_int(rng, i - 4) : 1, i + 1);
  const char *data = "area,year,x,se,y\n";
  for (size_t i = 0; i < panel.areas; i++) {
    const char *rows = "";
    for (size_t t = 0; t < panel.years; t++) {
      const double se = (0.2 + 0.1 * (double)(i % 4)) *
                        (panel.weights == EVEN_IN_TIME ? 1 : 1 + 0.1 * (double)t) *
                        (panel.weights == UNEVEN ? exp(0.1 * random_normal(rng)) : 1);
      const double x = 2 + random_normal(rng), y = random_normal(rng);
      rows =
          arena_format(arena, "%s%zu,%zu,%.17g,%.17g,%s\n", rows, i + 1, t + 1, x, se,
                       random_uniform(rng) < panel.missing ? "NA" : arena_format(arena, "%.4f", y));
    }
    data = arena_format(arena, "%s%s", data, rows);
  }
  return (ModelFiles){.model = arena_format(arena,
                                            "data { W = graph(\"edges.csv\", area) }\n"
                                            "model { %s; s ~ half_normal(1) }",
                                            statements),
                      .data = data,
                      .edges = edges};
}

typedef struct Pair {
  Metric *separable, *whole;
  double misfit;
} Pair;

static Metric *fitted_metric(Arena *arena, Approximation *approximation,
                             const ApproximationDesign *design) {
  Metric *metric = metric_new(arena, design->metric);
  assert_true(metric_set(metric, approximation_precision(approximation),
                         NEW(arena, double, design->metric->dimension)));
  approximation_centre(approximation, metric);
  return metric;
}

static Pair metrics_of(Arena *arena, gsl_rng *rng, Panel panel, const char *statements) {
  const ModelPoint point = model_at(arena, panel_files(arena, rng, panel, statements), "");
  const Plan *plan = plan_new(arena, point.compiled->model, NULL, 0);
  const LatentSplit split = latent_split(arena, plan->analysis, &plan->steps.items[0].variables);
  const Subgraph *latent = subgraph_new(arena, plan->target, &split.latent);
  Tape *tape = tape_new(latent, point.state);
  tape_write(tape, NEW(arena, double, latent->dimension));
  const ApproximationDesign *design = approximation_design_chosen(arena, latent, FACTOR_SEPARABLE);
  if (!design->metric->separable) fail_msg("not separable: %s", statements);
  Approximation *approximation = approximation_new(design, tape, point.state);
  approximation_measure(approximation);
  assert_true(approximation_refit(approximation));
  Pair pair = {.separable = fitted_metric(arena, approximation, design)};
  pair.misfit = approximation_misfit(approximation, pair.separable, rng);
  design = approximation_design_whole(arena, design);
  approximation_redesign(approximation, design);
  pair.whole = fitted_metric(arena, approximation, design);
  return pair;
}

static double *normals(Arena *arena, gsl_rng *rng, size_t n) {
  double *x = NEW(arena, double, n);
  for (size_t i = 0; i < n; i++)
    x[i] = random_normal(rng);
  return x;
}

// With P for the projection of z, the Jacobian on the constraints is det(P M' M P + I - P)^(1/2).
static double dense_log_jacobian(Arena *arena, Metric *metric) {
  const size_t n = metric->design->dimension;
  double *images = NEW(arena, double, n *n), *gram = NEW(arena, double, n *n), rank = 0;
  for (size_t i = 0; i < n; i++) {
    double *z = images + i * n;
    z[i] = 1;
    (void)metric_project(metric, z);
    rank += z[i];
    vector_combine(n, -1, z, 0, z, gram + i * n);
    gram[i * n + i] += 1;
    metric_unwhiten(metric, z, z);
  }
  assert_near(rank, (double)metric_rank(metric->design), 1e-8);
  for (size_t e = 0; e < n * n; e++)
    gram[e] += vector_dot(n, images + e / n * n, images + e % n * n);
  assert_true(dense_cholesky(n, gram, images));
  return dense_log_determinant(n, images) / 2;
}

// All that the sampler's exactness rests on.
static void check_map(Arena *arena, gsl_rng *rng, Metric *metric) {
  const size_t n = metric->design->dimension;
  double *z = normals(arena, rng, n), *g = normals(arena, rng, n), *x = NEW(arena, double, n);
  double *other = NEW(arena, double, n);
  const double whole = vector_dot(n, z, z), removed = metric_project(metric, z);
  assert_near(removed + vector_dot(n, z, z), whole, 1e-9);
  metric_unwhiten(metric, z, x);
  for (size_t r = 0; r < metric->design->constraints.pattern.rows; r++)
    assert_near(sparse_row_product(&metric->design->constraints, r, x), 0, 1e-9);
  metric_transform_gradient(metric, g, other);
  assert_near(vector_dot(n, other, z), vector_dot(n, g, x), 1e-8);
  assert_near(metric_project(metric, other), 0, 1e-14);
  metric_point(metric, z, x);
  metric_whiten(metric, x, other);
  for (size_t i = 0; i < n; i++)
    assert_near(other[i], z[i], 1e-7);
  const double added = metric_augment(metric, rng, other);
  assert_near(metric_project(metric, other), added, 1e-8);
  assert_true((added > 0) == (metric_rank(metric->design) < n));
  assert_near(metric->log_jacobian, dense_log_jacobian(arena, metric), 1e-6);
}

static const char *const products[] = {"kron(ar1(year, 0.7), leroux(W, 0.8))",
                                       "kron(icar(W), ar1(year, -0.4))",
                                       "kron(iid(year), iid(W))",
                                       "kron(rw1(year), icar(W, scaled = true))",
                                       "kron(leroux(W, 0.5), rw1(year))",
                                       "kron(rw2(year), icar(W))"};
enum { FIRST_INTRINSIC = 3 };

static const char *with_border(Arena *arena, const char *product) {
  return arena_format(
      arena,
      "y ~ normal(a + b * x + trend + phi, se); phi ~ gmrf(%s, s); a ~ normal(0, 9);"
      "trend ~ gmrf(rw1(year), 0.5); b ~ normal(0, 9)",
      product);
}

static const char *with_main_effects(Arena *arena, const char *product) {
  return arena_format(arena,
                      "y ~ normal(a + b * x + trend + space + phi, se); phi ~ gmrf(%s, s);"
                      "trend ~ gmrf(rw2(year), 0.5); space ~ bym2(W, 0.6, 0.5); a ~ normal(0, 9);"
                      "b ~ normal(0, 9)",
                      product);
}

static void check_exact(Pair pair) {
  assert_near(pair.misfit, 0, 1e-10);
  assert_near(pair.separable->log_jacobian, pair.whole->log_jacobian, 1e-5);
  for (size_t i = 0; i < pair.whole->design->dimension; i++)
    assert_near(pair.separable->centre[i], pair.whole->centre[i], 1e-5);
}

TEST(it_is_the_whole_factor_where_the_data_separate) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < COUNT_OF(products); k++) {
    const Panel panel = {11, 5, k < FIRST_INTRINSIC ? SEPARABLE : EVEN_IN_TIME, 0};
    check_exact(metrics_of(arena, rng, panel, with_border(arena, products[k])));
    if (k >= FIRST_INTRINSIC)
      check_exact(metrics_of(arena, rng, panel, with_main_effects(arena, products[k])));
  }
  // With more years than areas, the two change places.
  check_exact(metrics_of(arena, rng, (Panel){7, 12, SEPARABLE, 0},
                         "y ~ normal(phi, se); phi ~ gmrf(kron(rw1(year), car(W, 0.6)), s)"));
}

TEST(it_is_a_sound_map_however_poor_the_fit) {
  gsl_rng *rng = random_new(arena, 2, 0);
  for (size_t k = 0; k < COUNT_OF(products); k++)
    for (size_t years = 4; years < 12; years += 7) {
      const Panel panel = {9, years, UNEVEN, 0.4};
      for (int main = 0; main < 2; main++) {
        const char *model = (main ? with_main_effects : with_border)(arena, products[k]);
        const Pair pair = metrics_of(arena, rng, panel, model);
        assert_true(pair.misfit > 1e-4);
        assert_int_equal(metric_rank(pair.separable->design), metric_rank(pair.whole->design));
        check_map(arena, rng, pair.separable);
      }
    }
}

// The data are strong, so an intercept's variance is a small difference of large numbers.
TEST(coefficients_keep_their_variances) {
  gsl_rng *rng = random_new(arena, 3, 0);
  for (size_t k = 0; k < COUNT_OF(products); k++) {
    const Pair pair =
        metrics_of(arena, rng, (Panel){30, 6, UNEVEN, 0.05}, with_main_effects(arena, products[k]));
    const SeparableDesign *design = pair.separable->design->separable;
    assert_int_equal(design->main_effects, 60);
    assert_int_equal(design->border, 8);
    for (size_t j = design->dimension - design->border; j < design->dimension; j++)
      assert_near(log(metric_variance(pair.separable, design->coordinate[j])),
                  log(metric_variance(pair.whole, design->coordinate[j])), 0.25);
  }
}

TEST(chains_agree_with_those_of_the_whole_factor) {
  const ModelFiles files = panel_files(
      arena, random_new(arena, 4, 0), (Panel){8, 4, UNEVEN, 0.2},
      "y ~ normal(a + space + phi, 2 * se); phi ~ gmrf(kron(ar1(year, rho), icar(W)), s);"
      "space ~ gmrf(iid(W), 0.5); a ~ normal(0, 1); rho ~ uniform(-0.9, 0.9); square = phi * phi");
  const Problem problem = {files.model, files.data, files.edges};
  const Posterior whole = sample_problem(arena, &problem, NULL, 1500);
  const Posterior separable = sample_problem(arena, &problem, "separable", 1500);
  static const char *const names[] = {"s", "rho", "a", "space", "phi", "square"};
  for (size_t k = 0; k < COUNT_OF(names); k++) {
    const Summary got = posterior_summary(arena, &separable, names[k], 0);
    const Summary want = posterior_summary(arena, &whole, names[k], 0);
    assert_true(got.ess_bulk > 1000);
    assert_near(got.mean, want.mean, 4 * hypot(got.mcse_mean, want.mcse_mean));
  }
}

// The whole precision has many more values than G, and a checkpoint holds them. Returns how much
// one grows in warm-up, having checked that it loads.
static double checkpoint_growth(Arena *arena, double missing) {
  const ModelFiles files =
      panel_files(arena, random_new(arena, 5, 0), (Panel){90, 8, SEPARABLE, missing},
                  "y ~ normal(phi, se); phi ~ gmrf(kron(ar1(year, 0.5), leroux(W, 0.9)), s)");
  const Plan *plan = plan_new(arena, model_at(arena, files, "").compiled->model, NULL, 0);
  Chain *chains[2];
  Archive saved[2];
  for (size_t c = 0; c < 2; c++) {
    chains[c] = chain_new(arena, plan, &(ChainOptions){.seed = 1, .id = 1, .warmup = 30});
    assert_true(chain_start(chains[c], &(StartFailure){0}));
    for (size_t sweep = 0; sweep < 1 + 29 * c; sweep++)
      chain_sweep(chains[c]);
    saved[c] = archive_for_saving(arena);
    chain_archive(chains[c], &saved[c]);
  }
  Archive loading = archive_for_loading(saved[1].saved.items, saved[1].saved.count);
  chain_archive(chains[0], &loading);
  assert_true(archive_is_spent(&loading));
  for (size_t c = 0; c < 2; c++)
    chain_sweep(chains[c]);
  assert_true(plan_log_density(plan, chain_state(chains[0])) ==
              plan_log_density(plan, chain_state(chains[1])));
  return (double)saved[1].saved.count - (double)saved[0].saved.count;
}

TEST(a_poor_fit_gives_way_to_the_whole_factor) {
  const double of_whole = sizeof(double) * 90 * 8 * 8;
  const double if_separable = checkpoint_growth(arena, 0);
  assert_true(if_separable < of_whole);
  assert_true(checkpoint_growth(arena, 0.5) - if_separable > of_whole);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_is_the_whole_factor_where_the_data_separate),
      cmocka_unit_test(it_is_a_sound_map_however_poor_the_fit),
      cmocka_unit_test(coefficients_keep_their_variances),
      cmocka_unit_test(chains_agree_with_those_of_the_whole_factor),
      cmocka_unit_test(a_poor_fit_gives_way_to_the_whole_factor),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
