// The coordinates in which hyperparameters are proposed: each map has the inverse and the Jacobian
// that it claims, and rays take the edge of positive definiteness to infinity.
#include "runtime/base/random.h"
#include "runtime/field/coupling.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/latent/parametrisation.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_linalg.h>

enum { MOST = 5 };

TEST(a_coupling_is_proportional_to_the_parameters) {
  gsl_rng *rng = random_new(arena, 1, 0);
  size_t checked = 0;
  for (size_t s = 0; s < structure_count(); s++) {
    const Field *field = field_case(arena, rng, structure_at(s), 2, false).field;
    for (int trial = 0; trial < 50 && field_is_bounded_by_coupling(field); trial++, checked++) {
      const double scale = exp(2 * random_normal(rng));
      double theta[STRUCTURE_MAX_PARAMETERS], scaled[STRUCTURE_MAX_PARAMETERS];
      for (size_t k = 0; k < field->theta_count; k++)
        scaled[k] = scale * (theta[k] = random_normal(rng));
      assert_near(field_coupling(arena, field, scaled) / field_coupling(arena, field, theta) /
                      scale,
                  1, 1e-10);
    }
  }
  assert_true(checked > 0);
}

TEST(the_precision_turns_singular_at_a_coupling_of_one) {
  const Sites sites = {.graph = rook_lattice(arena, 5, 8), .count = 17};
  const Field *field = field_new(arena, structure_named("st_car"), &sites, 1, false);
  FieldWork *work = field_work_new(arena, field);
  static const double rays[][3] = {{1, 1, 1}, {1, 2, 0.7}, {1.7, 3.4, -0.3}, {1, 0, 0}};
  for (size_t r = 0; r < COUNT_OF(rays); r++) {
    const double coupling = field_coupling(arena, field, rays[r]);
    double theta[3];
    vector_combine(3, 0.999 / coupling, rays[r], 0, rays[r], theta);
    assert_true(isfinite(field_log_det(work, theta)));
    vector_combine(3, 1.000001 / coupling, rays[r], 0, rays[r], theta);
    assert_true(!isfinite(field_log_det(work, theta)));
  }
}

// By central differences in the unknowns.
static double numerical_log_jacobian(Parametrisation parametrisation, const Subgraph *hyper,
                                     State *state, double *x) {
  const size_t d = hyper->dimension;
  const double step = 1e-6;
  Tape *tape = tape_new(hyper, state);
  double jacobian[MOST * MOST], ends[2][MOST];
  for (size_t j = 0; j < d; j++) {
    const double centre = x[j];
    for (int side = 0; side < 2; side++) {
      x[j] = centre + (side ? step : -step);
      tape_write(tape, x);
      (void)parametrisation_read(parametrisation, hyper, state, ends[side]);
    }
    x[j] = centre;
    vector_combine(d, 0.5 / step, ends[1], -0.5 / step, ends[0], jacobian + j * d);
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(jacobian, d, d);
  size_t pivots[MOST];
  (void)gsl_linalg_LU_decomp(&matrix.matrix, &(gsl_permutation){d, pivots}, &(int){0});
  return gsl_linalg_LU_lndet(&matrix.matrix);
}

static void check_maps(Arena *arena, const char *rhos, const char *priors, bool has_rays) {
  const Problem problem = {
      arena_format(arena,
                   "data { W = graph(\"edges.csv\", id) }\n"
                   "model { y ~ normal(u, 1); u ~ gmrf(st_car(W, t, %s), s); s ~ gamma(2, 1); %s }",
                   rhos, priors),
      "id,t,y\n1,1,0\n2,1,1\n3,1,3\n1,2,1\n2,2,0\n3,2,2\n", "from,to\n1,2\n2,3\n"};
  const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
  const LatentSplit split = latent_split(arena, plan->analysis, &plan->steps.items->variables);
  const Subgraph *hyper = subgraph_new(arena, plan->target, &split.hyper);
  const size_t d = hyper->dimension;
  State *state = state_new(arena, plan->model);
  Tape *tape = tape_new(hyper, state);
  gsl_rng *rng = random_new(arena, 1, 0);
  bool all_are_quantiles = true;
  for (int trial = 0; trial < 40; trial++) {
    const Parametrisation parametrisation = (Parametrisation)(trial % PARAMETRISATION_COUNT);
    double x[MOST], point[MOST], back[MOST];
    for (size_t i = 0; i < d; i++)
      x[i] = 1.8 * random_uniform(rng) - 0.9;
    tape_write(tape, x);
    const double log_jacobian = parametrisation_read(parametrisation, hyper, state, point);
    for (size_t i = 0; parametrisation == ON_PRIOR_QUANTILES && i < d; i++)
      all_are_quantiles = all_are_quantiles && point[i] > 0 && point[i] < 1;
    assert_near(log_jacobian, numerical_log_jacobian(parametrisation, hyper, state, x), 1e-6);
    assert_true(parametrisation_write(parametrisation, hyper, state, point));
    tape_read(tape, back);
    for (size_t i = 0; i < d; i++)
      assert_near(back[i], x[i], 1e-9);
  }
  assert_true(all_are_quantiles != has_rays);
}

TEST(each_map_has_its_inverse_and_its_jacobian) {
  check_maps(arena, "a, b, c", "a ~ uniform(-2, 2); b ~ normal(0, 1); c ~ beta(2, 2)", true);
  check_maps(arena, "r[3], r[1], 0", "r[1:3] ~ uniform(-1, 1)", true);
  check_maps(arena, "a, a, b", "a ~ uniform(-1, 1); b ~ uniform(-1, 1)", true);
  // Theta is not proportional to these.
  check_maps(arena, "a, b, 0.1", "a ~ uniform(-1, 1); b ~ uniform(-1, 1)", false);
  check_maps(arena, "a, b, -a * b", "a ~ uniform(-1, 1); b ~ uniform(-1, 1)", false);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_coupling_is_proportional_to_the_parameters),
      cmocka_unit_test(the_precision_turns_singular_at_a_coupling_of_one),
      cmocka_unit_test(each_map_has_its_inverse_and_its_jacobian),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
