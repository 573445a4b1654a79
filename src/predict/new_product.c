// Krigs a product one layer at a time. A layer is a node of the other factors, such as a year.
//
// The covariance is separable, so every layer has the same kriging weights, and a new site's errors
// have, across the layers, the law of the other factors. New layers are first drawn at the fitted
// sites. The larger product's own precision is never used.
#include "src/predict/new_product.h"

#include "runtime/math/cholesky.h"
#include "runtime/math/vector.h"
#include "src/predict/new_sites.h"

#include <math.h>

// Draws all the nodes of a larger field.
typedef struct Completion {
  FieldGrowth growth;
  IndexList nodes; // the new ones
  NewField *field; // NULL if there are none
  double *drawn, *values;
} Completion;

struct NewProduct {
  Arena *arena;
  const IndexList *nodes;
  GrowthFactor space;
  Completion *layers;
  Completion *layers_at_sites; // of the fitted sites; made when first needed
  FieldWork *layer_work;
  IndexList sites;  // the new ones among the nodes
  Index *site_rank; // by site of the larger process: its place among those
  bool *is_kriged;  // by layer
  NewSites *kriging;
  size_t theta_count;
  double *theta;                           // the layers', and then the process's
  double *given, *series, *noise, *kriged; // by layer, and then by site

  // For new_product_law.
  ProcessWork *covariance;
  Cholesky *layer_factor;
  IndexList terms;
  LIST(double) weights;
};

static Completion *completion_new(Arena *arena, FieldGrowth growth) {
  Completion *self = NEW(arena, Completion, 1);
  *self = (Completion){growth, growth_new_nodes(arena, growth),
                       .drawn = NEW(arena, double, growth.larger->size),
                       .values = NEW(arena, double, growth.larger->size)};
  if (self->nodes.count > 0) self->field = new_field_new(arena, growth, &self->nodes, true);
  return self;
}

static const double *complete(Completion *self, const double *theta, const double *given,
                              gsl_rng *rng) {
  if (self->field && !new_field_draw(self->field, theta, given, rng, self->drawn)) return NULL;
  for (size_t i = 0, k = 0; i < self->growth.larger->size; i++) {
    const Index before = self->growth.fitted_node[i];
    self->values[i] = before == NO_INDEX ? self->drawn[k++] : given[before];
  }
  return self->values;
}

static bool gains_sites(FieldGrowth growth) {
  return growth.larger->process && growth.larger->size > growth.fitted->size;
}

bool product_gains_sites(Arena *arena, FieldGrowth growth) {
  if (!growth.larger->factors[0]) return false;
  const GrowthFactorList factors = growth_factors(arena, growth);
  for (size_t k = 0; k < factors.count; k++)
    if (gains_sites(factors.items[k].growth)) return true;
  return false;
}

static size_t layer_of(const NewProduct *product, size_t node) {
  const size_t stride = product->space.stride;
  return node / (stride * product->space.growth.larger->size) * stride + node % stride;
}

// The node of the fitted product that has this fitted layer and site.
static Index fitted_node_at(const NewProduct *product, size_t layer, size_t site) {
  const size_t stride = product->space.fitted_stride;
  return (Index)((layer / stride * product->space.growth.fitted->size + site) * stride +
                 layer % stride);
}

static void find_new_sites(NewProduct *product) {
  const FieldGrowth space = product->space.growth;
  bool *listed = NEW(product->arena, bool, space.larger->size);
  for (size_t k = 0; k < product->nodes->count; k++) {
    const Index node = product->nodes->items[k], site = factor_node(&product->space, node);
    if (space.fitted_node[site] != NO_INDEX) continue;
    product->is_kriged[layer_of(product, node)] = true;
    if (listed[site]) continue;
    listed[site] = true;
    product->site_rank[site] = (Index)product->sites.count;
    PUSH(product->arena, product->sites, site);
  }
}

NewProduct *new_product_new(Arena *arena, FieldGrowth growth, const IndexList *nodes) {
  const GrowthFactorList factors = growth_factors(arena, growth);
  const GrowthFactor *space = factors.items;
  while (!gains_sites(space->growth))
    space++;
  FieldGrowth layers = factors.items[space == factors.items].growth;
  for (size_t k = 1 + (space == factors.items); k < factors.count; k++)
    if (&factors.items[k] != space) layers = growth_product(arena, layers, factors.items[k].growth);
  NewProduct *product = NEW(arena, NewProduct, 1);
  *product = (NewProduct){arena,
                          nodes,
                          *space,
                          completion_new(arena, layers),
                          .layer_work = field_work_new(arena, layers.fitted),
                          .site_rank = NEW(arena, Index, space->growth.larger->size),
                          .is_kriged = NEW(arena, bool, layers.larger->size),
                          .theta_count = growth.fitted->theta_count,
                          .theta = NEW(arena, double, growth.fitted->theta_count),
                          .given = NEW(arena, double, growth.fitted->size),
                          .series = NEW(arena, double, layers.fitted->size)};
  find_new_sites(product);
  product->kriging = new_sites_new(arena, space->growth, &product->sites, true);
  product->noise = NEW(arena, double, layers.larger->size * product->sites.count);
  product->kriged = NEW(arena, double, layers.larger->size * product->sites.count);
  return product;
}

// Returns the process's part.
static const double *take_theta(NewProduct *product, const double *theta) {
  const size_t first = product->space.first_theta,
               count = product->space.growth.fitted->theta_count;
  const size_t rest = product->theta_count - count;
  vector_copy(first, theta, product->theta);
  vector_copy(rest - first, theta + first + count, product->theta + first);
  vector_copy(count, theta + first, product->theta + rest);
  return product->theta + rest;
}

