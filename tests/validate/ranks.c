// Runs one chain for as long as its effective sample size asks, thins it, and counts.
#include "tests/validate/ranks.h"

#include "runtime/modes/modes.h"
#include "runtime/stats/mixing.h"
#include "src/compile/compile.h"
#include "tests/support/files.h"

#include <string.h>

// The kept draws are at least two autocorrelation times apart, unless MOST_SWEEPS is too few.
enum { WARMUP = 100, KEPT = 32, WANTED_ESS = 2 * KEPT, FIRST_SWEEPS = 96, MOST_SWEEPS = 6144 };

// The sum of some elements of a node, at each sweep.
typedef struct Series {
  const char *name;
  NodeId node;
  size_t first, count;
  double truth;
  LIST(double) draws;
} Series;

typedef LIST(Series) SeriesList;

static const Compiled *compile_trial(const Trial *trial, const char **failure) {
  Inputs *inputs = memory_inputs(trial->arena);
  add_text(inputs, "model.tgm", trial_model(trial));
  add_text(inputs, "data.csv", trial_table(trial));
  if (trial->edges) add_text(inputs, "edges.csv", trial->edges);
  const CompileOptions options = {
      .model_path = "model.tgm", .data_paths = (const char *[]){"data.csv"}, .data_count = 1};
  const Compiled *compiled = compile(inputs, &options);
  if (!compiled) *failure = messages_text(trial->arena, inputs->messages);
  return compiled;
}

static Series series_for(Arena *arena, const Compiled *compiled, const Truth *truth) {
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (strcmp(quantity->name, truth->name) == 0 &&
        truth->element < node_length(compiled->model, quantity->node))
      return (Series){quantity_element_name(arena, quantity, truth->element), quantity->node,
                      truth->element, 1, .truth = truth->value};
  }
  return (Series){.name = truth->name};
}

static SeriesList list_series(const Trial *trial, const Compiled *compiled) {
  SeriesList list = {0};
  for (size_t k = 0; k < trial->truths.count; k++)
    PUSH(trial->arena, list, series_for(trial->arena, compiled, &trial->truths.items[k]));
  const Model *model = compiled->model;
  for (size_t v = 0; v < model->variables.count; v++) {
    const NodeId node = model->variables.items[v].pointwise;
    if (node != NO_NODE && !isnan(trial->log_likelihood))
      PUSH(trial->arena, list,
           {"log likelihood", node, 0, node_length(model, node), .truth = trial->log_likelihood});
  }
  return list;
}

static void record(Arena *arena, Chain *chain, const SeriesList *list) {
  for (size_t k = 0; k < list->count; k++) {
    Series *series = &list->items[k];
    const double *values = state_value(chain_state(chain), series->node) + series->first;
    double sum = 0;
    for (size_t i = 0; i < series->count; i++)
      sum += values[i];
    PUSH(arena, series->draws, sum);
  }
}

// The chain is split in two, so that a drift counts against it. A constant series has no say.
static bool has_enough(Arena *arena, const SeriesList *list, size_t sweeps) {
  Mixing *mixing = mixing_new(arena, 2, sweeps / 2);
  double least = NAN;
  for (size_t k = 0; k < list->count; k++)
    least = fmin(least, mixing_effective_size(mixing, list->items[k].draws.items));
  return least >= WANTED_ESS;
}

// Ties are broken at random, and the rank is then spread evenly over its share of (0, 1).
static double spread_rank(const Series *series, gsl_rng *rng) {
  const size_t thin = series->draws.count / KEPT;
  double below = 0, equal = 0;
  for (size_t k = 1; k <= KEPT; k++) {
    const double draw = series->draws.items[k * thin - 1];
    if (isnan(draw) || isnan(series->truth)) return NAN;
    below += draw < series->truth;
    equal += draw == series->truth;
  }
  return (below + (equal + 1) * gsl_rng_uniform_pos(rng)) / (KEPT + 1);
}

static Ranks sample(const Trial *trial, const Plan *plan, bool as_by_default,
                    const SeriesList *list) {
  Arena *arena = trial->arena;
  const uint64_t seed = gsl_rng_get(trial->rng);
  const size_t warmup = as_by_default ? plan->warmup : WARMUP;
  const Modes *modes =
      as_by_default ? find_modes(arena, plan, &(ModeSearchOptions){seed, .warmup = warmup}) : NULL;
  if (modes) plan = plan_with_jumps(arena, modes);
  Chain *chain = chain_new(arena, plan, &(ChainOptions){.seed = seed, .warmup = warmup});
  if (!(modes && chain_start_in_mode(chain, 0, modes)) && !chain_start(chain, &(StartFailure){0}))
    return (Ranks){.failure = "no start was found"};
  for (size_t sweep = 0; sweep < warmup; sweep++)
    chain_sweep(chain);
  Ranks ranks = {.plan = plan,
                 .count = list->count,
                 .names = NEW(arena, const char *, list->count),
                 .values = NEW(arena, double, list->count),
                 .short_of_draws = true};
  for (size_t sweeps = 0, goal = FIRST_SWEEPS; ranks.short_of_draws && goal <= MOST_SWEEPS;
       goal *= 2) {
    for (; sweeps < goal; sweeps++) {
      chain_sweep(chain);
      record(arena, chain, list);
    }
    ranks.short_of_draws = !has_enough(arena, list, sweeps);
  }
  for (size_t k = 0; k < list->count; k++) {
    ranks.names[k] = list->items[k].name;
    ranks.values[k] = spread_rank(&list->items[k], trial->rng);
  }
  return ranks;
}

Ranks fit_and_rank(const Trial *trial, const Scenario *scenario) {
  Ranks failed = {0};
  const Compiled *compiled = compile_trial(trial, &failed.failure);
  if (!compiled) return failed;
  const SeriesList list = list_series(trial, compiled);
  for (size_t k = 0; k < list.count; k++)
    if (list.items[k].node == NO_NODE)
      return (Ranks){.failure = arena_format(trial->arena, "no `%s` to rank", list.items[k].name)};
  if (scenario->fault && !scenario->fault((Model *)compiled->model))
    return (Ranks){.failure = "the term to leave out was not found"};
  const SamplerRequest request = {.sampler = scenario->sampler};
  const Plan *plan = plan_new(trial->arena, compiled->model, &request, scenario->sampler ? 1 : 0);
  return sample(trial, plan, scenario->as_by_default, &list);
}
