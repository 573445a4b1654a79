// Assembles H, and factors it under the constraints of the intrinsic fields.
#include "runtime/laplace/system.h"

#include "runtime/math/cholesky.h"
#include "runtime/math/congruence.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

struct System {
  const Sparse *design;
  const Prior *prior;
  const RowPairList *pairs;
  Pattern pattern, weight_pattern; // of H and of W
  double *weights;                 // W's entries
  Pattern by_column;               // the design's transpose,
  const Index *in_design;          // with each entry's place in the design
  CongruenceShape shape;
  Congruence *congruence;
  const Index **prior_entries; // by effect: the entry of H for each of its precision's
  const CholeskyPlan *plan;
  Cholesky *factor;
  double *values; // of H, and after system_invert of S
  double *row;    // scratch, zero between uses
  const bool *held;
};

// The effects lie end to end, after the fixed ones.
static Pattern pattern_of(Arena *arena, const Pattern *design, const Prior *prior, size_t size) {
  Arena *scratch = arena_child(arena);
  const Pattern by_column = pattern_transpose(scratch, design, NULL);
  PatternBuilder builder = builder_new(scratch, size);
  for (Index j = 0, started = 0; j < size; j++) {
    builder_add(&builder, j);
    for (Index f = by_column.start[j]; f < by_column.start[j + 1]; f++)
      for (Index e = design->start[by_column.column[f]]; e < design->start[by_column.column[f] + 1];
           e++)
        if (design->column[e] < size) builder_add(&builder, design->column[e]);
    while (started < prior->count && prior->items[started].offset <= j)
      started++;
    if (started > 0) {
      const EffectPrior *effect = &prior->items[started - 1];
      const Pattern *own = &effect->precision.pattern;
      for (Index e = own->start[j - effect->offset]; e < own->start[j - effect->offset + 1]; e++)
        builder_add(&builder, effect->offset + own->column[e]);
    }
    builder_end_row(&builder);
  }
  const Pattern pattern = pattern_copy(arena, builder_pattern(&builder));
  arena_free(scratch);
  return pattern;
}

static const Index *entries_of(Arena *arena, const Pattern *whole, const EffectPrior *effect) {
  const Pattern *own = &effect->precision.pattern;
  Index *entries = NEW(arena, Index, pattern_entries(own));
  for (size_t i = 0; i < own->rows; i++)
    for (Index e = own->start[i], at = whole->start[effect->offset + i]; e < own->start[i + 1];
         e++) {
      while (whole->column[at] < effect->offset + own->column[e])
        at++;
      entries[e] = at;
    }
  return entries;
}

static Pattern weight_pattern_of(Arena *arena, size_t rows, const RowPairList *pairs) {
  Arena *scratch = arena_child(arena);
  TripletList cells = {0};
  for (Index i = 0; i < rows; i++)
    PUSH(scratch, cells, {i, i, 0});
  for (size_t p = 0; p < pairs->count; p++) {
    const RowPair *pair = &pairs->items[p];
    PUSH(scratch, cells, {pair->a, pair->b, 0});
    PUSH(scratch, cells, {pair->b, pair->a, 0});
  }
  const Pattern pattern = pattern_copy(
      arena, sparse_from_triplets(scratch, rows, rows, cells.items, cells.count).pattern);
  arena_free(scratch);
  return pattern;
}

// The rows of a pair share their pattern, so A' A has that of A' W A.
System *system_new(Arena *arena, const Sparse *design, const RowPairList *pairs, const Prior *prior,
                   size_t size, size_t border) {
  System *system = NEW(arena, System, 1);
  *system = (System){design,
                     prior,
                     pairs,
                     pattern_of(arena, &design->pattern, prior, size),
                     weight_pattern_of(arena, design->pattern.rows, pairs),
                     .prior_entries = NEW(arena, const Index *, prior->count),
                     .row = NEW(arena, double, design->pattern.columns)};
  system->weights = NEW(arena, double, pattern_entries(&system->weight_pattern));
  system->by_column = pattern_transpose(arena, &design->pattern, &system->in_design);
  system->shape = congruence_shape(arena, &design->pattern, &system->pattern);
  system->congruence = congruence_new(arena, &system->shape, &system->weight_pattern, true);
  RowStack stack = {0};
  for (size_t k = 0; k < prior->count; k++) {
    const EffectPrior *effect = &prior->items[k];
    system->prior_entries[k] = entries_of(arena, &system->pattern, effect);
    if (effect->field) row_stack_add(arena, &stack, &effect->field->constraints, effect->offset);
  }
  const Sparse constraints = row_stack_matrix(arena, &stack, size);
  system->plan = cholesky_analyse_bordered(arena, &system->pattern, &constraints, border);
  system->factor = cholesky_new(arena, system->plan);
  system->values = NEW(arena, double, pattern_entries(&system->pattern));
  return system;
}

