// Hands a field's new nodes to the method for its kind.
#include "src/predict/new_field.h"

#include "runtime/base/random.h"
#include "src/predict/new_nodes.h"
#include "src/predict/new_product.h"
#include "src/predict/new_sites.h"

struct NewField {
  const IndexList *nodes;
  // It has one of these, unless its nodes are independent.
  NewSites *sites;
  NewProduct *product;
  NewNodes *sparse;
  double *noise;
};

NewField *new_field_new(Arena *arena, FieldGrowth growth, const IndexList *nodes, bool joint) {
  NewField *field = NEW(arena, NewField, 1);
  *field = (NewField){nodes, .noise = NEW(arena, double, nodes->count)};
  if (growth.larger->process)
    field->sites = new_sites_new(arena, growth, nodes, joint);
  else if (product_gains_sites(arena, growth))
    field->product = new_product_new(arena, growth, nodes);
  else if (!has_independent_nodes(growth.larger))
    field->sparse = new_nodes_new(arena, growth);
  return field;
}

bool new_field_draw(NewField *field, const double *theta, const double *given, gsl_rng *rng,
                    double *out) {
  const IndexList *nodes = field->nodes;
  if (field->product) return new_product_draw(field->product, theta, given, rng, out);
  if (field->sparse) {
    const double *whole = new_nodes_draw(field->sparse, theta, given, rng);
    for (size_t k = 0; whole && k < nodes->count; k++)
      out[k] = whole[nodes->items[k]];
    return whole != NULL;
  }
  double *noise = field->sites ? field->noise : out;
  for (size_t k = 0; k < nodes->count; k++)
    noise[k] = random_normal(rng);
  return !field->sites || new_sites_extend(field->sites, theta, given, noise, out);
}

KrigingWeights new_field_law(NewField *field, const double *theta, size_t position) {
  if (field->sites) return new_sites_law(field->sites, theta, position);
  if (field->product) return new_product_law(field->product, theta, position);
  if (field->sparse) return new_nodes_law(field->sparse, theta, field->nodes->items[position]);
  return (KrigingWeights){.variance = 1};
}

bool growth_is_coherent(Arena *arena, FieldGrowth growth, const double *theta) {
  if (growth.larger->process)
    return growth.larger->process->class_count == growth.fitted->process->class_count;
  if (!product_gains_sites(arena, growth))
    return new_nodes_are_coherent(new_nodes_new(arena, growth), theta);
  const GrowthFactorList factors = growth_factors(arena, growth);
  for (size_t k = 0; k < factors.count; k++)
    if (!growth_is_coherent(arena, factors.items[k].growth, theta + factors.items[k].first_theta))
      return false;
  return true;
}
