// Finds the fixed effects that have no estimate: those that are collinear, and those that diverge.
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

enum { MOST_STEPS = 200, CONFIRMING_STEPS = 3 };

// The last step is left in glm->step: a diverging effect keeps it long, however little it gains.
bool fit_without_random(InnerProblem *glm) {
  if (!isfinite(inner_evaluate(glm))) return false;
  for (size_t count = 0, calm = 0; count < MOST_STEPS; count++) {
    bool usable = false;
    (void)inner_factor(glm, &usable);
    if (!usable) return calm > 0;
    const double decrement = inner_newton_step(glm);
    calm += decrement < 1e-6;
    if (decrement < 1e-14 || calm > CONFIRMING_STEPS || !inner_line_search(glm, decrement)) break;
  }
  return true;
}

// X'X over the rows that are used, with the columns in this order.
static double *cross_products(Arena *arena, const Problem *problem, const Index *position) {
  const Sparse *design = &problem->likelihood->design;
  const Index *start = design->pattern.start, *column = design->pattern.column;
  const size_t p = problem->fixed_size;
  double *products = NEW(arena, double, (p * p));
  for (size_t i = 0; i < design->pattern.rows; i++) {
    if (problem->likelihood->left_out[i]) continue;
    for (Index e = start[i]; e < start[i + 1] && column[e] < p; e++)
      for (Index f = start[i]; f < start[i + 1] && column[f] < p; f++)
        products[position[column[e]] * p + position[column[f]]] +=
            design->value[e] * design->value[f];
  }
  return products;
}

// Row a of the factor l gives that column's regression on those before it.
static void add_unseen(Problem *problem, const Index *order, const double *l, size_t a) {
  const size_t p = problem->fixed_size;
  double *direction = NEW(problem->arena, double, p);
  direction[order[a]] = 1;
  for (size_t b = a; b-- > 0;) {
    if (problem->held[order[b]]) continue;
    double sum = 0;
    for (size_t c = b + 1; c <= a; c++)
      sum += l[c * p + b] * direction[order[c]];
    direction[order[b]] = -sum / l[b * p + b];
  }
  PUSH(problem->arena, problem->unseen, direction);
}

// Holds each column that those before it in `order` span, and returns the first, or NO_INDEX.
static Index hold_aliased(Problem *problem, const Index *order) {
  Arena *scratch = arena_child(problem->arena);
  const size_t p = problem->fixed_size;
  Index *position = NEW(scratch, Index, p), first = NO_INDEX;
  for (Index a = 0; a < p; a++)
    position[order[a]] = a;
  double *l = cross_products(scratch, problem, position);
  for (size_t a = 0; a < p; a++) {
    double *row = l + a * p;
    for (size_t b = 0; b < a; b++)
      row[b] =
          problem->held[order[b]] ? 0 : (row[b] - vector_dot(b, row, l + b * p)) / l[b * p + b];
    const double rest = row[a] - vector_dot(a, row, row);
    if (!problem->held[order[a]] && !(rest > 1e-12 * row[a])) {
      problem->held[order[a]] = true;
      add_unseen(problem, order, l, a);
      if (first == NO_INDEX) first = order[a];
    }
    row[a] = sqrt(fmax(rest, 0));
  }
  arena_free(scratch);
  return first;
}

// Whether a column with so many entries could be the intercept of a response.
static bool is_full(const Likelihood *likelihood, size_t filled) {
  bool full = filled == likelihood->count;
  for (size_t r = 0; r < likelihood->responses.count; r++)
    full |= filled == likelihood->responses.items[r].count;
  return full;
}

// Full columns, and then the rest backwards: when a reference level goes, the first level after it
// takes its place.
static const Index *order_of_keeping(Arena *arena, const Problem *problem) {
  const Sparse *design = &problem->likelihood->design;
  const size_t p = problem->fixed_size;
  size_t *filled = NEW(arena, size_t, problem->size);
  for (size_t e = 0; e < pattern_entries(&design->pattern); e++)
    filled[design->pattern.column[e]] += design->value[e] != 0;
  IndexList order = {0};
  for (Index j = 0; j < p; j++)
    if (is_full(problem->likelihood, filled[j])) PUSH(arena, order, j);
  for (Index j = (Index)p; j-- > 0;)
    if (!is_full(problem->likelihood, filled[j])) PUSH(arena, order, j);
  return order.items;
}

