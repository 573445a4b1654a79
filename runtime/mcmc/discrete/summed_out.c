// Samples smooth parameters with their discrete states summed out, and then draws the states given
// them (Liu 1994). Given many states, the parameters are pinned far more tightly than the data pin
// them, so alternating between the two crawls. The sum makes a smooth model of its own, which is
// planned like any other.
#include "runtime/mcmc/discrete/summation.h"
#include "runtime/mcmc/reduced_model.h"
#include "runtime/mcmc/sampler.h"

// A few switches make a few modes, which `transport` crosses and a trajectory does not.
enum { FEWEST_STATES = 12 };

// Every gradient computes the whole sum, so that may be only so many times the model's own work,
// unless it is small anyway. Work is in elements, and a long chain makes many short nodes.
enum { MOST_GROWTH = 4, SMALL_WORK = 20000, WORK_OF_A_NODE = 40 };

extern const Sampler summed_out_sampler, component_sampler;

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  if (variable->law.kind == LAW_COPULA) return "it is a copula";
  if (!variable->discrete) return analysis_gradient_obstacle(analysis, variable);
  return variable->law.kind == LAW_MULTIVARIATE ? "its counts have a fixed total" : NULL;
}

// Shares under a constant Dirichlet prior that does not heap them near 0. Their log ratios stay
// within a few units, whatever the data.
static bool is_confined(const Model *model, const Law *law) {
  const double least_shape = 0.5;
  const double *shapes = law_is(law, "dirichlet") ? node_constant(model, law->arguments[0]) : NULL;
  for (size_t i = 0; shapes && i < node_length(model, law->arguments[0]); i++)
    if (shapes[i] < least_shape) return false;
  return shapes != NULL;
}

// A component that loses its members spreads to its prior. If that is wide, only Gibbs steps
// follow.
static bool needs_gibbs_steps(Arena *arena, const ModelAnalysis *analysis, Index v) {
  if (is_confined(analysis->model, &analysis_variable(analysis, v)->law)) return false;
  Arena *scratch = arena_child(arena);
  const IndexList alone = {&v, 1, 1};
  const bool taken = component_sampler.prefers(scratch, analysis, &alone) &&
                     component_sampler.prepare(scratch, analysis, &alone);
  arena_free(scratch);
  return taken;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  size_t states = 0, parameters = 0;
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = analysis_variable(analysis, variables->items[i]);
    *(variable->discrete ? &states : &parameters) +=
        node_length(analysis->model, variable->unknown);
  }
  if (states < FEWEST_STATES || parameters == 0) return NULL;
  for (size_t i = 0; i < variables->count; i++)
    if (!analysis_variable(analysis, variables->items[i])->discrete &&
        needs_gibbs_steps(arena, analysis, variables->items[i]))
      return NULL;
  return arena_format(arena,
                      "%zu smooth value%s by the gradient with %zu whole numbers summed out, and "
                      "those are then drawn exactly",
                      parameters, parameters == 1 ? " moves" : "s move", states);
}

static bool reads_any(const Variable *variable, const bool *nodes) {
  for (size_t t = 0; t < variable->term_count; t++)
    if (nodes[variable->terms[t]]) return true;
  return false;
}

// Replaces the variables whose terms read the `states` by the sum. Any other terms that they have
// stay, as factors that no law describes. False if one is a smooth unknown, whose scale may change
// with the states as under a spike and slab prior.
static bool replace_variables(Model *model, const IndexList *states, NodeId log_sum) {
  const Model before = *model;
  bool *reads_states = NEW(model->arena, bool, model->nodes.count);
  for (size_t u = 0; u < states->count; u++)
    reads_states[states->items[u]] = true;
  mark_descendants(model, reads_states);
  model->variables.items = NULL, model->variables.count = model->variables.capacity = 0;
  IndexList factors = {0};
  for (size_t v = 0; v < before.variables.count; v++) {
    const Variable *variable = &before.variables.items[v];
    if (reads_states[variable->unknown] || reads_any(variable, reads_states)) {
      if (variable->unknown != NO_NODE && !variable->discrete) return false;
      for (size_t t = 0; t < variable->term_count; t++)
        if (!reads_states[variable->terms[t]]) PUSH(model->arena, factors, variable->terms[t]);
      continue;
    }
    reduced_keep_variable(model, *variable);
  }
  for (size_t u = 0; u < states->count; u++)
    model->nodes.items[states->items[u]].variable = (Index)model->variables.count;
  PUSH(model->arena, factors, log_sum);
  for (size_t f = 0; f < factors.count; f++)
    reduced_add_factor(model, factors.items[f]);
  return true;
}

static size_t work_of(const Target *target) {
  size_t work = 0;
  for (NodeId id = 1; id < target->model->nodes.count; id++)
    if (target->live[id] && !node_constant(target->model, id))
      work += WORK_OF_A_NODE + node_length(target->model, id);
  return work;
}

// The moves work on a copy of the block's part of the model, to which the sum is added.
static MoveList plan_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Noncentring copy = noncentring_new(arena, analysis, variables,
                                           NEW(arena, bool, analysis->model->variables.count));
  Model *model = COPY(arena, Model, copy.analysis->model, 1); // which takes over its nodes
  IndexList states = {0};
  for (size_t c = 0; c < copy.counterparts.count; c++) {
    const Counterpart *each = &copy.counterparts.items[c];
    if (!each->in_block) return (MoveList){0};
    if (unknown_variable(model, each->unknown)->discrete) PUSH(arena, states, each->unknown);
  }
  const Target *joint = target_new(arena, model, &copy.analysis->target->terms);
  const size_t most_work = MOST_GROWTH * work_of(joint) + SMALL_WORK;
  const Summation *summation = summation_new(arena, model, joint, &states);
  if (!summation) return (MoveList){0};
  const Target *sum = target_new(arena, model, &(IndexList){&(NodeId){summation->log_sum}, 1, 1});
  if (work_of(sum) > most_work || !replace_variables(model, &states, summation->log_sum))
    return (MoveList){0};

  Noncentring *form = NEW(arena, Noncentring, 1);
  form->counterparts = copy.counterparts;
  MoveList moves = reduced_moves(arena, model, form);
  if (moves.count == 0) return moves;
  PUSH(arena, moves, {&summed_out_sampler, summation, .least = 1, .most = 1, .noncentring = form});
  return moves;
}

static MoveList list_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  return reduced_try(arena, analysis, variables, plan_moves);
}

typedef struct StateDraw {
  const Summation *summation;
  Index *choices;
} StateDraw;

// It counts no proposal, so that the step's tally is that of the parameters' moves.
static void update(void *sampler, const Sweep *sweep) {
  const StateDraw *self = sampler;
  summation_draw(self->summation, sweep->state, sweep->rng, self->choices);
}

// The moves before it may have climbed as they started, and left the states behind.
static void *start(const void *setup, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Summation *summation = setup;
  StateDraw *self =
      COPY(arena, StateDraw, (&(StateDraw){summation, NEW(arena, Index, summation->count)}), 1);
  update(self, sweep);
  return self;
}

const Sampler summed_out_sampler = {.name = "summed out",
                                    .joint = true,
                                    .alone = true,
                                    .cannot_sample = cannot_sample,
                                    .prefers = prefers,
                                    .list_moves = list_moves,
                                    .start = start,
                                    .update = update};
