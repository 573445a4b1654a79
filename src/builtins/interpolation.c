// Carries the weights and the variances of a mesh through Kronecker products.
#include "src/builtins/interpolation.h"

#include "runtime/field/mesh_field.h"

static const Value *latent_of(const Value *structure) {
  const MeshInterpolation *interpolation = structure->structure->interpolation;
  return interpolation ? interpolation->latent : structure;
}

const Value *interpolated_structure(const CompileContext *ctx, Shape shape,
                                    const MeshInterpolation *interpolation) {
  StructureValue laid = *interpolation->latent->structure;
  laid.interpolation = COPY(ctx->arena, MeshInterpolation, interpolation, 1);
  Value *value = value_copy(ctx, interpolation->latent);
  value->shape = shape;
  value->structure = COPY(ctx->arena, StructureValue, &laid, 1);
  return value;
}

const Value *interpolated_product(const Call *call, const Value *a, const Value *b) {
  const Value *latent = structure_product(call, latent_of(a), latent_of(b));
  if (!latent || (latent_of(a) == a && latent_of(b) == b)) return latent;
  Shape shape = a->shape;
  shape_append(&shape, &b->shape);
  return interpolated_structure(call->ctx, shape, &(MeshInterpolation){latent, .factors = {a, b}});
}

// The element of factor k in each element of a product.
static IndexList factor_elements(Arena *arena, const MeshInterpolation *product, size_t k,
                                 const IndexList *elements) {
  const Index size = (Index)shape_size(&product->factors[1]->shape);
  IndexList own = {NEW(arena, Index, elements->count), elements->count, elements->count};
  for (size_t i = 0; i < elements->count; i++)
    own.items[i] = k == 0 ? elements->items[i] / size : elements->items[i] % size;
  return own;
}

// Each row is the Kronecker product of the factors' rows.
static void add_product_weights(const CompileContext *ctx, const MeshInterpolation *product,
                                const IndexList *elements, Arena *arena, TripletList *entries) {
  Sparse own[2];
  for (size_t k = 0; k < 2; k++) {
    const IndexList parts = factor_elements(arena, product, k, elements);
    own[k] = interpolation_weights(ctx, product->factors[k], &parts);
  }
  const Pattern *a = &own[0].pattern, *b = &own[1].pattern;
  for (Index i = 0; i < elements->count; i++)
    for (Index e = a->start[i]; e < a->start[i + 1]; e++)
      for (Index f = b->start[i]; f < b->start[i + 1]; f++)
        PUSH(arena, *entries,
             {i, a->column[e] * (Index)b->columns + b->column[f],
              own[0].value[e] * own[1].value[f]});
}

Sparse interpolation_weights(const CompileContext *ctx, const Value *structure,
                             const IndexList *elements) {
  const MeshInterpolation *interpolation = structure->structure->interpolation;
  Arena *scratch = arena_child(ctx->arena);
  TripletList entries = {0};
  if (!interpolation) {
    for (Index i = 0; i < elements->count; i++)
      PUSH(scratch, entries, {i, elements->items[i], 1});
  } else if (interpolation->factors[0]) {
    add_product_weights(ctx, interpolation, elements, scratch, &entries);
  } else {
    const Pattern *sites = &interpolation->weights.pattern;
    for (Index i = 0; i < elements->count; i++)
      for (Index e = sites->start[elements->items[i]]; e < sites->start[elements->items[i] + 1];
           e++)
        PUSH(scratch, entries, {i, sites->column[e], interpolation->weights.value[e]});
  }
  const Sparse weights =
      sparse_from_triplets(ctx->arena, elements->count, shape_size(&latent_of(structure)->shape),
                           entries.items, entries.count);
  arena_free(scratch);
  return weights;
}

// `field` is that of the structure's latent part.
static NodeId log_sd_of(const CompileContext *ctx, const Value *structure, const Field *field,
                        const IndexList *elements) {
  const MeshInterpolation *interpolation = structure->structure->interpolation;
  if (interpolation && interpolation->factors[0]) {
    NodeId own[2];
    for (size_t k = 0; k < 2; k++) {
      const IndexList parts = factor_elements(ctx->arena, interpolation, k, elements);
      own[k] = log_sd_of(ctx, interpolation->factors[k], field->factors[k], &parts);
    }
    return build_binary(ctx->model, FN_ADD, own[0], own[1]);
  }
  if (interpolation) field = mesh_field_at_sites(ctx->arena, field, &interpolation->weights);
  return build_gather(ctx->model, build_log_sd(ctx->model, field, structure->structure->theta),
                      elements->items, elements->count);
}

NodeId interpolation_log_sd(const CompileContext *ctx, const Value *structure,
                            const IndexList *elements) {
  return log_sd_of(ctx, structure, structure->structure->field, elements);
}