// By layer of the larger field, and then by fitted site.
static const double *draw_at_fitted_sites(NewProduct *product, const double *given, gsl_rng *rng) {
  const FieldGrowth layers = product->layers->growth;
  const Field *space = product->space.growth.fitted;
  for (size_t layer = 0; layer < layers.fitted->size; layer++)
    for (size_t site = 0; site < space->size; site++)
      product->given[layer * space->size + site] = given[fitted_node_at(product, layer, site)];
  if (!product->layers->field) return product->given;
  if (!product->layers_at_sites)
    product->layers_at_sites =
        completion_new(product->arena, growth_product(product->arena, layers,
                                                      growth_of_none(product->arena, space)));
  return complete(product->layers_at_sites, product->theta, product->given, rng);
}

static bool draw_noise(NewProduct *product, gsl_rng *rng) {
  const size_t count = product->sites.count;
  for (size_t k = 0; k < count; k++) {
    if (!field_draw(product->layer_work, product->theta, rng, product->series)) return false;
    const double *series = complete(product->layers, product->theta, product->series, rng);
    if (!series) return false;
    for (size_t layer = 0; layer < product->layers->growth.larger->size; layer++)
      product->noise[layer * count + k] = series[layer];
  }
  return true;
}

bool new_product_draw(NewProduct *product, const double *theta, const double *given, gsl_rng *rng,
                      double *out) {
  const FieldGrowth space = product->space.growth;
  const size_t count = product->sites.count, fitted = space.fitted->size;
  const double *space_theta = take_theta(product, theta);
  const double *known = draw_at_fitted_sites(product, given, rng);
  if (!known || !draw_noise(product, rng)) return false;
  for (size_t layer = 0; layer < product->layers->growth.larger->size; layer++)
    if (product->is_kriged[layer] &&
        !new_sites_extend(product->kriging, space_theta, known + layer * fitted,
                          product->noise + layer * count, product->kriged + layer * count))
      return false;
  for (size_t k = 0; k < product->nodes->count; k++) {
    const Index node = product->nodes->items[k], site = factor_node(&product->space, node);
    const size_t layer = layer_of(product, node);
    out[k] = space.fitted_node[site] == NO_INDEX
                 ? product->kriged[layer * count + product->site_rank[site]]
                 : known[layer * fitted + space.fitted_node[site]];
  }
  return true;
}

static bool factor_layers(NewProduct *product) {
  Arena *arena = product->arena;
  const Field *field = product->layers->growth.fitted;
  double *coefficients = NEW(arena, double, field->coefficient_count);
  double *precision = NEW(arena, double, pattern_entries(&field->pattern));
  field_coefficients(product->layer_work, product->theta, coefficients);
  field_precision(field, coefficients, precision);
  Cholesky *factor =
      cholesky_new(arena, cholesky_analyse(arena, &field->pattern, &field->constraints, NULL));
  if (cholesky_factor(factor, precision)) product->layer_factor = factor;
  return product->layer_factor != NULL;
}

// The variance of a layer's kriged part, under the law of the fitted layers.
static double explained_variance(NewProduct *product, KrigingWeights layer) {
  const size_t size = product->layers->growth.fitted->size;
  if (!product->layer_factor && !factor_layers(product)) return NAN;
  vector_fill(size, 0, product->series);
  vector_scatter_add(layer.count, layer.weight, layer.site, product->series);
  cholesky_transform_gradient(product->layer_factor, product->series, product->series);
  return vector_dot(size, product->series, product->series);
}

static KrigingWeights law_of_fitted(const Index *node) {
  static const double whole = 1;
  return (KrigingWeights){1, node, &whole, 0};
}

static KrigingWeights law_of_layer(NewProduct *product, size_t layer) {
  const Completion *layers = product->layers;
  if (layers->growth.fitted_node[layer] != NO_INDEX)
    return law_of_fitted(&layers->growth.fitted_node[layer]);
  size_t position = 0;
  while (layers->nodes.items[position] != layer)
    position++;
  return new_field_law(layers->field, product->theta, position);
}

// The weights are the products of the factors'. What they leave is the layer's own error, at the
// site's whole variance, and the site's own error in the rest of the layer.
KrigingWeights new_product_law(NewProduct *product, const double *theta, size_t position) {
  const FieldGrowth space = product->space.growth;
  const Index node = product->nodes->items[position], at = factor_node(&product->space, node);
  const double *space_theta = take_theta(product, theta);
  if (!product->covariance)
    product->covariance = process_work_new(product->arena, space.fitted->process);
  if (!process_move(product->covariance, space_theta)) return (KrigingWeights){.variance = NAN};
  const KrigingWeights layer = law_of_layer(product, layer_of(product, node));
  const KrigingWeights site =
      space.fitted_node[at] == NO_INDEX
          ? new_sites_law(product->kriging, space_theta, product->site_rank[at])
          : law_of_fitted(&space.fitted_node[at]);
  product->terms.count = product->weights.count = 0;
  for (size_t a = 0; a < layer.count; a++)
    for (size_t b = 0; b < site.count; b++) {
      PUSH(product->arena, product->terms, fitted_node_at(product, layer.site[a], site.site[b]));
      PUSH(product->arena, product->weights, layer.weight[a] * site.weight[b]);
    }
  const double variance =
      layer.variance * process_variance(product->covariance, &space.larger->process->sites[at]) +
      explained_variance(product, layer) * site.variance;
  return (KrigingWeights){product->terms.count, product->terms.items, product->weights.items,
                          variance};
}
