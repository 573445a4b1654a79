// Keeps each field's precision, and computes it again only when its own parameters have moved.
#include "runtime/laplace/prior.h"

#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// Q + C'C, whose determinant is that of Q on the constrained subspace.
static PriorBlock projected_block(Arena *arena, const Field *field, size_t offset) {
  Arena *scratch = arena_child(arena);
  double *own = NEW(scratch, double, pattern_entries(&field->pattern));
  field_precision(field, (const double[]){1}, own);
  TripletList entries = {0};
  for (Index i = 0; i < field->size; i++)
    for (Index e = field->pattern.start[i]; e < field->pattern.start[i + 1]; e++)
      PUSH(scratch, entries, {i, field->pattern.column[e], own[e]});
  const Sparse *c = &field->constraints;
  for (size_t r = 0; r < c->pattern.rows; r++)
    for (Index e = c->pattern.start[r]; e < c->pattern.start[r + 1]; e++)
      for (Index f = c->pattern.start[r]; f < c->pattern.start[r + 1]; f++)
        PUSH(scratch, entries,
             {c->pattern.column[e], c->pattern.column[f], c->value[e] * c->value[f]});
  const PriorBlock block = {.offset = offset,
                            .precision = sparse_from_triplets(arena, field->size, field->size,
                                                              entries.items, entries.count),
                            .log_det = field_log_det(field_work_new(scratch, field), NULL)};
  arena_free(scratch);
  return block;
}

static PriorBlock block_of(Arena *arena, const Standardised *copy, size_t v) {
  const Variable *variable = &copy->original->variables.items[v];
  const Field *field = variable->law.field;
  if (field && field_is_projected(field)) return projected_block(arena, field, copy->offset[v]);
  const Pattern pattern =
      field ? field->pattern
            : pattern_identity(arena, node_length(copy->original, variable->value));
  PriorBlock block = {.offset = copy->offset[v],
                      .field = field,
                      .theta_node = variable->law.theta,
                      .values = NEW(arena, double, pattern_entries(&pattern))};
  block.precision = (Sparse){pattern, block.values};
  if (!field) {
    vector_fill(pattern.rows, 1, block.values);
    return block;
  }
  block.work = field_work_new(arena, field);
  block.theta = NEW(arena, double, field->theta_count);
  block.coefficients = NEW(arena, double, field->coefficient_count);
  block.log_det = NAN;
  return block;
}

Prior prior_new(Arena *arena, const Standardised *copy) {
  Prior prior = {0};
  for (size_t v = 0; v < copy->original->variables.count; v++)
    if (copy->parts[v] == PART_RANDOM_EFFECT) PUSH(arena, prior, block_of(arena, copy, v));
  return prior;
}

static void block_move(PriorBlock *block, State *original) {
  bool same = isfinite(block->log_det);
  for (size_t k = 0; k < block->field->theta_count; k++) {
    const double value = state_value(original, block->theta_node)[k];
    same = same && block->theta[k] == value;
    block->theta[k] = value;
  }
  if (same) return;
  field_coefficients(block->work, block->theta, block->coefficients);
  field_precision(block->field, block->coefficients, block->values);
  block->log_det = field_log_det(block->work, block->theta);
}

double prior_move(const Prior *prior, State *original) {
  double log_det = 0;
  for (size_t b = 0; b < prior->count; b++) {
    if (prior->items[b].field) block_move(&prior->items[b], original);
    log_det += prior->items[b].log_det;
  }
  return log_det;
}

void prior_multiply(const Prior *prior, size_t size, const double *x, double *out) {
  vector_fill(size, 0, out);
  for (size_t b = 0; b < prior->count; b++) {
    const PriorBlock *block = &prior->items[b];
    sparse_multiply(&block->precision, x + block->offset, out + block->offset);
  }
}

void prior_reverse(Arena *arena, const PriorBlock *block, const double *adjoint, double *gradient) {
  double *coefficients = NEW(arena, double, block->field->coefficient_count);
  field_precision_reverse(block->field, adjoint, coefficients);
  vector_fill(block->field->theta_count, 0, gradient);
  field_coefficients_reverse(block->work, block->theta, coefficients, gradient);
  field_log_det_reverse(block->work, block->theta, -1, gradient);
}
