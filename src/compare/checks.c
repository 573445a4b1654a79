// Replicates the response at each draw, and compares statistics. A node's residual is the sum of
// its values less their means, over the sd that this sum has in a pilot run of replicates.
#include "src/compare/checks.h"

#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "runtime/stats/moments.h"
#include "runtime/stats/sort.h"
#include "src/compare/response_nodes.h"
#include "src/compile/sites.h"

enum { ZEROS, MEAN, MAXIMUM, MORAN, STATISTICS };
enum { PILOT_DRAWS = 200 };

static const char *const keys[] = {"zeros", "mean", "maximum", "moran"};
static const char *const titles[] = {"share of zeros", "mean", "maximum", "Moran's I of residuals"};

static const uint64_t check_stream = UINT64_C(1) << 41;

// One response: its observed variables, with their values end to end.
typedef struct Response {
  LIST(const Variable *) variables;
  LIST(double) data;
  IndexList node; // by value
  const Graph *graph;
  double *scale; // by node: the sd of its residual; 0 if it has none
  uint64_t seed;
  double *observed[STATISTICS], *replicated[STATISTICS]; // by draw
} Response;

typedef struct Replicator {
  const Response *response;
  State *state;
  gsl_rng *rng;
  double *values, *means, *by_node;
} Replicator;

static Replicator replicator_new(const Response *response, State *state, uint64_t stream) {
  Arena *arena = state_arena(state);
  return (Replicator){response,
                      state,
                      random_new(arena, response->seed, check_stream + stream),
                      NEW(arena, double, response->data.count),
                      NEW(arena, double, response->data.count),
                      NEW(arena, double, response->graph ? response->graph->ids.count : 0)};
}

static bool replicate(const Replicator *self) {
  const Response *response = self->response;
  for (size_t k = 0, first = 0; k < response->variables.count; k++) {
    const Variable *variable = response->variables.items[k];
    if (!variable_replicate(self->state, variable, self->rng, self->values + first)) return false;
    if (response->graph) variable_expectation(self->state, variable, self->means + first);
    first += node_length(state_model(self->state), variable->value);
  }
  return true;
}

static void sum_residuals(const Replicator *self, const double *values) {
  const IndexList *node = &self->response->node;
  vector_fill(self->response->graph->ids.count, 0, self->by_node);
  for (size_t i = 0; i < node->count; i++)
    if (node->items[i] != NO_INDEX) self->by_node[node->items[i]] += values[i] - self->means[i];
}

static void find_scales(Arena *arena, const ComparedRun *compared, Response *response) {
  const size_t nodes = response->graph->ids.count, draws = replay_count(compared->replay);
  response->scale = NEW(arena, double, nodes);
  Arena *scratch = arena_child(arena);
  State *state = state_new(scratch, compared->compiled->model);
  const Replicator pilot = replicator_new(response, state, draws);
  for (size_t k = 0; k < PILOT_DRAWS; k++) {
    if (!replay_restore(compared->replay, scratch, k * draws / PILOT_DRAWS, state) ||
        !replicate(&pilot))
      continue;
    sum_residuals(&pilot, pilot.values);
    for (size_t j = 0; j < nodes; j++)
      response->scale[j] += pilot.by_node[j] * pilot.by_node[j] / PILOT_DRAWS;
  }
  for (size_t j = 0; j < nodes; j++)
    response->scale[j] = sqrt(response->scale[j]);
  arena_free(scratch);
}

static void measure(const Replicator *self, const double *values, double *const *out, size_t draw) {
  const Response *response = self->response;
  const size_t count = response->data.count;
  double zeros = 0, largest = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    zeros += values[i] == 0;
    if (values[i] > largest) largest = values[i];
  }
  out[ZEROS][draw] = zeros / (double)count;
  out[MEAN][draw] = vector_sum(count, values) / (double)count;
  out[MAXIMUM][draw] = largest;
  if (!response->graph) return;
  sum_residuals(self, values);
  for (size_t j = 0; j < response->graph->ids.count; j++)
    self->by_node[j] = response->scale[j] > 0 ? self->by_node[j] / response->scale[j] : NAN;
  out[MORAN][draw] = morans_i(&response->graph->adjacency, self->by_node);
}

