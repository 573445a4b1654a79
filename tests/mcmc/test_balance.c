// Each move, on its own, keeps the posterior. In a chain a faulty move hides behind the others,
// which undo its bias. Here it is applied to exact draws, and must change no expectation.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/running_moments.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/latent/one_block.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { WARMUP = 300, REPEATS = 3, MOST_STATISTICS = 64 };

static const char path[] = "from,to\n1,2\n2,3\n3,4\n";

static Problem on_path(Arena *arena, const char *statements, const char *data) {
  return (Problem){
      arena_format(arena, "data { W = graph(\"edges.csv\", id) }\nmodel { %s }", statements), data,
      path};
}

// Draws from the prior, and returns the likelihood.
static double draw_prior(State *state, gsl_rng *rng) {
  const Model *model = state_model(state);
  double log_likelihood = 0;
  for (size_t v = 0; v < model->variables.count; v++) {
    if (model->variables.items[v].unknown == NO_NODE)
      log_likelihood += variable_log_density(state, &model->variables.items[v]);
    else
      assert_true(variable_redraw(state, &model->variables.items[v], rng));
  }
  return exp(log_likelihood);
}

// Bounded functions of the log density and of each unknown, with their squares.
static void read_statistics(const Plan *plan, State *state, double *out) {
  size_t count = 0;
  vector_fill(MOST_STATISTICS, 0, out);
  out[count++] = asinh(plan_log_density(plan, state));
  for (size_t u = 0; u < plan->unknowns.count; u++)
    for (size_t i = 0; i < node_length(plan->model, plan->unknowns.items[u]); i++) {
      assert_true(count + 2 <= MOST_STATISTICS);
      const double x = asinh(state_value(state, plan->unknowns.items[u])[i]);
      out[count++] = x, out[count++] = x * x;
    }
}

// Draws are thinned by their likelihood, and weighted by any excess of it over `bound`.
static void check_move(Arena *arena, Chain *chain, const Plan *plan, size_t m, size_t draws) {
  State *state = chain_state(chain);
  gsl_rng *rng = random_new(arena, 2, m);
  double bound = 0, moved = 0, before[MOST_STATISTICS], after[MOST_STATISTICS];
  for (int k = 0; k < 100; k++)
    bound = fmax(bound, draw_prior(state, rng));
  RunningMoments changes = running_new(arena, MOST_STATISTICS);
  while (changes.count < draws) {
    const double likelihood = draw_prior(state, rng);
    if (!(random_uniform(rng) * bound < likelihood)) continue;
    read_statistics(plan, state, before);
    for (int k = 0; k < REPEATS; k++)
      (void)chain_move(chain, m, (Stage){.phase = PHASE_SAMPLING});
    read_statistics(plan, chain_state(chain), after);
    moved += after[0] != before[0];
    const double weight = fmax(1, likelihood / bound);
    vector_combine(MOST_STATISTICS, weight, after, -weight, before, after);
    running_add(&changes, after);
  }
  const double rounding = 1e-12; // all that a move does to an unknown that it holds
  assert_true(moved > 0.3 * (double)draws);
  for (size_t k = 0; k < MOST_STATISTICS; k++) {
    const double error = sqrt(running_variance(&changes, k) / (double)draws);
    if (!(fabs(changes.mean[k]) <= 4.5 * error + rounding))
      fail_msg("move %zu (%s) shifts statistic %zu by %.1f errors", m,
               plan->moves.items[m].sampler->name, k, changes.mean[k] / error);
  }
}

// Checks each move of the plan that goes by this name.
static void check_moves(Arena *arena, Problem problem, const char *request, const char *name,
                        size_t draws) {
  const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model,
                              &(SamplerRequest){NULL, request}, request != NULL);
  Chain *chain = chain_new(arena, plan, &(ChainOptions){.seed = 1, .warmup = WARMUP});
  assert_true(chain_start(chain, &(StartFailure){0}));
  for (size_t sweep = 0; sweep < WARMUP; sweep++)
    chain_sweep(chain);
  size_t checked = 0;
  for (size_t m = 0; m < plan->moves.count; m++) {
    if (strcmp(plan->moves.items[m].sampler->name, name) != 0) continue;
    check_move(arena, chain, plan, m, draws);
    checked++;
  }
  assert_true(checked > 0);
}

