// Runs a fit from start to finish, and gathers its estimates.
#include "runtime/laplace/marginal_fit.h"
#include "runtime/laplace/problem.h"
#include "runtime/laplace/restart.h"
#include "runtime/math/vector.h"

// A naive variance below this share of the corrected one is only the nugget's, and stands for 0.
static const double negligible_share = 1e-6;

// Whether the paper's log det C would have no limit as the nugget vanishes.
static bool paper_is_singular(Problem *problem) {
  double *matrix =
      NEW(problem->arena, double, problem->free_fixed.count * problem->free_fixed.count);
  problem_move(problem);
  (void)prior_move(&problem->prior, problem->state);
  return !(naive_covariance(problem, 100 * NAIVE_NUGGET, matrix) -
               naive_covariance(problem, NAIVE_NUGGET, matrix) <
           1);
}

static bool is_held(const LaplaceRequest *request, Index variable, Index element, double *value) {
  bool found = false;
  for (size_t h = 0; h < request->held.count; h++) {
    const Element *held = &request->held.items[h];
    if (held->variable != variable || held->element != element) continue;
    *value = held->value;
    found = true;
  }
  return found;
}

// Notes whether a column without an estimate is an indicator. Returns whether it has rows in use.
static bool lose_column(Laplace *fit, size_t column) {
  const Likelihood *likelihood = fit->problem->likelihood;
  bool in_use = false;
  for (size_t i = 0; i < likelihood->count; i++) {
    const Index e = pattern_find(&likelihood->design.pattern, i, column);
    if (e == NO_INDEX || likelihood->entries[e] == 0) continue;
    in_use |= !likelihood->left_out[i];
    fit->levels_left_out &= fabs(likelihood->entries[e]) == 1;
  }
  return in_use;
}

// The part of a row of var(b) that belongs to one variable, with NaN for what is held.
static const double *covariance_within(const Problem *problem, Index v, const double *row) {
  const size_t length = node_length(problem->model, problem->model->variables.items[v].value);
  const size_t first = problem->likelihood->copy->offset[v];
  double *part = NEW(problem->arena, double, length);
  vector_fill(length, NAN, part);
  for (size_t b = 0; b < problem->free_fixed.count; b++) {
    const size_t at = problem->free_fixed.items[b];
    if (at >= first && at < first + length) part[at - first] = row[b];
  }
  return part;
}

// Leaves the system with the factor of the whole curvature at the estimates.
static void add_fixed_effects(Laplace *fit, const LaplaceRequest *request) {
  Problem *problem = fit->problem;
  Arena *scratch = arena_child(problem->arena);
  const size_t p = problem->free_fixed.count;
  double *naive = NEW(scratch, double, (p * p)), *corrected = NEW(scratch, double, (p * p));
  const bool observed = problem->likelihood->gaussian || problem->prior.count == 0;
  if (!observed && !request->restores) (void)naive_covariance(problem, NAIVE_NUGGET, naive);
  bool usable = true;
  problem->inner->held = problem->held;
  system_hold_border(problem->inner->system, false);
  fit->converged &= inner_factor(problem->inner, &usable);
  vector_fill(p * p, NAN, corrected);
  if (problem->marginal)
    marginal_fixed_covariance(problem->marginal, corrected);
  else if (usable)
    fixed_covariance(problem, corrected);
  if (observed) naive = corrected;
  for (Index v = 0, a = 0; v < problem->model->variables.count; v++) {
    const Variable *variable = &problem->model->variables.items[v];
    if (problem->parts[v] != PART_FIXED_EFFECT) continue;
    for (Index e = 0; e < node_length(problem->model, variable->value); e++) {
      const size_t at = problem->likelihood->copy->offset[v] + e;
      const ParameterRange range = prior_range(problem->model, variable, e);
      const double x = problem->inner->x[at];
      Estimate estimate = {v, e, ESTIMATE_FREE, x, x, NAN, NAN, range.lower, range.upper, NULL};
      if (is_held(request, v, e, &estimate.value)) {
        estimate.status = ESTIMATE_HELD;
      } else if (problem->held[at]) {
        estimate.status = ESTIMATE_INFINITE;
        estimate.value = lose_column(fit, at) ? 0 : NAN;
      } else {
        estimate.covariance = covariance_within(problem, v, corrected + a * p);
        const size_t diagonal = a++ * (p + 1);
        estimate.se = sqrt(corrected[diagonal]);
        estimate.se_naive =
            naive[diagonal] < negligible_share * corrected[diagonal] ? 0 : sqrt(naive[diagonal]);
      }
      PUSH(problem->arena, fit->estimates, estimate);
    }
  }
  arena_free(scratch);
}

