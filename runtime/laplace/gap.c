// Cuts the missing nodes' rows out of a field's precision.
#include "runtime/laplace/gap.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/math/pattern_builder.h"

Gap *gap_new(Arena *arena, const Standardised *copy, size_t variable) {
  const Variable *missing = &copy->original->variables.items[variable], *observed = missing + 1;
  const Pattern *whole = &missing->law.field->pattern;
  const size_t count = node_length(copy->original, missing->unknown);
  Index *rank = NEW(arena, Index, whole->rows); // by node: 1 + its place in x, or 0
  for (Index i = 0; i < count; i++)
    rank[missing->element[i]] = i + 1;
  PatternBuilder builder = builder_new(arena, count);
  IndexList entries = {0};
  for (size_t i = 0; i < count; i++) {
    const Index node = missing->element[i];
    for (Index e = whole->start[node]; e < whole->start[node + 1]; e++) {
      if (rank[whole->column[e]] == 0) continue;
      builder_add(&builder, rank[whole->column[e]] - 1);
      PUSH(arena, entries, e);
    }
    builder_end_row(&builder);
  }
  const Gap gap = {copy,
                   missing,
                   model_node(state_model(copy->state), copy->image[observed->terms[0]]),
                   builder_pattern(&builder),
                   entries.items,
                   NEW(arena, double, pattern_entries(whole)),
                   NEW(arena, double, count)};
  return COPY(arena, Gap, &gap, 1);
}

static double sd_at(const Gap *gap, size_t i) {
  return state_element(gap->copy->state, gap->copy->image[gap->missing->law.sd],
                       gap->missing->element[i], 1);
}

// The energy reads the field over its sd, and then the coefficients.
void gap_move(Gap *gap, double *precision) {
  const Field *field = gap->missing->law.field;
  State *state = gap->copy->state;
  field_precision(field, state_value(state, gap->energy->inputs[1]), gap->whole);
  const Sparse whole = {field->pattern, gap->whole};
  const double *standard = state_value(state, gap->energy->inputs[0]);
  for (size_t i = 0; i < gap->pattern.rows; i++) {
    const double sd = sd_at(gap, i);
    gap->pull[i] = sparse_row_product(&whole, gap->missing->element[i], standard) / sd;
    for (Index e = gap->pattern.start[i]; e < gap->pattern.start[i + 1]; e++)
      precision[e] = gap->whole[gap->entry[e]] / (sd * sd_at(gap, gap->pattern.column[e]));
  }
}