// Leaves out an observation that the last step still pushes towards a probability of 1. Of one with
// several predictors, it leaves out those that are pushed to where they have no more effect, as a
// chance of 0 is in a level without zeros, and those that have none, as the size of a 0.
static size_t leave_out_observation(Likelihood *likelihood, const Response *response, size_t i,
                                    const double *push) {
  const size_t first = response->first + i, end = response->first + response_rows(response);
  bool pushed = false;
  for (size_t row = first; row < end; row += response->count)
    pushed |= fabs(push[row]) > 0.01;
  size_t count = 0;
  for (size_t row = first; row < end; row += response->count) {
    const double slope = fabs(likelihood->slope[row]), weight = fabs(likelihood->weight[row]);
    const bool spent = fabs(push[row]) > 0.01 && slope + weight < 1e-5;
    const bool idle = !response->coupled && slope + weight == 0;
    count += likelihood->left_out[row] = (pushed && likelihood->value[first] > -1e-5) ||
                                         (response->predictors > 1 && (spent || idle));
  }
  return count;
}

static size_t leave_out_certain(Arena *arena, const Problem *problem, const InnerProblem *glm) {
  Likelihood *likelihood = problem->likelihood;
  double *push = NEW(arena, double, likelihood->count);
  sparse_multiply(&likelihood->design, glm->step, push);
  size_t count = 0;
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    const Distribution *law = problem->model->variables.items[response->variable].law.distribution;
    if (!domain_is_discrete(law->support) && !law->atom_at_zero) continue;
    for (size_t i = 0; i < response->count; i++)
      count += leave_out_observation(likelihood, response, i, push);
  }
  if (count > 0) likelihood->pinned = COPY(arena, double, glm->eta, likelihood->count);
  return count;
}

static Fault collinear(const Problem *problem, Index column) {
  const Index *offset = problem->likelihood->copy->offset;
  Fault fault = {.kind = FAULT_COLLINEAR};
  for (Index v = 0; v < problem->model->variables.count; v++)
    if (problem->parts[v] == PART_FIXED_EFFECT && offset[v] <= column)
      fault = (Fault){FAULT_COLLINEAR, .variable = v, .element = column - offset[v]};
  return fault;
}

// Under an identity link, a predictor of 0 may be impossible: this tries constant ones.
static bool find_finite_start(Arena *arena, const Problem *problem, InnerProblem *glm) {
  if (isfinite(inner_evaluate(glm))) return true;
  const Likelihood *likelihood = problem->likelihood;
  double *ones = NEW(arena, double, likelihood->count);
  vector_fill(likelihood->count, 1, ones);
  if (!system_factor(glm->system, ones, NULL, problem->held)) return false;
  double *constant = NEW(arena, double, problem->size);
  sparse_add_transposed(&likelihood->design, ones, constant);
  system_solve(glm->system, constant, constant);
  const double levels[] = {0.5, -0.5, 100, -100};
  for (size_t k = 0; k < COUNT_OF(levels); k++) {
    vector_combine(problem->fixed_size, 1, problem->last_x, levels[k], constant, glm->x);
    if (isfinite(inner_evaluate(glm))) return true;
  }
  return false;
}

bool screen_fixed_effects(Problem *problem, InnerProblem *glm, Fault *fault) {
  Arena *arena = problem->arena;
  Index *order = NEW(arena, Index, problem->fixed_size);
  for (Index j = 0; j < problem->fixed_size; j++)
    order[j] = j;
  const Index aliased = hold_aliased(problem, order);
  *fault = aliased != NO_INDEX ? collinear(problem, aliased) : (Fault){.kind = FAULT_NO_START};
  if (aliased != NO_INDEX || !find_finite_start(arena, problem, glm) || !fit_without_random(glm))
    return false;
  const size_t certain = leave_out_certain(arena, problem, glm);
  if (certain > 0) {
    if (certain == problem->likelihood->count) *fault = (Fault){.kind = FAULT_SEPARATED};
    (void)hold_aliased(problem, order_of_keeping(arena, problem));
    vector_copy(problem->size, problem->last_x, glm->x);
    if (certain == problem->likelihood->count || !fit_without_random(glm)) return false;
  }
  for (Index j = 0; j < problem->fixed_size; j++)
    if (!problem->held[j]) PUSH(arena, problem->free_fixed, j);
  return true;
}
