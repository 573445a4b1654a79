// Finds the coefficients of each factor by their labels, and gives Wald's statistic over its
// degrees of freedom, against an F distribution with n - p more. For a linear model that is the
// usual F.
#include "src/fit/factors.h"

#include "runtime/math/dense.h"
#include "runtime/math/incomplete.h"
#include "runtime/math/vector.h"
#include "src/compile/sites.h"

#include <string.h>

// Some successive estimates of one variable.
typedef struct Levels {
  const Estimate *first;
  size_t count;
  bool has_reference; // they are differences from a level that is not among them
} Levels;

// The length of "site" in a design's label "site=b", or 0 if it names no level. An `=` in
// parentheses, or in a comparison, belongs to the term's own text.
static size_t factor_length(const char *label) {
  int depth = 0;
  for (size_t i = 0; label[i]; i++) {
    depth += (label[i] == '(') - (label[i] == ')');
    if (label[i] == '=' && depth == 0 && i > 0 && !strchr("<>!=", label[i - 1]) &&
        label[i + 1] != '=')
      return i;
  }
  return 0;
}

// Levels with no standard error are passed over. NULL if that leaves nothing to compare.
static const FactorTest *test_levels(Arena *arena, const Laplace *fit, const char *name,
                                     Levels levels) {
  LIST(const Estimate *) used = {0};
  const Estimate *base = NULL;
  for (const Estimate *level = levels.first; level < levels.first + levels.count; level++) {
    if (!level->covariance) continue;
    if (levels.has_reference || base)
      PUSH(arena, used, level);
    else
      base = level;
  }
  const size_t m = used.count;
  double *contrast = NEW(arena, double, m), *covariance = NEW(arena, double, (m * m));
  for (size_t a = 0; a < m; a++) {
    const Estimate *row = used.items[a];
    contrast[a] = row->value - (base ? base->value : 0);
    for (size_t b = 0; b <= a; b++) {
      const Index column = used.items[b]->element;
      covariance[a * m + b] = covariance[b * m + a] =
          row->covariance[column] -
          (base ? row->covariance[base->element] + base->covariance[column] - base->se * base->se
                : 0);
    }
  }
  double *factor = NEW(arena, double, (m * m));
  if (m == 0 || !dense_cholesky(m, covariance, factor)) return NULL;
  dense_solve_lower(m, factor, contrast);
  const double wald = vector_dot(m, contrast, contrast);
  const double residual = (double)fit->observation_count - (double)fit->fixed_count;
  const double p =
      residual > 0
          ? exp(log_incomplete_beta((double)m / 2, residual / 2, log(wald / residual), TAIL_UPPER))
          : NAN;
  return COPY(arena, FactorTest, (&(FactorTest){name, m, wald / (double)m, p}), 1);
}

// In a design without an intercept, the first factor has a column for every level. With `by`, the
// labels repeat for each group, after its name and a comma.
static void test_design(Arena *arena, const Laplace *fit, const Quantity *quantity,
                        const Estimate *estimates, FactorTests *tests) {
  const Axis *terms = &quantity->axes[0];
  const char *first_factor = NULL;
  bool has_intercept = false;
  for (size_t j = 0, count; j < terms->length; j += count) {
    const char *label = terms->labels[j], *comma = strrchr(label, ',');
    has_intercept |= strcmp(comma ? comma + 1 : label, "intercept") == 0;
    const size_t length = factor_length(label);
    for (count = 1; length > 0 && j + count < terms->length; count++)
      if (strncmp(terms->labels[j + count], label, length + 1) != 0) break;
    if (length == 0) continue;
    const char *factor = arena_format(arena, "%.*s", (int)length, label);
    const char *bare = strrchr(factor, ',') ? strrchr(factor, ',') + 1 : factor;
    if (!first_factor) first_factor = bare;
    const FactorTest *test = test_levels(
        arena, fit, arena_format(arena, "%s[%s]", quantity->name, factor),
        (Levels){estimates + j, count, has_intercept || strcmp(bare, first_factor) != 0});
    if (test) PUSH(arena, *tests, *test);
  }
}

FactorTests factor_tests(Arena *arena, const Compiled *compiled, const Laplace *fit) {
  FactorTests tests = {0};
  for (size_t k = 0; k < fit->estimates.count; k++) {
    const Estimate *first = &fit->estimates.items[k];
    const Quantity *quantity =
        variable_quantity(compiled, &compiled->model->variables.items[first->variable]);
    if (first->element > 0 || quantity->variables.count != 1 || quantity->axis_count != 1 ||
        !quantity->axes[0].labels ||
        node_length(compiled->model, compiled->model->variables.items[first->variable].value) !=
            quantity->axes[0].length)
      continue;
    const Axis *axis = &quantity->axes[0];
    if (!axis->name) {
      test_design(arena, fit, quantity, first, &tests);
    } else if (fit->parts[first->variable] == PART_FIXED_EFFECT) {
      const char *name = arena_format(arena, "%s[%s]", quantity->name, axis->name);
      const FactorTest *test = test_levels(arena, fit, name, (Levels){first, axis->length, false});
      if (test) PUSH(arena, tests, *test);
    }
  }
  return tests;
}
