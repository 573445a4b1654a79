// The variances g'Sg of many sums g'x. Each g joins the design as a row of weight 0, which leaves H
// as it is but puts the entries that g needs on its pattern, where the selected inverse finds them.
#include "runtime/laplace/marginal_fit.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

#include <math.h>

// The terms of some sums, end to end.
typedef struct Sums {
  const Element *terms;
  const Index *ends;
  size_t count;
} Sums;

static size_t first_term(Sums sums, size_t k) {
  return k > 0 ? sums.ends[k - 1] : 0;
}

// With f the flops of a factorisation and n the size of x, a solve costs up to about sqrt(f n).
// Ordering, factoring and inverting cost some multiple of f, and a sum the square of its length.
static bool is_cheaper_together(const Problem *problem, Sums sums) {
  const double flops = system_flops(problem->inner->system), size = (double)problem->size;
  double together = 10 * flops + 5000 * size;
  for (size_t k = 0; k < sums.count; k++)
    together += 100 * pow((double)(sums.ends[k] - first_term(sums, k)), 2);
  return together < (double)sums.count * (sqrt(flops * size) + 10 * size);
}

static Sparse design_with_sums(Arena *arena, const Problem *problem, Sums sums) {
  const Sparse *design = &problem->likelihood->design;
  const Standardised *copy = problem->likelihood->copy;
  const Pattern *affine = &copy->affine->pattern;
  TripletList cells = {0};
  for (Index i = 0; i < design->pattern.rows; i++)
    for (Index e = design->pattern.start[i]; e < design->pattern.start[i + 1]; e++)
      PUSH(arena, cells, {i, design->pattern.column[e], design->value[e]});
  for (size_t k = 0; k < sums.count; k++)
    for (size_t t = first_term(sums, k); t < sums.ends[k]; t++) {
      const Element term = sums.terms[t];
      const Part part = problem->parts[term.variable];
      if (part != PART_FIXED_EFFECT && part != PART_RANDOM_EFFECT) continue;
      const size_t row = standardised_row(copy, term.variable, term.element);
      for (Index e = affine->start[row]; e < affine->start[row + 1]; e++)
        PUSH(
            arena, cells,
            {(Index)(design->pattern.rows + k), affine->column[e], term.value * copy->jacobian[e]});
    }
  return sparse_from_triplets(arena, design->pattern.rows + sums.count, design->pattern.columns,
                              cells.items, cells.count);
}

static bool find_together(Arena *arena, const Problem *problem, Sums sums, double *out) {
  const InnerProblem *inner = problem->inner;
  const Sparse design = design_with_sums(arena, problem, sums);
  const size_t observed = design.pattern.rows - sums.count;
  double *weight = NEW(arena, double, design.pattern.rows);
  vector_copy(observed, inner->weight, weight);
  System *system =
      system_new(arena, &design, &problem->likelihood->pairs, inner->prior, inner->size, 0);
  if (!system_factor(system, weight, inner->cross_weight, inner->held)) return false;
  system_invert(system);
  double *product = NEW(arena, double, pattern_entries(&design.pattern));
  system_design_product(system, product);
  for (size_t k = 0; k < sums.count; k++) {
    const Index first = design.pattern.start[observed + k],
                end = design.pattern.start[observed + k + 1];
    out[k] = fmax(0, vector_dot(end - first, design.value + first, product + first));
  }
  return true;
}

void laplace_variances(const Laplace *fit, const Element *terms, const Index *ends, size_t count,
                       double *out) {
  const Problem *problem = fit->problem;
  const Sums sums = {terms, ends, count};
  Arena *scratch = arena_child(problem->arena);
  // Only a solve tells which sums need a direction that the data leave unseen.
  const bool found = !problem->marginal && problem->unseen.count == 0 &&
                     is_cheaper_together(problem, sums) &&
                     find_together(scratch, problem, sums, out);
  arena_free(scratch);
  for (size_t k = 0; !found && k < count; k++)
    out[k] = laplace_variance(fit, terms + first_term(sums, k), ends[k] - first_term(sums, k));
}