static void check_batch(DrawBatch *batch, void *context) {
  const Response *response = context;
  const Replicator replicator = replicator_new(response, batch->state, batch->next);
  while (batch_next(batch)) {
    if (!replicate(&replicator)) continue;
    measure(&replicator, response->data.items, response->observed, batch->draw);
    measure(&replicator, replicator.values, response->replicated, batch->draw);
  }
}

static Response response_of(Arena *arena, const ComparedRun *compared, const Quantity *quantity) {
  const Model *model = compared->compiled->model;
  const GraphNodes nodes = response_nodes(arena, compared->compiled, quantity);
  Response response = {.graph = nodes.graph, .seed = compared->run->manifest.seed};
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Variable *variable = &model->variables.items[quantity->variables.items[k]];
    if (variable->unknown != NO_NODE) continue;
    PUSH(arena, response.variables, variable);
    for (size_t i = 0; i < node_length(model, variable->value); i++) {
      PUSH(arena, response.data, node_constant(model, variable->value)[i]);
      if (nodes.graph)
        PUSH(arena, response.node, nodes.node[variable_position(compared->compiled, variable, i)]);
    }
  }
  return response;
}

// Leaves out the draws at which either is undefined. False if that is most of them, or if the
// statistic is the same everywhere, as the maximum of zeros and ones is.
static bool summarise_check(Arena *arena, double *observed, double *replicated, size_t draws,
                            Check *check) {
  size_t count = 0;
  double above = 0;
  for (size_t s = 0; s < draws; s++) {
    if (isnan(observed[s]) || isnan(replicated[s])) continue;
    const bool tied = fabs(replicated[s] - observed[s]) <= 1e-12 * fabs(observed[s]);
    above += tied ? 0.5 : replicated[s] > observed[s];
    observed[count] = observed[s];
    replicated[count++] = replicated[s];
  }
  if (2 * count <= draws) return false;
  double *sorted = NEW(arena, double, count);
  sort_doubles(sorter_new(arena, count), replicated, count, sorted, NEW(arena, Index, count));
  check->observed = sample_mean(observed, count);
  check->low = sorted_quantile(sorted, count, 0.025);
  check->median = sorted_quantile(sorted, count, 0.5);
  check->high = sorted_quantile(sorted, count, 0.975);
  check->p = above / (double)count;
  check->replicates = sorted;
  check->count = count;
  return sorted[0] != check->observed || sorted[count - 1] != check->observed;
}

static void check_response(Arena *arena, const ComparedRun *compared, const Quantity *quantity,
                           CheckList *checks) {
  const size_t draws = replay_count(compared->replay);
  Response response = response_of(arena, compared, quantity);
  if (response.data.count == 0) return;
  for (size_t t = 0; t < STATISTICS; t++) {
    vector_fill(draws, NAN, response.observed[t] = NEW(arena, double, draws));
    response.replicated[t] = NEW(arena, double, draws);
  }
  if (response.graph) find_scales(arena, compared, &response);
  if (!visit_thinned_draws(compared, check_batch, &response)) return;
  for (size_t t = 0; t < STATISTICS; t++) {
    Check check = {quantity->name, keys[t], .title = titles[t]};
    if (summarise_check(arena, response.observed[t], response.replicated[t], draws, &check))
      PUSH(arena, *checks, check);
  }
}

CheckList predictive_checks(Arena *arena, const ComparedRun *compared) {
  CheckList checks = {0};
  for (size_t q = 0; q < compared->compiled->quantities.count; q++)
    if (compared->compiled->quantities.items[q].data)
      check_response(arena, compared, &compared->compiled->quantities.items[q], &checks);
  return checks;
}