// A bound is reported as itself if the search could reach it, or as good as.
static double reported_value(const Coordinate *coordinate, EstimateStatus status) {
  if (status != ESTIMATE_AT_LOWER && status != ESTIMATE_AT_UPPER) return coordinate->value;
  const bool lower = status == ESTIMATE_AT_LOWER;
  const double bound = lower ? coordinate->range.lower : coordinate->range.upper;
  const bool vanished = coordinate->vanishes && lower == (coordinate->power > 0);
  const bool natural = bound == (lower ? coordinate->natural.lower : coordinate->natural.upper);
  return vanished || !natural ? bound : coordinate->value;
}

// Of its value in its z.
static double slope_of(const Coordinate *own) {
  const double z = coordinate_z(own, own->value), h = coordinate_step(own, z, 1e-5);
  return (coordinate_value(own, z + h) - coordinate_value(own, z - h)) / (2 * h);
}

static void add_parameter(Laplace *fit, const LaplaceRequest *request, const Optimum *optimum,
                          size_t j) {
  const Problem *problem = fit->problem;
  const Coordinate *own = &problem->coordinates.items[j];
  const size_t first = j - own->element;
  const size_t length =
      node_length(problem->model, problem->model->variables.items[own->variable].value);
  double *covariance = NEW(problem->arena, double, length);
  for (size_t e = 0; e < length; e++)
    covariance[e] = slope_of(own) * slope_of(&problem->coordinates.items[first + e]) *
                    optimum->z_covariance[j * problem->coordinates.count + first + e];
  Estimate estimate = {own->variable,
                       own->element,
                       optimum->status[j],
                       reported_value(own, optimum->status[j]),
                       own->value,
                       sqrt(covariance[own->element]),
                       NAN,
                       own->range.lower,
                       own->range.upper,
                       isnan(covariance[own->element]) ? NULL : covariance};
  (void)is_held(request, own->variable, own->element, &estimate.value);
  PUSH(fit->problem->arena, fit->estimates, estimate);
}

// A constrained matrix is reported by its entries, with the worst standing of its coordinates.
static void add_matrix(Laplace *fit, const Optimum *optimum, size_t j) {
  const Problem *problem = fit->problem;
  const Index v = problem->coordinates.items[j].variable;
  const Variable *variable = &problem->model->variables.items[v];
  EstimateStatus status = ESTIMATE_FREE;
  for (size_t e = 0; e < node_length(problem->model, variable->unknown); e++)
    if (optimum->status[j + e] > status) status = optimum->status[j + e];
  const double *values = state_value(problem->state, variable->value);
  for (Index e = 0; e < node_length(problem->model, variable->value); e++)
    PUSH(problem->arena, fit->estimates,
         {v, e, status, values[e], values[e], NAN, NAN, -INFINITY, INFINITY, NULL});
}

static void count_observations(Laplace *fit) {
  const Problem *problem = fit->problem;
  const Likelihood *likelihood = problem->likelihood;
  for (size_t r = 0; r < likelihood->responses.count; r++) {
    const Response *response = &likelihood->responses.items[r];
    for (Index i = 0; i < response->count; i++)
      if (likelihood_omits(likelihood, response, i))
        PUSH(problem->arena, fit->left_out, {response->variable, i, 0});
  }
  fit->observation_count = likelihood->observation_count - fit->left_out.count;
}

