// The symbolic analysis of a sparse factor: orders A, and places the multipliers among its rows.
#include "runtime/math/cholesky_plan.h"

#include "runtime/math/echelon.h"
#include "runtime/math/pattern_builder.h"

#include <math.h>

// K's lower triangle, which is all that CHOLMOD reads, lies within the rows of A and then of E.
static Pattern stacked(Arena *arena, const Pattern *a, const Pattern *e) {
  PatternBuilder builder = builder_new(arena, a->rows + e->rows);
  for (size_t i = 0; i < builder.columns; i++) {
    builder_add_row(&builder, i < a->rows ? a : e, i < a->rows ? i : i - a->rows);
    builder_end_row(&builder);
  }
  return builder_pattern(&builder);
}

// A coordinate that is fixed at 0 would leave its multiplier a zero pivot, and so goes first.
static const Index *with_multipliers(Arena *arena, const Index *order, const Echelon *echelon) {
  const Pattern *e = &echelon->rows.pattern;
  IndexList merged = {0};
  for (Index j = 0, r = 0; j < e->columns; j++) {
    const bool is_pivot = r < e->rows && echelon->pivot[r] == j;
    if (is_pivot && !echelon->fixed[r]) PUSH(arena, merged, (Index)e->columns + r);
    PUSH(arena, merged, order[j]);
    if (is_pivot && echelon->fixed[r]) PUSH(arena, merged, (Index)e->columns + r);
    r += is_pivot;
  }
  return merged.items;
}

static void place_columns(Arena *arena, CholeskyPlan *plan, const Index *order) {
  Index *column = NEW(arena, Index, plan->shape.size), *z_column = NEW(arena, Index, plan->size);
  for (Index j = 0; j < plan->shape.size; j++) {
    column[order[j]] = j;
    if (order[j] < plan->size)
      z_column[j - plan->multipliers.count] = j;
    else
      PUSH(arena, plan->multipliers, j);
  }
  plan->x_column = column;
  plan->z_column = z_column;
}

static void place_entries(Arena *arena, CholeskyPlan *plan, const Pattern *k) {
  const Supernodes *shape = &plan->shape;
  Index *position = NEW(arena, Index, plan->entries);
  StoredEntries *of_matrix = NEW(arena, StoredEntries, shape->branch_count);
  StoredEntries *of_constraints = NEW(arena, StoredEntries, shape->branch_count);
  for (size_t i = 0; i < k->rows; i++)
    for (Index e = k->start[i]; e < k->start[i + 1]; e++) {
      const Index at = supernodes_position(shape, plan->x_column[i], plan->x_column[k->column[e]]);
      if (i < plan->size) position[e] = at;
      if (k->column[e] > i) continue;
      size_t b = 0;
      while (shape->branches[b].value_end <= at)
        b++;
      if (i < plan->size)
        PUSH(arena, of_matrix[b], {e, at});
      else
        PUSH(arena, of_constraints[b], {e - (Index)plan->entries, at});
    }
  plan->position = position;
  plan->of_matrix = of_matrix;
  plan->of_constraints = of_constraints;
}

static void place_normals(Arena *arena, Arena *scratch, CholeskyPlan *plan) {
  const Supernodes *shape = &plan->shape;
  Index *multiplier = NEW(scratch, Index, shape->size);
  for (Index r = 0; r < plan->multipliers.count; r++)
    multiplier[plan->multipliers.items[r]] = r;
  TripletList entries = {0};
  for (const Supernode *node = shape->nodes; node < shape->nodes + shape->count; node++)
    for (size_t a = 0; a < node->height; a++)
      for (Index c = 0; shape->sign[node->row[a]] < 0 && c < a && c < node->width; c++)
        PUSH(scratch, entries,
             {multiplier[node->row[a]], node->first + c,
              (double)(node->value + (size_t)c * node->stride + a)});
  const Sparse rows = sparse_from_triplets(scratch, plan->multipliers.count, shape->size,
                                           entries.items, entries.count);
  Index *position = NEW(arena, Index, entries.count);
  for (size_t e = 0; e < entries.count; e++)
    position[e] = (Index)rows.value[e];
  plan->normals = pattern_copy(arena, rows.pattern);
  plan->normal_position = position;
}

