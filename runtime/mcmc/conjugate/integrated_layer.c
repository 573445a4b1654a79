// Samples a few parameters with a conjugate layer of gamma or beta effects integrated out, as in a
// beta-binomial or gamma-Poisson model, and then draws the effects given them (Liu 1994). That
// leaves no funnel between the effects and their spread. The integral makes a small model of its
// own, which is planned like any other.
#include "runtime/dag/build.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/conjugate/layer_integral.h"
#include "runtime/mcmc/reduced_model.h"
#include "runtime/mcmc/sampler.h"

// Fewer values make no funnel, and their integral would tie all their children together.
enum { SHORTEST_LAYER = 5 };

extern const Sampler integrated_layer_sampler;

typedef struct Layers {
  LIST(Conditional) conditionals;
  bool *holds; // by variable
  size_t rest; // the block's other values
} Layers;

typedef struct LayerDraw {
  const Layers *layers;
  double *scratch, *drawn;
} LayerDraw;

// Two that meet in an argument cannot be integrated out one at a time.
static bool meets_another(const Layers *layers, const Conditional *layer) {
  for (size_t l = 0; l < layers->conditionals.count; l++)
    for (size_t c = 0; c < layer->children.count; c++)
      for (size_t k = 0; k < MAX_PARAMETERS; k++)
        if (layers->conditionals.items[l]
                .map.by_node[layer->children.items[c].law->arguments[k]]
                .reached)
          return true;
  return false;
}

static Layers find_layers(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  const Model *model = analysis->model;
  Layers layers = {.holds = NEW(arena, bool, model->variables.count)};
  for (size_t i = 0; i < variables->count && layers.rest <= SHORT_VARIABLE; i++) {
    const Index v = variables->items[i];
    const Variable *variable = analysis_variable(analysis, v);
    const size_t length = node_length(model, variable->unknown);
    Conditional layer;
    layers.holds[v] = length >= SHORTEST_LAYER && variable_is_plain(variable) &&
                      (law_is(&variable->law, "beta") || gamma_family.has_prior(model, variable)) &&
                      conditional_of(arena, analysis, v, ANY_COFACTORS, &layer) &&
                      layer_has_integral(&layer) && !meets_another(&layers, &layer);
    if (layers.holds[v])
      PUSH(arena, layers.conditionals, layer);
    else
      layers.rest += length;
  }
  return layers;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  Arena *scratch = arena_child(arena);
  const Layers layers = find_layers(scratch, analysis, variables);
  const char *reason = NULL;
  if (layers.conditionals.count > 0 && layers.rest > 0 && layers.rest <= SHORT_VARIABLE)
    reason = arena_format(arena,
                          "%zu value%s with a conjugate layer of effects integrated out, and those "
                          "are then drawn exactly",
                          layers.rest, layers.rest == 1 ? " moves" : "s move");
  arena_free(scratch);
  return reason;
}

// A copy with the same nodes, and the variables that read the block. The layers' unknowns and those
// of other blocks are 0 there. NULL if the density needs one of another block.
static Model *marginal_model(Arena *arena, const ModelAnalysis *analysis, const IndexList *block,
                             const Layers *layers) {
  const Model *from = analysis->model;
  if (analysis_tied_to(arena, analysis, block).count > 0) return NULL;
  bool *reads_block = NEW(arena, bool, from->nodes.count);
  for (size_t i = 0; i < block->count; i++)
    reads_block[analysis_variable(analysis, block->items[i])->unknown] = true;
  mark_descendants(from, reads_block);
  Model *model = model_new(arena);
  for (NodeId id = 1; id < from->nodes.count; id++) {
    Node node = *model_node(from, id);
    if (node.kind == NODE_UNKNOWN && (!reads_block[id] || layers->holds[node.variable]))
      node = (Node){NODE_CONSTANT, node.length, .constant = NEW(arena, double, node.length)};
    PUSH(arena, model->nodes, node);
  }
  for (Index v = 0; v < from->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    if (!analysis->predictive[v] && !layers->holds[v] &&
        (reads_block[variable->unknown] || variable_reads(variable, reads_block)))
      reduced_keep_variable(model, *variable);
  }
  for (size_t l = 0; l < layers->conditionals.count; l++)
    reduced_add_factor(model, layer_log_integral(model, &layers->conditionals.items[l]));
  return model;
}

static MoveList plan_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Layers layers = find_layers(arena, analysis, variables);
  const Model *model = marginal_model(arena, analysis, variables, &layers);
  if (!model) return (MoveList){0};
  Noncentring *form = NEW(arena, Noncentring, 1);
  for (size_t i = 0; i < variables->count; i++) {
    const NodeId id = analysis_variable(analysis, variables->items[i])->unknown;
    if (!layers.holds[variables->items[i]])
      PUSH(arena, form->counterparts, {id, id, id, .in_block = true});
  }
  MoveList moves = reduced_moves(arena, model, form);
  if (moves.count == 0) return moves;
  PUSH(arena, moves,
       {&integrated_layer_sampler, COPY(arena, Layers, &layers, 1), .least = 1, .most = 1});
  return moves;
}

static MoveList list_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  return reduced_try(arena, analysis, variables, plan_moves);
}

// It counts no proposal, so that the step's tally is that of the parameters' moves.
static void update(void *sampler, const Sweep *sweep) {
  const LayerDraw *self = sampler;
  for (size_t l = 0; l < self->layers->conditionals.count; l++) {
    const Conditional *layer = &self->layers->conditionals.items[l];
    (void)layer->family->draw(layer, sweep->state, sweep->rng, self->scratch, self->drawn);
    vector_copy(layer->length, self->drawn, state_edit(sweep->state, layer->variable->unknown));
  }
}

// The moves before it may have climbed as they started, and left the effects behind.
static void *start(const void *setup, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Layers *layers = setup;
  size_t room = 0;
  for (size_t l = 0; l < layers->conditionals.count; l++)
    room += layers->conditionals.items[l].family->scratch_size(&layers->conditionals.items[l]);
  LayerDraw *self = NEW(arena, LayerDraw, 1);
  *self = (LayerDraw){layers, NEW(arena, double, room), NEW(arena, double, room)};
  update(self, sweep);
  return self;
}

const Sampler integrated_layer_sampler = {.name = "integrated out",
                                          .joint = true,
                                          .alone = true,
                                          .cannot_sample = analysis_gradient_obstacle,
                                          .prefers = prefers,
                                          .list_moves = list_moves,
                                          .start = start,
                                          .update = update};
