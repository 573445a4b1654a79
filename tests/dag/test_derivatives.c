// Gradients, curvatures, Jacobians and single-site conditionals, each against the plain density,
// on models that between them hold every kind of node.
#include "runtime/base/random.h"
#include "runtime/dag/affine.h"
#include "runtime/dag/markov_blanket.h"
#include "runtime/dag/sparse_hessian.h"
#include "runtime/dag/variable_values.h"
#include "tests/support/check.h"
#include "tests/support/posterior.h"

static const char *const models[] = {
    "y ~ poisson(mu); mu ~ tgmrf(gamma_shape(exp(X*b), nu), car(W, rho))\n"
    "b ~ normal(0, 1); nu ~ gamma(2, 1); rho ~ uniform(0, 1)",
    "y ~ binomial(9, p); p ~ tgmrf(beta(mean = inv_logit(X*b), precision = nu), sar(W, rho))\n"
    "b ~ normal(0, 1); nu ~ gamma(2, 1); rho ~ uniform(0, 1)",
    "y ~ poisson(mu); mu ~ tgmrf(gamma_shape(exp(X*b), nu) T(0.2, 6 + nu), car(W, 0.5))\n"
    "b ~ normal(0, 1); nu ~ gamma(4, 2)",
    "z ~ tgmrf(weibull(k, 2), leroux(W, rho)); k ~ gamma(3, 1); rho ~ beta(2, 2)",
    "y ~ poisson(x * exp(a[g] + phi)); phi ~ bym2(W, s, mix); a ~ normal(0, s) T(-2, s + 1)\n"
    "s ~ half_normal(1); mix ~ beta(2, 2)",
    "y ~ poisson(exp(phi)); phi ~ gmrf(mcar(W, g, rho, L)); L ~ wishart(identity(2), 4); rho ~ "
    "uniform(0, 1)",
    "y ~ poisson(mu); mu ~ tgmrf(lognormal(0, 1), st_car(W, t, r, r / 2, 0.1)); r ~ uniform(-0.5, "
    "0.5)",
    "z ~ normal(m[k] + u[group(id)] - mean(u), 1); y ~ normal(z, 2); m ~ multi_normal(c(0, 1), "
    "identity(2))\n"
    "k ~ categorical(w); w ~ dirichlet(c(2, 2)); u ~ student_t(4, 0, 1)",
};

static const char rows[] =
    "id,g,t,y,x,z\n1,a,1,0,0.1,1.5\n2,a,1,1,0.9,NA\n3,b,2,6,0.4,0.7\n4,a,2,3,0.2,2.2\n"
    "5,b,1,NA,0.7,NA\n6,b,2,4,0.5,1.1\n";

typedef struct Subject {
  const Plan *plan;
  State *state;
  const Subgraph *subgraph; // of the continuous unknowns
  Tape *tape;
  double *x;
} Subject;

static double plain_density(const Subject *subject) {
  double total = 0;
  for (size_t v = 0; v < subject->plan->model->variables.count; v++)
    if (!subject->plan->predictive[v])
      total += variable_log_density(subject->state, &subject->plan->model->variables.items[v]);
  return total;
}

static Subject subject_new(Arena *arena, size_t m) {
  const Problem problem = {
      arena_format(arena, "data { W = graph(\"edges.csv\", id); X = design(x) }\nmodel { %s }",
                   models[m]),
      rows, "from,to\n1,2\n2,3\n3,1\n3,4\n4,5\n6,\n"};
  const Model *model = compile_problem(arena, &problem)->model;
  Subject subject = {.plan = plan_new(arena, model, NULL, 0)};
  Chain *chain = chain_new(arena, subject.plan, &(ChainOptions){.seed = 1});
  StartFailure failure;
  assert_true(chain_start(chain, &failure));
  subject.state = chain_state(chain);
  IndexList unknowns = {0};
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE && !variable->discrete && !subject.plan->predictive[v])
      PUSH(arena, unknowns, variable->unknown);
  }
  subject.subgraph = subgraph_new(arena, subject.plan->target, &unknowns);
  subject.tape = tape_new(subject.subgraph, subject.state);
  subject.x = NEW(arena, double, subject.subgraph->dimension);
  tape_read(subject.tape, subject.x);
  return subject;
}

static void displace(const Subject *subject, size_t i, double by) {
  subject->x[i] += by;
  tape_write(subject->tape, subject->x);
  subject->x[i] -= by;
}

static double density_at(const Subject *subject, size_t i, double by) {
  displace(subject, i, by);
  return plain_density(subject);
}

TEST(the_models_hold_every_kind_of_node) {
  unsigned kinds = 0;
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const Subject subject = subject_new(arena, m);
    for (size_t i = 0; i < subject.subgraph->nodes.count; i++)
      kinds |= 1U << model_node(subject.plan->model, subject.subgraph->nodes.items[i])->kind;
  }
  for (NodeKind kind = NODE_MAP; kind <= NODE_ENERGY; kind++)
    assert_true(kinds >> kind & 1);
}

