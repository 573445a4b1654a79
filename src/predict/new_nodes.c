// Draws the new nodes of a sparse field, given the fitted ones.
//
// New nodes n that are tied to fitted ones f have precision Q_nn and mean -Q_nn^-1 Q_nf x_f, under
// the constraints that lie on new nodes alone, such as a new period's sum over the areas. Any
// others make up whole components, and take their values from a draw of the field's prior.
#include "src/predict/new_nodes.h"

#include "runtime/base/random.h"
#include "runtime/math/cholesky.h"

#include <math.h>

struct NewNodes {
  Arena *arena;
  FieldGrowth growth;
  FieldWork *work;
  IndexList tied, loose;
  double *rescale; // by node: takes its row of Q back to the scale that its component was fitted at
  IndexList entries; // of Q, for each of Q_nn
  Cholesky *factor;
  double *coefficients, *precision, *tied_values, *values, *solved, *prior;
  // For new_nodes_law.
  double *log_sd;
  IndexList sites;
  LIST(double) weights;
};

static void split_nodes(NewNodes *nodes) {
  const FieldGrowth growth = nodes->growth;
  const size_t size = growth.larger->size;
  Index *component = NEW(nodes->arena, Index, size);
  const size_t count = pattern_components(nodes->arena, &growth.larger->pattern, component);
  double *rescale = NEW(nodes->arena, double, count); // 0 where no node was fitted
  for (size_t i = 0; i < size; i++)
    if (growth.fitted_node[i] != NO_INDEX)
      rescale[component[i]] = exp(field_log_scale(growth.fitted, growth.fitted_node[i]) -
                                  field_log_scale(growth.larger, i));
  nodes->rescale = NEW(nodes->arena, double, size);
  for (Index i = 0; i < size; i++) {
    nodes->rescale[i] = rescale[component[i]];
    if (growth.fitted_node[i] == NO_INDEX)
      PUSH(nodes->arena, *(nodes->rescale[i] > 0 ? &nodes->tied : &nodes->loose), i);
  }
}

// `rank` is 1 + each node's place among the tied ones, or 0.
static Sparse tied_constraints(const NewNodes *nodes, const Index *rank) {
  const Sparse *c = &nodes->growth.larger->constraints;
  RowStack stack = {0};
  for (size_t r = 0; r < c->pattern.rows; r++) {
    const Index first = c->pattern.start[r], end = c->pattern.start[r + 1];
    bool inside = true;
    for (Index e = first; e < end; e++)
      inside &= rank[c->pattern.column[e]] > 0;
    for (Index e = first; inside && e < end; e++)
      PUSH(nodes->arena, stack.entries, {stack.rows, rank[c->pattern.column[e]] - 1, c->value[e]});
    stack.rows += inside;
  }
  return row_stack_matrix(nodes->arena, &stack, nodes->tied.count);
}

// (Q x)_row, at the fitted scale.
static double product_row(const NewNodes *nodes, size_t row) {
  return nodes->rescale[row] *
         field_product_row(nodes->growth.larger, nodes->coefficients, nodes->values, row);
}

static void plan_tied(NewNodes *nodes) {
  Arena *arena = nodes->arena;
  const Pattern *whole = &nodes->growth.larger->pattern;
  const size_t count = nodes->tied.count;
  Index *rank = NEW(arena, Index, whole->rows), *start = NEW(arena, Index, count + 1);
  for (Index k = 0; k < count; k++)
    rank[nodes->tied.items[k]] = k + 1;
  IndexList columns = {0};
  for (size_t k = 0; k < count; start[++k] = (Index)columns.count)
    for (Index e = whole->start[nodes->tied.items[k]]; e < whole->start[nodes->tied.items[k] + 1];
         e++) {
      if (!rank[whole->column[e]]) continue;
      PUSH(arena, columns, rank[whole->column[e]] - 1);
      PUSH(arena, nodes->entries, e);
    }
  const Pattern pattern = {count, count, start, columns.items};
  const Sparse constraints = tied_constraints(nodes, rank);
  nodes->factor = cholesky_new(arena, cholesky_analyse(arena, &pattern, &constraints, NULL));
  nodes->tied_values = NEW(arena, double, columns.count);
  nodes->solved = NEW(arena, double, count);
}

NewNodes *new_nodes_new(Arena *arena, FieldGrowth growth) {
  const Field *field = growth.larger;
  NewNodes *nodes = NEW(arena, NewNodes, 1);
  *nodes = (NewNodes){.arena = arena,
                      .growth = growth,
                      .work = field_work_new(arena, field),
                      .coefficients = NEW(arena, double, field->coefficient_count),
                      .precision = NEW(arena, double, pattern_entries(&field->pattern)),
                      .values = NEW(arena, double, field->size),
                      .prior = NEW(arena, double, field->size)};
  split_nodes(nodes);
  if (nodes->tied.count > 0) plan_tied(nodes);
  return nodes;
}