static const char counts[] = "id,y\n1,0\n2,1\n3,3\n4,1\n";

// In the funnel's neck, trajectories are rerun with shorter steps.
TEST(trajectories_in_a_funnel) {
  const Problem funnel =
      on_path(arena, "y ~ poisson(exp(u)); u ~ gmrf(icar(W), s); s ~ lognormal(-1, 1.5)", counts);
  check_moves(arena, funnel, "hmc", "langevin", 20000);
  check_moves(arena, funnel, "mala", "mala", 4000);
}

TEST(the_latent_gaussian_moves) {
  check_moves(arena,
              on_path(arena,
                      "y ~ poisson(exp(b + u)); u ~ gmrf(icar(W), s)\n"
                      "b ~ normal(0, 0.5); s ~ gamma(1.5, 1)",
                      counts),
              NULL, "gaussian", 4000);
}

// Each move first standardises the effects that it finds. An effect may set the location or scale
// of others.
TEST(moves_in_non_centred_form) {
  static const char *const effects[] = {
      "u[1:4] ~ student_t(4, m, s)", "v ~ laplace(m, s); u[1:4] ~ normal(v, exp(v / 2))",
      ("P[1:2, 1:2] ~ wishart(identity(2) * s, 4); u[1:2] ~ multi_normal(c(m, 0), inverse(P))\n"
       "u[3:4] ~ dmt(u[1:2], P, 5)")};
  for (size_t k = 0; k < COUNT_OF(effects); k++) {
    const char *statements =
        arena_format(arena, "y ~ normal(u, 2); m ~ normal(0, 1); s ~ gamma(2, 2); %s", effects[k]);
    check_moves(arena, on_path(arena, statements, counts), NULL, k == 1 ? "langevin" : "gaussian",
                3000);
  }
}

// Conjugate precisions, walked ones, and those that are both.
TEST(normal_linear_models) {
  static const char *const models[] = {
      "y ~ dnorm(m, t * (y + 1))",
      "y ~ normal(u, 2 * sqrt(v)); u[1:4] ~ dnorm(m, t); v ~ inv_gamma(3, 2)",
      "y ~ normal(u, s); u[1:4] ~ dnorm(m, t); s ~ uniform(1, 4)",
      ("y ~ dnorm(u, t / 3); P[1:2, 1:2] ~ wishart(identity(2), 3)\n"
       "u[1:2] ~ dmnorm(c(m, 0), P); u[3:4] ~ dmnorm(u[1:2], P)")};
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const char *statements =
        arena_format(arena, "m ~ normal(1, 1); t ~ gamma(2, 3); %s", models[k]);
    check_moves(arena, on_path(arena, statements, counts), NULL, "conjugate", 4000);
  }
}

TEST(the_walk_along_a_vague_tail) {
  check_moves(
      arena,
      on_path(arena, "y ~ poisson(exp(a) + v); a ~ normal(0, 1); v ~ gamma(0.1, 0.1)", counts),
      NULL, "leap", 4000);
}

// The margins are normal(mean, s), and rho is mostly near 1.
static Problem copula(Arena *arena, const char *mean) {
  return on_path(arena,
                 arena_format(arena,
                              "y ~ normal(x, 3); x ~ tgmrf(normal(%s, s), car(W, inv_logit(t)))\n"
                              "m ~ normal(0, 1); s ~ lognormal(0, 0.3); t ~ normal(2, 1.5)",
                              mean),
                 counts);
}

TEST(interweaving) {
  check_moves(arena, copula(arena, "m"), NULL, "interweave", 4000);
}

TEST(the_level_move) {
  check_moves(arena, copula(arena, "m"), NULL, "ridge", 8000);
}

// Three values of m give one mean. Newton's method leaves the middle one, and never finds it again.
TEST(the_level_move_where_its_return_can_fail) {
  check_moves(arena, copula(arena, "m^3 / 2 - m"), NULL, "ridge", 8000);
}

enum { SITES = 4 };

