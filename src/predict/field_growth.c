// Takes the growth of a Kronecker product apart into that of its factors, and puts it together.
#include "src/predict/field_growth.h"

IndexList growth_new_nodes(Arena *arena, FieldGrowth growth) {
  IndexList nodes = {0};
  for (Index i = 0; i < growth.larger->size; i++)
    if (growth.fitted_node[i] == NO_INDEX) PUSH(arena, nodes, i);
  return nodes;
}

static void add_factors(Arena *arena, FieldGrowth whole, GrowthFactor part,
                        GrowthFactorList *factors) {
  const Field *fitted = part.growth.fitted, *larger = part.growth.larger;
  if (fitted->factors[0] && larger->factors[0]) {
    add_factors(arena, whole,
                (GrowthFactor){{fitted->factors[0], larger->factors[0], NULL},
                               part.stride * larger->factors[1]->size,
                               part.fitted_stride * fitted->factors[1]->size,
                               part.first_theta},
                factors);
    part.growth = (FieldGrowth){fitted->factors[1], larger->factors[1], NULL};
    part.first_theta += fitted->factors[0]->theta_count;
    add_factors(arena, whole, part, factors);
    return;
  }
  Index *fitted_node = NEW(arena, Index, larger->size);
  // A node of the factor is fitted if any node of the product that has it is.
  for (size_t own = 0; own < larger->size; own++) {
    Index found = NO_INDEX;
    for (size_t first = own * part.stride; first < whole.larger->size;
         first += larger->size * part.stride)
      for (size_t i = first; found == NO_INDEX && i < first + part.stride; i++)
        found = whole.fitted_node[i];
    fitted_node[own] =
        found == NO_INDEX ? NO_INDEX : (Index)(found / part.fitted_stride % fitted->size);
  }
  part.growth.fitted_node = fitted_node;
  PUSH(arena, *factors, part);
}

GrowthFactorList growth_factors(Arena *arena, FieldGrowth growth) {
  GrowthFactorList factors = {0};
  add_factors(arena, growth, (GrowthFactor){growth, 1, 1, 0}, &factors);
  return factors;
}

FieldGrowth growth_product(Arena *arena, FieldGrowth a, FieldGrowth b) {
  const Field *larger = field_kronecker(arena, a.larger, b.larger);
  Index *fitted_node = NEW(arena, Index, larger->size);
  for (size_t i = 0; i < larger->size; i++) {
    const Index left = a.fitted_node[i / b.larger->size], right = b.fitted_node[i % b.larger->size];
    fitted_node[i] =
        left == NO_INDEX || right == NO_INDEX ? NO_INDEX : left * (Index)b.fitted->size + right;
  }
  return (FieldGrowth){field_kronecker(arena, a.fitted, b.fitted), larger, fitted_node};
}

FieldGrowth growth_of_none(Arena *arena, const Field *field) {
  Index *same = NEW(arena, Index, field->size);
  for (Index i = 0; i < field->size; i++)
    same[i] = i;
  return (FieldGrowth){field, field, same};
}
