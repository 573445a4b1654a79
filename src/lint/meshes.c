// Finds the names that are the ranges of fields on meshes.
#include "src/lint/meshes.h"

#include "runtime/field/mesh_field.h"
#include "src/graph/mesh/mesh_text.h"

static bool is_listed(const MeshRanges *ranges, const Quantity *quantity, size_t element) {
  for (size_t k = 0; k < ranges->count; k++)
    if (ranges->items[k].quantity == quantity && ranges->items[k].element == element) return true;
  return false;
}

MeshRanges mesh_ranges(Arena *arena, const Compiled *compiled) {
  const Model *model = compiled->model;
  MeshRanges ranges = {0};
  for (size_t v = 0; v < model->variables.count; v++) {
    const Law *law = &model->variables.items[v].law;
    size_t position = 0;
    const Mesh *mesh = field_mesh(law->field, &position);
    if (!mesh) continue;
    const NodeElement range = node_source(model, law->theta, position);
    for (size_t q = 0; q < compiled->quantities.count; q++) {
      const Quantity *quantity = &compiled->quantities.items[q];
      if (quantity->node == range.node && !is_listed(&ranges, quantity, range.element))
        PUSH(arena, ranges, {mesh, quantity, range.element});
    }
  }
  return ranges;
}

const char *mesh_range_warning(Arena *arena, const MeshRange *range, double estimate) {
  const char *misfit = mesh_misfit(arena, range->mesh, estimate);
  return misfit ? arena_format(arena, "%s is about %.3g, and %s",
                               quantity_element_name(arena, range->quantity, range->element),
                               estimate, misfit)
                : NULL;
}