static void move_to_start(Problem *problem, const ElementList *start) {
  for (const Element *given = start->items; given < start->items + start->count; given++) {
    if (problem->parts[given->variable] == PART_FIXED_EFFECT)
      problem->last_x[problem->likelihood->copy->offset[given->variable] + given->element] =
          given->value;
    for (size_t j = 0; j < problem->coordinates.count; j++) {
      Coordinate *own = &problem->coordinates.items[j];
      if (own->variable == given->variable && own->element == given->element &&
          given->value > own->range.lower && given->value < own->range.upper)
        own->value = given->value;
    }
  }
}

static Laplace *fit_once(Arena *arena, const LaplaceRequest *request, const bool *barred,
                         const ElementList *start, Fault *fault) {
  Problem *problem = problem_new(arena, request, barred, fault);
  if (problem && start->count > 0 && !request->restores) move_to_start(problem, start);
  if (!problem || !choose_start(problem, fault)) return NULL;
  if (request->restores) move_to_start(problem, start);
  *fault = (Fault){.kind = FAULT_SINGULAR_PAPER};
  if (problem->method == LAPLACE_ML_PAPER && paper_is_singular(problem)) return NULL;
  *fault = (Fault){.kind = FAULT_NO_START};
  Optimum optimum;
  if (!find_optimum(problem, &optimum) ||
      (problem->marginal && !marginal_finish(problem->marginal)))
    return NULL;
  Laplace *fit = NEW(arena, Laplace, 1);
  *fit = (Laplace){.parts = problem->parts,
                   .m2ll = optimum.value,
                   .fixed_count = problem->free_fixed.count,
                   .levels_left_out = true,
                   .converged = optimum.converged,
                   .problem = problem};
  count_observations(fit);
  add_fixed_effects(fit, request);
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    const Coordinate *own = &problem->coordinates.items[j];
    fit->parameter_count += !own->held;
    if (!variable_is_constrained(&problem->model->variables.items[own->variable]))
      add_parameter(fit, request, &optimum, j);
    else if (own->element == 0)
      add_matrix(fit, &optimum, j);
  }
  *fault = (Fault){.kind = FAULT_NONE};
  return fit;
}

// A fixed effect that lands outside its prior's support becomes a parameter, which keeps within it.
static Laplace *fit_from(Arena *arena, const LaplaceRequest *request, const ElementList *start,
                         Fault *fault) {
  bool *barred = NEW(arena, bool, request->model->variables.count);
  for (;;) {
    Arena *attempt = arena_child(arena);
    Laplace *fit = fit_once(attempt, request, barred, start, fault);
    bool inside = true;
    for (size_t k = 0; fit && k < fit->estimates.count; k++) {
      const Estimate *estimate = &fit->estimates.items[k];
      if (fit->parts[estimate->variable] != PART_FIXED_EFFECT ||
          !(estimate->value < estimate->lower || estimate->value > estimate->upper))
        continue;
      barred[estimate->variable] = true;
      inside = false;
    }
    if (inside) return fit;
    arena_free(attempt);
  }
}

const Part *laplace_parts(Arena *arena, const LaplaceRequest *request, Fault *fault) {
  const Problem *problem =
      problem_new(arena, request, NEW(arena, bool, request->model->variables.count), fault);
  return problem ? problem->parts : NULL;
}

Laplace *laplace_fit(Arena *arena, const LaplaceRequest *request, Fault *fault) {
  Laplace *fit = fit_from(arena, request, &request->start, fault);
  if (!fit || request->restores) return fit;
  const ElementList start = find_better_start(arena, request, fit);
  Laplace *rival = start.count > 0 ? fit_from(arena, request, &start, &(Fault){0}) : NULL;
  return rival && rival->m2ll < fit->m2ll - 1e-3 ? rival : fit;
}
