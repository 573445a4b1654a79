// Tells the fixed effects from the other parameters, and applies the values that are held.
//
// A fixed effect has no bound but its prior's, governs no random effect, moves the mean of an
// observation, and enters each one through the same linear predictor as the other effects do.
#include "runtime/dag/variable_values.h"
#include "runtime/laplace/marginal_fit.h"
#include "runtime/laplace/parts.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

void problem_move(Problem *problem) {
  problem->current = NAN;
  coordinates_write(&problem->coordinates, problem->state);
  likelihood_move(problem->likelihood, problem->state);
}

// The mean of every univariate observation, when each random effect is at its own.
static double *expectations(Arena *arena, Problem *problem, size_t *count) {
  const Model *model = problem->model;
  coordinates_write(&problem->coordinates, problem->state);
  LIST(double) means = {0};
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    const Part part = problem->parts[v];
    if (variable->law.kind != LAW_UNIVARIATE || part == PART_UNUSED || part == PART_PARAMETER)
      continue;
    const size_t length = node_length(model, variable->value);
    double *own = NEW(arena, double, length);
    variable_expectation(problem->state, variable, own);
    if (part == PART_RANDOM_EFFECT) (void)variable_set(problem->state, variable, own);
    for (size_t i = 0; part == PART_OBSERVED && i < length; i++)
      PUSH(arena, means, own[i]);
  }
  *count = means.count;
  return means.items;
}

// Where a mean is undefined, anything may move it.
static bool moves_mean(Problem *problem, Coordinate *own, size_t length) {
  Arena *scratch = arena_child(problem->arena);
  size_t count = 0;
  const double *before = expectations(scratch, problem, &count);
  const Coordinate *saved = COPY(scratch, Coordinate, own, length);
  for (size_t e = 0; e < length; e++)
    own[e].value +=
        0.01 * (1 + sin((double)e + 1) / 2) * fmin(1, own[e].range.upper - own[e].value);
  const double *after = expectations(scratch, problem, &count);
  bool moves = false;
  for (size_t i = 0; i < count; i++)
    moves |= !(fabs(after[i] - before[i]) <= 1e-13 * fabs(before[i]));
  for (size_t e = 0; e < length; e++)
    own[e] = saved[e];
  arena_free(scratch);
  return moves;
}

static const bool *scales_of(Arena *arena, const Problem *problem) {
  const Model *model = problem->model;
  IndexList effects = {0};
  for (Index v = 0; v < model->variables.count; v++)
    if (problem->parts[v] == PART_RANDOM_EFFECT) PUSH(arena, effects, v);
  return effect_scales(arena, model, observed_influences(arena, model, REACH_ALL, NULL), &effects,
                       KNOWN_SD_IS_PRIOR);
}

static IndexList candidates_of(Problem *problem, const bool *barred) {
  const Model *model = problem->model;
  const bool *in_scale = scales_of(problem->arena, problem);
  ParameterRange *const *implied = implied_ranges(problem->arena, model, problem->parts);
  IndexList candidates = {0};
  for (size_t j = 0, length; j < problem->coordinates.count; j += length) {
    Coordinate *own = &problem->coordinates.items[j];
    const Variable *variable = &model->variables.items[own->variable];
    length = node_length(model, variable->unknown);
    bool all_held = true;
    for (size_t e = 0; e < length; e++)
      all_held &= own[e].held;
    if (!all_held && !barred[own->variable] && !implied[variable->value] &&
        !in_scale[variable->unknown] && !variable_is_constrained(variable) &&
        moves_mean(problem, own, length))
      PUSH(problem->arena, candidates, own->variable);
  }
  return candidates;
}

static bool has_predictor(const Problem *problem, Fault *fault) {
  Arena *scratch = arena_child(problem->arena);
  const bool found = likelihood_new(scratch, problem->state, problem->parts, fault) != NULL;
  arena_free(scratch);
  return found;
}

static bool choose_fixed_effects(Problem *problem, const IndexList *candidates, Fault *fault) {
  // At 0 a parameter would hide what it multiplies, and equal ones could make two predictors alike.
  Coordinate *coordinates = problem->coordinates.items;
  const Coordinate *saved =
      COPY(problem->arena, Coordinate, coordinates, problem->coordinates.count);
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    Coordinate *own = &coordinates[j];
    const double nudge =
        1e-3 * (1 + sin((double)j + 1) / 2) * fmin(1, own->box.upper - own->box.lower);
    if (own->value == 0 || !own->held)
      own->value = coordinate_value(own, coordinate_z(own, own->value) + nudge);
  }
  coordinates_write(&problem->coordinates, problem->state);
  for (size_t j = 0; j < problem->coordinates.count; j++)
    coordinates[j] = saved[j];

  for (size_t c = 0; c < candidates->count; c++)
    problem->parts[candidates->items[c]] = PART_FIXED_EFFECT;
  problem->likelihood = likelihood_new(problem->arena, problem->state, problem->parts, fault);
  if (problem->likelihood) return true;
  for (size_t c = 0; c < candidates->count; c++)
    problem->parts[candidates->items[c]] = PART_PARAMETER;
  if (!has_predictor(problem, fault)) return false;
  for (size_t c = 0; c < candidates->count; c++) {
    problem->parts[candidates->items[c]] = PART_FIXED_EFFECT;
    if (!has_predictor(problem, fault)) problem->parts[candidates->items[c]] = PART_PARAMETER;
  }
  problem->likelihood = likelihood_new(problem->arena, problem->state, problem->parts, fault);
  return problem->likelihood != NULL;
}

