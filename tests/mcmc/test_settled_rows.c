// Rows that no hyperparameter reaches are summed once, and are no part of a checkpoint.
#include "runtime/base/random.h"
#include "runtime/lgm/approximation.h"
#include "runtime/mcmc/chain.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

static ModelPoint grouped_rows(Arena *arena, size_t rows, const char *likelihood) {
  gsl_rng *rng = random_new(arena, 1, 0);
  enum { LINE = 32 };
  char *data = NEW(arena, char, (rows + 1) * LINE), *end = data + snprintf(data, LINE, "g,x,y,w\n");
  for (size_t i = 0; i < rows; i++) {
    const double x = random_normal(rng), y = random_normal(rng), w = random_normal(rng);
    end += snprintf(end, LINE, "g%zu,%.2f,%.2f,%.2f\n", i % 5, x, y, w);
  }
  const char *model = arena_format(arena,
                                   "model { %s; u ~ normal(0, s); a ~ normal(1, 2);"
                                   "b ~ normal(0, 1); s ~ half_normal(1) }",
                                   likelihood);
  return model_at(arena, (ModelFiles){.model = model, .data = data}, "");
}

// With normal data the approximation is exact, so the density has no slope at its centre.
TEST(the_centre_is_the_conditional_mean_at_other_hyperparameters) {
  static const char *const likelihoods[] = {
      "y ~ normal(a + b * x + u[g], 1)",
      "y ~ normal(a + b * x + u[g] + s, 1)",
      "y ~ normal(a + b * x + u[g], 1); w ~ normal(a + s * u[g], 2)",
      // Here B ties rows that s reaches to rows that it does not.
      "y ~ normal(a + b * x + u[g], 1); c ~ normal(a + s, 1)",
  };
  for (size_t m = 0; m < COUNT_OF(likelihoods); m++) {
    const ModelPoint point = grouped_rows(arena, 30, likelihoods[m]);
    const Model *model = point.compiled->model;
    const NodeId s = model->variables.items[*point_quantity(&point, "s")->variables.items].unknown;
    const Plan *plan = plan_new(arena, model, NULL, 0);
    IndexList effects = {0};
    for (size_t k = 0; k < plan->unknowns.count; k++)
      if (plan->unknowns.items[k] != s) PUSH(arena, effects, plan->unknowns.items[k]);
    const Subgraph *latent = subgraph_new(arena, plan->target, &effects);
    const ApproximationDesign *design = approximation_design_new(arena, latent);
    Tape *tape = tape_new(latent, point.state);
    Approximation *approximation = approximation_new(design, tape, point.state);
    approximation_measure(approximation);
    assert_true(approximation_refit(approximation));
    *state_edit(point.state, s) += 0.7;
    Metric *metric = metric_new(arena, design->metric);
    double *slope = NEW(arena, double, latent->dimension);
    assert_true(metric_set(metric, approximation_precision(approximation), slope));
    approximation_centre(approximation, metric);
    tape_write(tape, metric->centre);
    (void)tape_gradient(tape, slope);
    for (size_t i = 0; i < latent->dimension; i++)
      assert_near(slope[i], 0, 1e-5);
  }
}

static size_t checkpoint_size(Arena *arena, size_t rows) {
  const ModelPoint point = grouped_rows(arena, rows, "y ~ student_t(5, a + b * x + u[g], 1)");
  Chain *chain = chain_new(arena, plan_new(arena, point.compiled->model, NULL, 0),
                           &(ChainOptions){.seed = 1, .id = 1, .warmup = 30});
  assert_true(chain_start(chain, &(StartFailure){0}));
  for (size_t sweep = 0; sweep < 32; sweep++)
    chain_sweep(chain);
  Archive archive = archive_for_saving(arena);
  chain_archive(chain, &archive);
  return archive.saved.count;
}

TEST(a_checkpoint_after_warm_up_has_nothing_for_each_row) {
  enum { ROWS = 3000 };
  assert_in_range(checkpoint_size(arena, ROWS), 1, ROWS * sizeof(double));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_centre_is_the_conditional_mean_at_other_hyperparameters),
      cmocka_unit_test(a_checkpoint_after_warm_up_has_nothing_for_each_row),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