double system_flops(const System *system) {
  return cholesky_flops(system->plan);
}

static void gather_weights(System *system, const double *weight, const double *cross_weight) {
  const Pattern *pattern = &system->weight_pattern;
  for (size_t i = 0; i < pattern->rows; i++)
    system->weights[pattern_find(pattern, i, i)] = weight[i];
  for (size_t p = 0; p < system->pairs->count; p++) {
    const RowPair pair = system->pairs->items[p];
    system->weights[pattern_find(pattern, pair.a, pair.b)] =
        system->weights[pattern_find(pattern, pair.b, pair.a)] = cross_weight ? cross_weight[p] : 0;
  }
}

// A held element gets a row and a column of the identity.
bool system_factor(System *system, const double *weight, const double *cross_weight,
                   const bool *held) {
  const Pattern *pattern = &system->pattern;
  system->held = held;
  vector_fill(pattern_entries(pattern), 0, system->values);
  gather_weights(system, weight, cross_weight);
  congruence_add(system->congruence, system->design->value, system->weights, system->values);
  for (size_t k = 0; k < system->prior->count; k++) {
    const Sparse *own = &system->prior->items[k].precision;
    vector_scatter_add(pattern_entries(&own->pattern), own->value, system->prior_entries[k],
                       system->values);
  }
  for (size_t j = 0; j < pattern->rows; j++)
    for (Index e = pattern->start[j]; held[j] && e < pattern->start[j + 1]; e++)
      system->values[e] = system->values[system->shape.mirror[e]] = pattern->column[e] == j;
  return cholesky_factor(system->factor, system->values);
}

void system_hold_border(System *system, bool held) {
  cholesky_hold_border(system->factor, held);
}

double system_log_det(const System *system) {
  return cholesky_log_det(system->factor);
}

static void clear_held(const System *system, double *x) {
  for (size_t j = 0; j < system->pattern.rows; j++)
    if (system->held[j]) x[j] = 0;
}

void system_solve(System *system, const double *g, double *out) {
  cholesky_solve(system->factor, g, out);
  clear_held(system, out);
}

double system_form(System *system, double *g) {
  clear_held(system, g);
  cholesky_transform_gradient(system->factor, g, g);
  return vector_dot(system->pattern.rows, g, g);
}

void system_draw(System *system, gsl_rng *rng, double *out) {
  cholesky_draw(system->factor, rng, out);
  clear_held(system, out);
}

void system_invert(System *system) {
  cholesky_selected_inverse(system->factor, system->values);
  for (size_t j = 0; j < system->pattern.rows; j++)
    if (system->held[j]) system->values[pattern_find(&system->pattern, j, j)] = 0;
}

double system_inverse_entry(const System *system, size_t row, size_t column) {
  const Index e = pattern_find(&system->pattern, row, column);
  return e == NO_INDEX ? NAN : system->values[e];
}

static void spread_row(System *system, size_t j, bool clear) {
  for (Index e = system->pattern.start[j]; e < system->pattern.start[j + 1]; e++)
    system->row[system->pattern.column[e]] = clear ? 0 : system->values[e];
}

void system_design_product(System *system, double *out) {
  const Pattern *by_column = &system->by_column;
  for (size_t j = 0; j < system->pattern.rows; j++) {
    spread_row(system, j, false);
    for (Index f = by_column->start[j]; f < by_column->start[j + 1]; f++)
      out[system->in_design[f]] =
          sparse_row_product(system->design, by_column->column[f], system->row);
    spread_row(system, j, true);
  }
}

void system_effect_inverse(const System *system, size_t effect, double *out) {
  vector_gather(pattern_entries(&system->prior->items[effect].precision.pattern), system->values,
                system->prior_entries[effect], out);
}
