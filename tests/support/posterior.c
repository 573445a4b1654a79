// Runs chains in turn, and keeps every draw of every quantity.
#include "tests/support/posterior.h"

#include "tests/support/check.h"
#include "tests/support/files.h"

#include <string.h>

enum { CHAINS = 4, SEED = 1 };

const Compiled *compile_problem(Arena *arena, const Problem *problem) {
  Inputs *inputs = memory_inputs(arena);
  static const char *const data_path = "data.csv";
  add_text(inputs, "model.tgm", problem->model);
  if (problem->data) add_text(inputs, data_path, problem->data);
  if (problem->edges) add_text(inputs, "edges.csv", problem->edges);
  const Compiled *compiled =
      compile(inputs, &(CompileOptions){.model_path = "model.tgm",
                                        .data_paths = &data_path,
                                        .data_count = problem->data != NULL});
  if (!compiled) fail_msg("%s\n%s", problem->model, messages_text(arena, inputs->messages));
  return compiled;
}

static void record(const Posterior *posterior, State *state, size_t draw) {
  const Compiled *compiled = posterior->compiled;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const NodeId node = compiled->quantities.items[q].node;
    const double *values = state_value(state, node);
    for (size_t i = 0; i < node_length(compiled->model, node); i++)
      posterior->values[q][i * CHAINS * posterior->draws + draw] = values[i];
  }
}

Posterior sample_problem(Arena *arena, const Problem *problem, const char *sampler, size_t draws) {
  const Compiled *compiled = compile_problem(arena, problem);
  const Plan *plan =
      plan_new(arena, compiled->model, &(SamplerRequest){NULL, sampler}, sampler != NULL);
  Posterior posterior = {
      compiled, plan, draws, NEW(arena, double *, compiled->quantities.count), {0}};
  for (size_t q = 0; q < compiled->quantities.count; q++)
    posterior.values[q] =
        NEW(arena, double,
            node_length(compiled->model, compiled->quantities.items[q].node) * CHAINS * draws);
  for (size_t c = 0; c < CHAINS; c++) {
    Chain *chain =
        chain_new(arena, plan, &(ChainOptions){.seed = SEED, .id = c, .warmup = plan->warmup});
    StartFailure failure;
    assert_true(chain_start(chain, &failure));
    for (size_t sweep = 0; sweep < plan->warmup + draws; sweep++) {
      chain_sweep(chain);
      if (sweep >= plan->warmup)
        record(&posterior, chain_state(chain), c * draws + sweep - plan->warmup);
    }
    posterior.tally = chain_tally(chain, 0);
  }
  return posterior;
}

Summary posterior_summary(Arena *arena, const Posterior *posterior, const char *name,
                          size_t element) {
  const Quantity *quantity = quantity_named(posterior->compiled, name);
  assert_non_null(quantity);
  const double *values = posterior->values[quantity - posterior->compiled->quantities.items];
  return summarise(summariser_new(arena, rank_scores_new(arena, CHAINS, posterior->draws)),
                   values + element * CHAINS * posterior->draws);
}

const char *sampler_of(const Plan *plan, const char *variable) {
  for (size_t s = 0; s < plan->steps.count; s++)
    for (size_t i = 0; i < plan->steps.items[s].variables.count; i++)
      if (strcmp(plan->model->variables.items[plan->steps.items[s].variables.items[i]].name,
                 variable) == 0)
        return plan->steps.items[s].sampler_name;
  return "none";
}

void assert_posterior_mean(Arena *arena, const Posterior *posterior, const char *name,
                           size_t element, double mean) {
  const Summary got = posterior_summary(arena, posterior, name, element);
  if (!(got.rhat < 1.03 && got.ess_bulk > 300 && fabs(got.mean - mean) < 4.5 * got.mcse_mean))
    fail_msg("%s[%zu] by %s: mean %g (error %g), not %g; R-hat %.3f, ESS %.0f", name, element + 1,
             posterior->plan->steps.items[0].sampler_name, got.mean, got.mcse_mean, mean, got.rhat,
             got.ess_bulk);
}