TEST(gradients_match_differences) {
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const Subject subject = subject_new(arena, m);
    double *gradient = NEW(arena, double, subject.subgraph->dimension);
    assert_true(isfinite(tape_gradient(subject.tape, gradient)));
    for (size_t i = 0; i < subject.subgraph->dimension; i++)
      assert_near(gradient[i],
                  (density_at(&subject, i, 1e-5) - density_at(&subject, i, -1e-5)) / 2e-5,
                  1e-5 * (1 + fabs(gradient[i])));
  }
}

// Also off the pattern, where it must be zero.
TEST(coloured_curvature_matches_the_dense_one) {
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const Subject subject = subject_new(arena, m);
    const size_t n = subject.subgraph->dimension;
    const Colouring *colouring = colouring_new(arena, subject.subgraph);
    SparseHessian *curvature = sparse_hessian_new(colouring, subject.state);
    for (int pass = 0; pass < 2; pass++) { // the first sets the steps
      sparse_hessian_measure(curvature);
      assert_true(sparse_hessian_average(curvature));
    }
    double *up = NEW(arena, double, n), *down = NEW(arena, double, n);
    for (size_t j = 0; j < n; j++) {
      displace(&subject, j, 1e-4);
      (void)tape_gradient(subject.tape, up);
      displace(&subject, j, -1e-4);
      (void)tape_gradient(subject.tape, down);
      for (size_t i = 0; i < n; i++) {
        const Index e = pattern_find(&colouring->pattern, i, j);
        const double want = (down[i] - up[i]) / 2e-4;
        assert_near(e == NO_INDEX ? 0 : curvature->hessian[e], want, 1e-3 * (1 + fabs(want)));
      }
    }
  }
}

TEST(site_ratios_match_the_joint_density) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const Subject subject = subject_new(arena, m);
    for (size_t s = 0; s < subject.subgraph->sources.count; s++) {
      const NodeId unknown = subject.subgraph->sources.items[s];
      const MarkovBlanket *map = blanket_new(arena, subject.plan->target, unknown);
      double expected = plain_density(&subject);
      blanket_open(map, subject.state);
      for (size_t i = 0; i < node_length(subject.plan->model, unknown); i++) {
        expected -= blanket_log_density(map, subject.state, i);
        expected += blanket_move(map, subject.state, i,
                                 blanket_value(map, subject.state, i) + 0.1 * random_normal(rng));
      }
      blanket_close(map, subject.state);
      assert_near(plain_density(&subject), expected, 1e-9 * fabs(expected));
    }
  }
}

static void affine_outputs(const Affine *affine, State *state, double *eta) {
  for (size_t o = 0; o < affine->outputs.count; o++) {
    const NodeId id = affine->outputs.items[o];
    for (size_t i = 0; i < node_length(state_model(state), id); i++)
      eta[affine->row[id] + i] = state_value(state, id)[i];
  }
}

// With one unknown as the source, the others are passive, and its affine nodes are exactly so.
TEST(affine_outputs_follow_their_jacobian) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const Subject subject = subject_new(arena, m);
    for (size_t s = 0; s < subject.subgraph->sources.count; s++) {
      const NodeId unknown = subject.subgraph->sources.items[s];
      const Subgraph *subgraph = subgraph_new(
          arena, subject.plan->target, &(IndexList){subject.subgraph->sources.items + s, 1, 1});
      const Affine *affine = affine_new(arena, subgraph);
      const size_t rows_of_j = affine->pattern.rows;
      double *jacobian = affine_jacobian_new(affine, subject.state),
             *step = NEW(arena, double, subgraph->dimension);
      double *before = NEW(arena, double, rows_of_j), *after = NEW(arena, double, rows_of_j),
             *change = NEW(arena, double, rows_of_j);
      affine_jacobian(affine, subject.state, jacobian);
      affine_outputs(affine, subject.state, before);
      double *x = state_edit(subject.state, unknown);
      for (size_t i = 0; i < subgraph->dimension; i++)
        x[i] += step[i] = 0.1 * random_normal(rng);
      affine_outputs(affine, subject.state, after);
      sparse_multiply(&(Sparse){affine->pattern, jacobian}, step, change);
      assert_true(rows_of_j > 0);
      for (size_t r = 0; r < rows_of_j; r++)
        assert_near(after[r] - before[r], change[r], 1e-12);
    }
  }
}

TEST(setting_a_variable_inverts_its_transform) {
  for (size_t m = 0; m < COUNT_OF(models); m++) {
    const Subject subject = subject_new(arena, m);
    const Model *model = subject.plan->model;
    State *copy = state_new(arena, model);
    for (size_t v = 0; v < model->variables.count; v++) {
      const Variable *variable = &model->variables.items[v];
      if (variable->unknown == NO_NODE || subject.plan->predictive[v]) continue;
      assert_true(variable_set(copy, variable, state_value(subject.state, variable->value)));
      for (size_t i = 0; i < node_length(model, variable->unknown); i++)
        assert_near(state_value(copy, variable->unknown)[i],
                    state_value(subject.state, variable->unknown)[i], 1e-6);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_models_hold_every_kind_of_node),
      cmocka_unit_test(gradients_match_differences),
      cmocka_unit_test(coloured_curvature_matches_the_dense_one),
      cmocka_unit_test(site_ratios_match_the_joint_density),
      cmocka_unit_test(affine_outputs_follow_their_jacobian),
      cmocka_unit_test(setting_a_variable_inverts_its_transform),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