static bool hold_matrix(Problem *problem, const ElementList *held, Coordinate *own) {
  const Variable *variable = &problem->model->variables.items[own->variable];
  const size_t length = node_length(problem->model, variable->value);
  double *values = NEW(problem->arena, double, length);
  vector_fill(length, NAN, values);
  for (size_t h = 0; h < held->count; h++)
    if (held->items[h].variable == own->variable)
      values[held->items[h].element] = held->items[h].value;
  if (!variable_set(problem->state, variable, values)) return false;
  for (size_t e = 0; e < node_length(problem->model, variable->unknown); e++) {
    own[e].held = true;
    own[e].value = state_value(problem->state, variable->unknown)[e];
  }
  return true;
}

static bool hold(Problem *problem, const ElementList *held, Element given, Fault *fault) {
  *fault = (Fault){FAULT_NOT_HOLDABLE, .variable = given.variable, .element = given.element};
  Coordinate *own = NULL;
  for (size_t j = 0; !own && j < problem->coordinates.count; j++)
    if (problem->coordinates.items[j].variable == given.variable)
      own = &problem->coordinates.items[j];
  if (!own) return false;
  if (variable_is_constrained(&problem->model->variables.items[given.variable]))
    return own->held || hold_matrix(problem, held, own);
  own += given.element;
  own->held = true;
  own->value = given.value;
  *fault = (Fault){FAULT_OUT_OF_RANGE, given.variable, given.element, own->range.lower,
                   own->range.upper};
  return given.value >= own->range.lower && given.value <= own->range.upper;
}

static bool apply_ranges(Problem *problem, const ElementList *held, Fault *fault) {
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    const Coordinate *own = &problem->coordinates.items[j];
    *fault = (Fault){FAULT_OUT_OF_RANGE, own->variable, own->element, own->range.lower,
                     own->range.upper};
    if (!(own->range.lower < own->range.upper)) return false;
  }
  for (size_t h = 0; h < held->count; h++)
    if (!hold(problem, held, held->items[h], fault)) return false;
  return true;
}

// The fixed effects pass from the coordinates to x.
static void lay_out(Problem *problem) {
  Arena *arena = problem->arena;
  const Standardised *copy = problem->likelihood->copy;
  problem->size = copy->size;
  problem->fixed_size = copy->fixed_size;
  problem->held = NEW(arena, bool, copy->size);
  problem->all_fixed = NEW(arena, bool, copy->size);
  problem->last_x = NEW(arena, double, copy->size);
  problem->last_sd = NEW(arena, double, copy->size);
  size_t kept = 0;
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    const Coordinate own = problem->coordinates.items[j];
    if (problem->parts[own.variable] == PART_PARAMETER) {
      problem->coordinates.items[kept++] = own;
      continue;
    }
    const size_t at = copy->offset[own.variable] + own.element;
    problem->all_fixed[at] = true;
    problem->held[at] = own.held;
    problem->last_x[at] = own.held ? own.value : 0;
  }
  problem->coordinates.count = kept;
  problem->prior = prior_new(arena, copy);
  problem->current_values = NEW(arena, double, kept);
  problem->tilt = NEW(arena, double, copy->fixed_size);
  problem->marginal = marginal_fit_new(problem);
  problem->inner =
      problem->marginal
          ? inner_new(arena, problem->likelihood, NEW(arena, Prior, 1), copy->fixed_size, 0)
          : inner_new(arena, problem->likelihood, &problem->prior, copy->size,
                      problem->method == LAPLACE_ML ? copy->fixed_size : 0);
}

static bool is_within_limit(const Problem *problem, Fault *fault) {
  for (size_t j = 0, count = 0; j < problem->coordinates.count; j++) {
    const Coordinate *own = &problem->coordinates.items[j];
    *fault = (Fault){FAULT_TOO_MANY, .variable = own->variable};
    if (!own->held && ++count > LAPLACE_MOST_PARAMETERS) return false;
  }
  return true;
}

Problem *problem_new(Arena *arena, const LaplaceRequest *request, const bool *barred,
                     Fault *fault) {
  Problem *problem = NEW(arena, Problem, 1);
  *problem = (Problem){arena,
                       request->model,
                       request->method,
                       parts_of(arena, request->model, fault),
                       request,
                       .state = state_new(arena, request->model),
                       .progress = {0, INFINITY}};
  if (!problem->parts) return NULL;
  problem->coordinates = coordinates_of(arena, problem->model, problem->parts);
  if (!apply_ranges(problem, &request->held, fault)) return NULL;
  // A value that is held on a natural bound waits inside until the scales are known.
  CoordinateList *coordinates = &problem->coordinates;
  const Coordinate *saved = COPY(arena, Coordinate, coordinates->items, coordinates->count);
  for (size_t j = 0; j < coordinates->count; j++)
    if (!isfinite(coordinate_z(&saved[j], saved[j].value)))
      coordinates->items[j].value = coordinate_value(&saved[j], 0);
  const IndexList candidates = candidates_of(problem, barred);
  if (!choose_fixed_effects(problem, &candidates, fault)) return NULL;
  for (size_t j = 0; j < coordinates->count; j++)
    coordinates->items[j] = saved[j];
  if (problem->method == LAPLACE_ML_PAPER && problem->likelihood->gaussian)
    problem->method = LAPLACE_ML; // w is observed, and the two are one
  lay_out(problem);
  return is_within_limit(problem, fault) ? problem : NULL;
}