// log p(log s | y) for y ~ normal(u, se), an icar u on the path and a standard normal log s. The
// path's precision has the eigenvalues 2 - 2 cos(w), for w = pi j / SITES, and cosine eigenvectors.
static double marginal_log_density(double log_s, const double *y, const double *se) {
  double v[SITES][SITES] = {{0}}, solved[SITES], total = -log_s * log_s / 2;
  for (int a = 0; a < SITES; a++) {
    v[a][a] = se[a] * se[a];
    for (int b = 0; b < SITES; b++)
      for (int j = 1; j < SITES; j++) {
        const double w = M_PI * j / SITES;
        v[a][b] += exp(2 * log_s) * cos(w * (a + 0.5)) * cos(w * (b + 0.5)) / (1 - cos(w)) / SITES;
      }
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(&v[0][0], SITES, SITES);
  gsl_vector_view solution = gsl_vector_view_array(solved, SITES);
  vector_copy(SITES, y, solved);
  gsl_linalg_cholesky_decomp1(&matrix.matrix);
  gsl_linalg_cholesky_svx(&matrix.matrix, &solution.vector);
  for (int a = 0; a < SITES; a++)
    total -= log(v[a][a]) + y[a] * solved[a] / 2;
  return total;
}

// Under normal data the approximation is exact, so whatever z and the added normals are, the ratio
// is that of the hyperparameter's marginal posterior; and so a move and its reverse cancel. The
// errors are so unequal that the constraint's normal turns far as s changes.
TEST(the_ratio_of_a_constrained_field_is_the_marginal_one) {
  static const double y[SITES] = {1, -2, 0.5, 3}, se[SITES] = {0.05, 4, 0.3, 9};
  const Problem problem =
      on_path(arena, "y ~ normal(u, se); u ~ gmrf(icar(W), s); s ~ lognormal(0, 1)",
              "id,y,se\n1,1,0.05\n2,-2,4\n3,0.5,0.3\n4,3,9\n");
  const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
  const NodeId log_s = plan->unknowns.items[0];
  assert_ptr_equal(plan->moves.items->sampler, &latent_kernel);
  const Sweep sweep = {state_new(arena, plan->model),
                       random_new(arena, 1, 0),
                       {.phase = PHASE_SAMPLING},
                       &(Tally){0}};
  for (int trial = 0; trial < 20; trial++) {
    const double from = 1.5 * random_normal(sweep.rng), to = 1.5 * random_normal(sweep.rng);
    *state_edit(sweep.state, log_s) = from;
    OneBlock *block = latent_kernel.start(plan->moves.items->setup, &sweep);
    latent_kernel.update(block, &sweep);
    const double before = plan_log_density(plan, sweep.state);
    *state_edit(sweep.state, log_s) = to;
    const double carried = one_block_carry(block, &sweep);
    assert_near(plan_log_density(plan, sweep.state) - before + carried,
                marginal_log_density(to, y, se) - marginal_log_density(from, y, se), 5e-3);
  }
}

// Another move has left the field far out. Moves of the hyperparameters hold z, and so leave it far
// out, unless they work from where it used to be.
TEST(the_hyperparameters_carry_the_field_as_it_is_now) {
  const Problem problem =
      on_path(arena, "y ~ normal(u, 1); u ~ gmrf(icar(W), s); s ~ lognormal(0, 0.1)", counts);
  const Plan *plan = plan_new(arena, compile_problem(arena, &problem)->model, NULL, 0);
  Chain *chain = chain_new(arena, plan, &(ChainOptions){.seed = 1});
  assert_true(chain_start(chain, &(StartFailure){0}));
  vector_copy(SITES, (double[]){30, -30, 30, -30},
              state_edit(chain_state(chain), plan->unknowns.items[1]));
  assert_ptr_equal(plan->moves.items[1].sampler, &hyperparameter_kernel);
  while (chain_tally(chain, 0).accepted == 0)
    (void)chain_move(chain, 1, (Stage){.phase = PHASE_SAMPLING});
  assert_true(*state_value(chain_state(chain), plan->unknowns.items[1]) > 15);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(trajectories_in_a_funnel),
      cmocka_unit_test(the_latent_gaussian_moves),
      cmocka_unit_test(moves_in_non_centred_form),
      cmocka_unit_test(normal_linear_models),
      cmocka_unit_test(the_walk_along_a_vague_tail),
      cmocka_unit_test(interweaving),
      cmocka_unit_test(the_level_move),
      cmocka_unit_test(the_level_move_where_its_return_can_fail),
      cmocka_unit_test(the_ratio_of_a_constrained_field_is_the_marginal_one),
      cmocka_unit_test(the_hyperparameters_carry_the_field_as_it_is_now),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
