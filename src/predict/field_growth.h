// A fitted field, and the larger one that new rows make of it. Values are for an sd of 1.
#ifndef TGM_PREDICT_FIELD_GROWTH_H
#define TGM_PREDICT_FIELD_GROWTH_H

#include "runtime/field/field.h"

typedef struct FieldGrowth {
  const Field *fitted, *larger;
  const Index *fitted_node; // of each node of the larger field, or NO_INDEX if it is new
} FieldGrowth;

static inline bool has_independent_nodes(const Field *field) {
  return field->structure && field->structure->layout == NODES_GROUPS;
}

IndexList growth_new_nodes(Arena *arena, FieldGrowth growth);

// One factor of a product that is no product itself.
typedef struct GrowthFactor {
  FieldGrowth growth;
  size_t stride, fitted_stride; // the product of the later factors' sizes
  size_t first_theta;
} GrowthFactor;
typedef LIST(GrowthFactor) GrowthFactorList;

// In order. A field that is no product is its only factor.
GrowthFactorList growth_factors(Arena *arena, FieldGrowth growth);

// The factor's node that a node of the larger product has.
static inline Index factor_node(const GrowthFactor *factor, size_t node) {
  return (Index)(node / factor->stride % factor->growth.larger->size);
}

FieldGrowth growth_product(Arena *arena, FieldGrowth a, FieldGrowth b);

// That of a field which gains no nodes.
FieldGrowth growth_of_none(Arena *arena, const Field *field);

#endif