static bool draw_tied(NewNodes *nodes, gsl_rng *rng) {
  const Field *field = nodes->growth.larger;
  field_precision(field, nodes->coefficients, nodes->precision);
  for (size_t i = 0; i < field->size; i++)
    for (Index e = field->pattern.start[i]; e < field->pattern.start[i + 1]; e++)
      nodes->precision[e] *= nodes->rescale[i];
  for (size_t e = 0; e < nodes->entries.count; e++)
    nodes->tied_values[e] = nodes->precision[nodes->entries.items[e]];
  if (!cholesky_factor(nodes->factor, nodes->tied_values)) return false;
  for (size_t k = 0; k < nodes->tied.count; k++)
    nodes->solved[k] = -product_row(nodes, nodes->tied.items[k]);
  cholesky_transform_gradient(nodes->factor, nodes->solved, nodes->solved);
  for (size_t k = 0; rng && k < nodes->tied.count; k++)
    nodes->solved[k] += random_normal(rng);
  (void)cholesky_project(nodes->factor, nodes->solved);
  cholesky_unwhiten(nodes->factor, nodes->solved, nodes->solved);
  for (size_t k = 0; k < nodes->tied.count; k++)
    nodes->values[nodes->tied.items[k]] = nodes->solved[k];
  return true;
}

const double *new_nodes_draw(NewNodes *nodes, const double *theta, const double *given,
                             gsl_rng *rng) {
  const FieldGrowth growth = nodes->growth;
  for (size_t i = 0; i < growth.larger->size; i++)
    nodes->values[i] = growth.fitted_node[i] == NO_INDEX ? 0 : given[growth.fitted_node[i]];
  field_coefficients(nodes->work, theta, nodes->coefficients);
  if (nodes->tied.count > 0 && !draw_tied(nodes, rng)) return NULL;
  if (nodes->loose.count == 0 || !rng) return nodes->values;
  if (!field_draw(nodes->work, theta, rng, nodes->prior)) return NULL;
  for (size_t k = 0; k < nodes->loose.count; k++)
    nodes->values[nodes->loose.items[k]] = nodes->prior[nodes->loose.items[k]];
  return nodes->values;
}

// With y = Q_nn^-1 e, the variance is e' y and the weights are -Q_fn y.
static KrigingWeights tied_law(NewNodes *nodes, size_t position) {
  const FieldGrowth growth = nodes->growth;
  const Pattern *pattern = &growth.larger->pattern;
  double *y = nodes->solved;
  for (size_t k = 0; k < nodes->tied.count; k++)
    y[k] = k == position;
  cholesky_solve(nodes->factor, y, y);
  nodes->sites.count = nodes->weights.count = 0;
  for (size_t k = 0; k < nodes->tied.count; k++) {
    const Index row = nodes->tied.items[k];
    for (Index e = pattern->start[row]; y[k] != 0 && e < pattern->start[row + 1]; e++) {
      if (growth.fitted_node[pattern->column[e]] == NO_INDEX) continue;
      PUSH(nodes->arena, nodes->sites, growth.fitted_node[pattern->column[e]]);
      PUSH(nodes->arena, nodes->weights, -y[k] * nodes->precision[e]);
    }
  }
  return (KrigingWeights){nodes->sites.count, nodes->sites.items, nodes->weights.items,
                          y[position]};
}

KrigingWeights new_nodes_law(NewNodes *nodes, const double *theta, Index node) {
  if (!nodes->log_sd) {
    if (!new_nodes_draw(nodes, theta, NEW(nodes->arena, double, nodes->growth.fitted->size), NULL))
      return (KrigingWeights){.variance = NAN};
    nodes->log_sd = NEW(nodes->arena, double, nodes->growth.larger->size);
    if (nodes->loose.count > 0) field_log_sd(nodes->work, theta, nodes->log_sd);
  }
  for (size_t k = 0; k < nodes->tied.count; k++)
    if (nodes->tied.items[k] == node) return tied_law(nodes, k);
  return (KrigingWeights){.variance = exp(2 * nodes->log_sd[node])};
}

// The marginal precision is Q_ff - Q_fn Q_nn^-1 Q_nf, whose product with x_f is (Q x)_f when x_n is
// at its mean. A random x_f tells it from the fitted precision.
bool new_nodes_are_coherent(NewNodes *nodes, const double *theta) {
  const FieldGrowth growth = nodes->growth;
  const Field *field = growth.larger, *before = growth.fitted;
  // A longer series would change the constraints of a new copy.
  if (field->theta_count != before->theta_count ||
      (field_is_intrinsic(field) && nodes->tied.count > 0 && nodes->loose.count > 0))
    return false;
  double *x = NEW(nodes->arena, double, before->size);
  double *coefficients = NEW(nodes->arena, double, before->coefficient_count);
  gsl_rng *rng = random_new(nodes->arena, 0, 0);
  for (size_t i = 0; i < before->size; i++)
    x[i] = random_normal(rng);
  if (!new_nodes_draw(nodes, theta, x, NULL)) return false;
  field_coefficients(field_work_new(nodes->arena, before), theta, coefficients);
  double error = 0, size = 0;
  for (size_t i = 0; i < field->size; i++) {
    if (growth.fitted_node[i] == NO_INDEX) continue;
    const double expected = field_product_row(before, coefficients, x, growth.fitted_node[i]);
    error = fmax(error, fabs(product_row(nodes, i) - expected));
    size = fmax(size, fabs(expected));
  }
  return error <= 1e-6 * size;
}