// With A = I, |det K| = det(E E').
static double log_gram(Arena *arena, const CholeskyPlan *plan, const Pattern *pattern) {
  double *identity = NEW(arena, double, plan->entries);
  for (size_t i = 0; i < plan->size; i++)
    identity[pattern_find(pattern, i, i)] = 1;
  Cholesky *factor = cholesky_new(arena, plan);
  return cholesky_factor(factor, identity) ? cholesky_log_det(factor) : NAN;
}

static CholeskyPlan *plan_of(Arena *arena, Arena *scratch, const Pattern *pattern,
                             const Sparse *constraints, Ordering ordering) {
  CholeskyPlan *plan = NEW(arena, CholeskyPlan, 1);
  *plan = (CholeskyPlan){.size = pattern->rows, .entries = pattern_entries(pattern)};
  Pattern k = *pattern;
  if (constraints && constraints->pattern.rows > 0) {
    const Echelon echelon = echelon_of(arena, constraints, ordering.order);
    plan->constraints = echelon.rows;
    k = stacked(scratch, pattern, &echelon.rows.pattern);
    ordering = ordering_given(scratch, &k, with_multipliers(scratch, ordering.order, &echelon));
  }
  plan->shape = supernodes_new(arena, &ordering, plan->size);
  place_columns(arena, plan, ordering.order);
  place_entries(arena, plan, &k);
  place_normals(arena, scratch, plan);
  if (plan->multipliers.count > 0) plan->log_gram = log_gram(scratch, plan, pattern);
  return plan;
}

const CholeskyPlan *cholesky_analyse(Arena *arena, const Pattern *pattern,
                                     const Sparse *constraints, const Index *order) {
  Arena *scratch = arena_child(arena);
  const CholeskyPlan *plan =
      plan_of(arena, scratch, pattern, constraints, ordering_best(scratch, pattern, order));
  arena_free(scratch);
  return plan;
}

// The best order of the other coordinates, and then the border backwards, as an intercept comes
// first and meets everything.
static const Index *border_last(Arena *arena, const Pattern *pattern, size_t border) {
  const size_t rest = pattern->rows - border;
  PatternBuilder builder = builder_new(arena, rest);
  for (size_t i = border; i < pattern->rows; i++) {
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      if (pattern->column[e] >= border) builder_add(&builder, pattern->column[e] - (Index)border);
    builder_end_row(&builder);
  }
  const Pattern inner = builder_pattern(&builder);
  const Index *best = rest > 0 ? ordering_best(arena, &inner, NULL).order : NULL;
  Index *order = NEW(arena, Index, pattern->rows);
  for (size_t j = 0; j < pattern->rows; j++)
    order[j] = (Index)(j < rest ? border + best[j] : pattern->rows - 1 - j);
  return order;
}

const CholeskyPlan *cholesky_analyse_bordered(Arena *arena, const Pattern *pattern,
                                              const Sparse *constraints, size_t border) {
  if (border == 0) return cholesky_analyse(arena, pattern, constraints, NULL);
  Arena *scratch = arena_child(arena);
  CholeskyPlan *plan =
      plan_of(arena, scratch, pattern, constraints,
              ordering_given(scratch, pattern, border_last(scratch, pattern, border)));
  plan->border = border;
  arena_free(scratch);
  return plan;
}

size_t cholesky_rank(const CholeskyPlan *plan) {
  return plan->size - plan->multipliers.count;
}

double cholesky_flops(const CholeskyPlan *plan) {
  double flops = 0;
  for (size_t s = 0; s < plan->shape.count; s++)
    for (size_t j = 0; j < plan->shape.nodes[s].width; j++)
      flops += pow((double)(plan->shape.nodes[s].height - j), 2);
  return flops;
}
