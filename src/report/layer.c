// Chooses which quantities to map, and finds the exposure that turns a count into a rate.
#include "src/report/layer.h"

#include "runtime/dag/analysis/reads.h"
#include "src/compile/sites.h"
#include "src/run/quantities.h"

#include <math.h>
#include <string.h>

enum { USUAL_LAYERS = 4 };

typedef struct Factor {
  NodeId node;        // a constant, or NO_NODE
  const Index *index; // where a partly observed response reads it, or NULL
  size_t index_step;  // 0 if one value serves all
} Factor;

// The known factor of a count's mean: `births` in poisson(births * exp(eta)), or binomial trials.
static Factor known_factor(const Model *model, const Law *law) {
  if (law->kind != LAW_UNIVARIATE || !domain_is_discrete(law->distribution->support))
    return (Factor){0};
  for (size_t k = 0; k < law->distribution->parameter_count; k++) {
    const Parameter *parameter = &law->distribution->parameters[k];
    const Node *node = model_node(model, law->arguments[k]);
    if (parameter->domain == DOMAIN_COUNT && node->kind == NODE_CONSTANT)
      return (Factor){law->arguments[k], NULL, 0};
    const Index *index = node->kind == NODE_GATHER ? node->index : NULL;
    if (index) node = model_node(model, node->inputs[0]);
    if (strcmp(parameter->name, "mean") != 0 || node->kind != NODE_MAP ||
        node->map.function != FN_MULTIPLY)
      continue;
    for (size_t side = 0; side < 2; side++)
      if (node_constant(model, node->inputs[side]) &&
          node_length(model, node->inputs[side]) == node->length)
        return (Factor){node->inputs[side], index, node_length(model, law->arguments[k]) > 1};
  }
  return (Factor){0};
}

// By element, or NULL unless each has such a factor.
static const double *exposure_of(Arena *arena, const Compiled *compiled, const Quantity *response) {
  const Model *model = compiled->model;
  double *exposure = NEW(arena, double, node_length(model, response->node));
  for (size_t k = 0; k < response->variables.count; k++) {
    const Variable *variable = &model->variables.items[response->variables.items[k]];
    const Factor factor = known_factor(model, &variable->law);
    if (!factor.node) return NULL;
    for (size_t i = 0; i < node_length(model, variable->value); i++)
      exposure[variable_position(compiled, variable, i)] = constant_element(
          model, factor.node, factor.index ? factor.index[i * factor.index_step] : i, NAN);
  }
  return exposure;
}

void add_layer(Arena *arena, const ModelResult *result, GeometryList geometries,
               const Quantity *quantity, LayerList *layers) {
  if (!is_response(quantity) && node_constant(result->compiled->model, quantity->node)) return;
  for (size_t k = 0; k < layers->count; k++)
    if (layers->items[k].quantity == quantity) return;
  const MapGeometry *own = NULL, *all = geometries.items;
  for (size_t k = 0; k < geometries.count; k++)
    if (all[k].field == quantity || (!own && all[k].graph && all[k].graph == quantity->graph))
      own = &all[k];
  Layer layer = {.quantity = quantity,
                 .expected = is_response(quantity) && !quantity->is_field,
                 .threshold = NAN};
  if (layer.expected) layer.exposure = exposure_of(arena, result->compiled, quantity);
  for (size_t k = 0; k < geometries.count; k++) {
    layer.geometry = own ? own : &all[k];
    if (!place_quantity(arena, layer.geometry, result->compiled, quantity, &layer.placement))
      continue;
    PUSH(arena, *layers, layer);
    return;
  }
}

static void offer(Arena *arena, const ModelResult *result, GeometryList geometries,
                  const Quantity *quantity, LayerList *layers) {
  if (layers->count < USUAL_LAYERS && !quantity->hidden && !strchr(quantity->name, '.'))
    add_layer(arena, result, geometries, quantity, layers);
}

// Maps the response's named parents; failing those its expected value, unless that is a copula's.
static void offer_parents(Arena *arena, const ModelResult *result, GeometryList geometries,
                          const Quantity *response, LayerList *layers) {
  const size_t before = layers->count;
  bool on_copula = false;
  for (size_t k = 0; k < response->parents.count; k++) {
    const Quantity *parent = &result->compiled->quantities.items[response->parents.items[k]];
    const Variable *variable = quantity_variable(result->compiled->model, parent);
    on_copula = on_copula || (variable && variable->law.kind == LAW_COPULA);
    if (!parent->data && !parent->is_field) offer(arena, result, geometries, parent, layers);
  }
  if (layers->count == before && !on_copula) offer(arena, result, geometries, response, layers);
}

LayerList usual_layers(Arena *arena, const ModelResult *result, GeometryList geometries) {
  const Quantity *all = result->compiled->quantities.items;
  const Quantity *end = all + result->compiled->quantities.count;
  LayerList layers = {0};
  for (const Quantity *quantity = all; quantity < end; quantity++)
    if (is_response(quantity)) offer_parents(arena, result, geometries, quantity, &layers);
  for (const Quantity *quantity = all; quantity < end; quantity++)
    if (!quantity->data && (quantity->graph || quantity->is_field) && !quantity->per_row)
      offer(arena, result, geometries, quantity, &layers);
  for (const Quantity *quantity = all; quantity < end; quantity++)
    if (!quantity->data) offer(arena, result, geometries, quantity, &layers);
  return layers;
}
