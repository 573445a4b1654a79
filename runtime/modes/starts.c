// Gives the parameters values from their priors, from the data or from afar; puts the effects where
// those imply; and climbs a little, in the parameters that lead to no funnel.
#include "runtime/modes/starts.h"

#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/start.h"
#include "runtime/modes/coordinate_ascent.h"
#include "runtime/modes/discrete_scan.h"

#include <math.h>

// Where a parameter's value comes from.
typedef enum Origin {
  ORIGIN_DATA,
  ORIGIN_PRIOR,
  ORIGIN_UNIFORM, // on the unconstrained scale
  ORIGIN_COUNT,
} Origin;

enum { BISECTIONS = 16 };

// A copula's second mode lies at about this distance from a correlation of 1.
static const double far_tail = 3e-6;

struct Starts {
  const Plan *plan;
  const Hierarchy *hierarchy;
  Objective objective;
  State *state;
  gsl_rng *rng;
  IndexList responses, covariates; // nodes: the observed values, and the other constant arrays
  LIST(NodeElement) climbable;
  LIST(NodeElement) structural;
  DiscreteScan labels;
  bool *is_parameter; // by variable
  Snapshot *central, *saved;
  double **locations; // by located effect, as they were when it last followed them
};

static const Variable *variable_at(const Starts *self, Index v) {
  return &self->plan->model->variables.items[v];
}

static size_t length_of(const Starts *self, NodeId node) {
  return node_length(self->plan->model, node);
}

// The sum visits every variable, changed or not, and a loop can make one of each row.
double starts_objective(const Starts *starts) {
  enum { WORK_OF_VISIT = 10 };
  state_add_work(starts->state, WORK_OF_VISIT * (double)starts->plan->model->variables.count);
  return starts->objective == OBJECTIVE_POSTERIOR ? plan_log_density(starts->plan, starts->state)
                                                  : state_log_likelihood(starts->state);
}

bool starts_valley_between(const Starts *starts, Tape *tape, size_t dimension, const double *from,
                           const double *to, double level) {
  Arena *scratch = arena_child(state_arena(starts->state));
  double *point = NEW(scratch, double, dimension);
  bool found = false;
  for (int eighths = 1; eighths < 8 && !found; eighths++) {
    vector_combine(dimension, 1 - eighths / 8.0, from, eighths / 8.0, to, point);
    tape_write(tape, point);
    found = !(starts_objective(starts) > level);
  }
  tape_write(tape, to);
  arena_free(scratch);
  return found;
}

static bool is_possible(const Starts *self) {
  return isfinite(starts_objective(self));
}

static void find_data(Arena *arena, Starts *self) {
  const Model *model = self->plan->model;
  for (Index v = 0; v < model->variables.count; v++)
    if (variable_at(self, v)->unknown == NO_NODE)
      PUSH(arena, self->responses, variable_at(self, v)->value);
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (self->plan->target->live[id] && node_constant(model, id) && length_of(self, id) > 1)
      PUSH(arena, self->covariates, id);
}

Starts *starts_new(const Plan *plan, const Hierarchy *hierarchy, Objective objective, State *state,
                   gsl_rng *rng) {
  Arena *arena = state_arena(state);
  Starts *self = NEW(arena, Starts, 1);
  *self = (Starts){plan,
                   hierarchy,
                   objective,
                   state,
                   rng,
                   .labels = discrete_scan_new(arena, plan->target, &hierarchy->labels),
                   .is_parameter = NEW(arena, bool, plan->model->variables.count),
                   .central = snapshot_new(state, &plan->unknowns),
                   .saved = snapshot_new(state, &plan->unknowns),
                   .locations = NEW(arena, double *, hierarchy->located.count)};
  find_data(arena, self);
  for (size_t k = 0; k < hierarchy->parameters.count; k++)
    self->is_parameter[hierarchy->parameters.items[k]] = true;
  for (size_t k = 0; k < hierarchy->climbable.count; k++) {
    const NodeId unknown = variable_at(self, hierarchy->climbable.items[k])->unknown;
    for (size_t i = 0; i < length_of(self, unknown); i++)
      PUSH(arena, self->climbable, {unknown, i});
  }
  for (size_t k = 0; k < hierarchy->structural.count; k++) {
    const Variable *variable = variable_at(self, hierarchy->structural.items[k]);
    if (variable->law.kind != LAW_UNIVARIATE || !variable_can_draw(variable)) continue;
    for (size_t i = 0; i < length_of(self, variable->unknown); i++)
      PUSH(arena, self->structural, {variable->unknown, i});
  }
  for (size_t k = 0; k < hierarchy->located.count; k++) {
    const Variable *effect = variable_at(self, hierarchy->located.items[k]);
    self->locations[k] =
        NEW(arena, double, length_of(self, variable_location(plan->model, effect)));
  }
  return self;
}

static size_t random_below(const Starts *self, size_t count) {
  return (size_t)(random_uniform(self->rng) * (double)count);
}

// What a location, a slope or a scale would be if it were estimated from one or two observations.
static double value_from_data(const Starts *self, bool is_positive) {
  const Model *model = self->plan->model;
  const NodeId response = self->responses.items[random_below(self, self->responses.count)];
  const size_t n = length_of(self, response), row = random_below(self, n);
  const double *y = node_constant(model, response), choice = random_uniform(self->rng);
  if (is_positive && choice > 0.3) {
    const double gap = fabs(y[row] - y[random_below(self, n)]);
    return choice > 0.55 ? gap : 1 / (gap * gap);
  }
  if (choice < 0.7 || self->covariates.count == 0) return y[row];
  if (choice < 0.8) return log(fabs(y[row]));
  const NodeId covariate = self->covariates.items[random_below(self, self->covariates.count)];
  const double x = node_constant(model, covariate)[row % length_of(self, covariate)];
  return choice < 0.9 ? y[row] / x : x;
}

// An element keeps its value if the data suggest none that its support allows.
static void set_from_data(const Starts *self, const Variable *variable) {
  const size_t length = length_of(self, variable->value);
  const bool is_positive = variable->lower != NO_NODE;
  double values[SHORT_VARIABLE];
  for (size_t i = 0; i < length; i++) {
    vector_copy(length, state_value(self->state, variable->value), values);
    values[i] = value_from_data(self, is_positive);
    if (isfinite(values[i]) && (values[i] != 0 || !is_positive))
      (void)variable_set(self->state, variable, values);
  }
}

// A vague prior's own draws mostly underflow.
static void set_parameter(const Starts *self, const Variable *variable, Origin origin) {
  const bool has_draws =
      variable_can_draw(variable) && !variable_is_vague(self->plan->model, variable);
  if (variable_has_atoms(variable) || (has_draws && origin != ORIGIN_UNIFORM)) {
    (void)variable_redraw(self->state, variable, self->rng);
  } else {
    const double radius = origin == ORIGIN_UNIFORM ? 1 + 9 * random_uniform(self->rng) : 2;
    double *u = state_edit(self->state, variable->unknown);
    for (size_t i = 0; i < length_of(self, variable->unknown); i++)
      u[i] = radius * (2 * random_uniform(self->rng) - 1);
  }
  if (origin == ORIGIN_DATA && variable->law.kind == LAW_UNIVARIATE &&
      !variable_has_atoms(variable) && self->responses.count > 0)
    set_from_data(self, variable);
}

// Starts take the origins in turn, and about one parameter in four departs from its start's.
static void set_parameters(const Starts *self, size_t number) {
  for (size_t k = 0; k < self->hierarchy->parameters.count; k++) {
    const size_t origin =
        random_uniform(self->rng) < 0.35 ? random_below(self, ORIGIN_COUNT) : number % ORIGIN_COUNT;
    set_parameter(self, variable_at(self, self->hierarchy->parameters.items[k]), (Origin)origin);
  }
}

// To its prior's upper tail, or as near to that as the precision stays positive definite.
static void push_to_far_end(const Starts *self, NodeElement parameter) {
  const Variable *variable = unknown_variable(self->plan->model, parameter.node);
  double inside = state_value(self->state, parameter.node)[parameter.element];
  double probabilities[SHORT_VARIABLE];
  variable_get_quantiles(self->state, variable, probabilities);
  probabilities[parameter.element] = 1 - far_tail;
  if (!variable_set_quantiles(self->state, variable, probabilities) || is_possible(self)) return;
  double outside = state_value(self->state, parameter.node)[parameter.element];
  for (int k = 0; k < BISECTIONS; k++) {
    const double middle = (inside + outside) / 2;
    state_edit(self->state, parameter.node)[parameter.element] = middle;
    *(is_possible(self) ? &inside : &outside) = middle;
  }
  state_edit(self->state, parameter.node)[parameter.element] = inside;
}

// Shifts each effect by as much as its location has moved since the last call, if `follow`.
static void carry_effects(const Starts *self, bool follow) {
  for (size_t k = 0; k < self->hierarchy->located.count; k++) {
    const Variable *effect = variable_at(self, self->hierarchy->located.items[k]);
    const NodeId location = variable_location(self->plan->model, effect);
    const size_t count = length_of(self, location);
    const double *now = state_value(self->state, location);
    double *before = self->locations[k];
    if (!vector_is_finite(count, now) || vector_equal(count, now, before)) continue;
    double *u = follow ? state_edit(self->state, effect->unknown) : NULL;
    for (size_t i = 0, step = count > 1; u && i < length_of(self, effect->unknown); i++)
      u[i] += now[i * step] - before[i * step];
    vector_copy(count, now, before);
  }
}

static double move_parameter(void *context, size_t coordinate, double value) {
  const Starts *self = context;
  const NodeElement parameter = self->climbable.items[coordinate];
  state_edit(self->state, parameter.node)[parameter.element] = value;
  carry_effects(self, true);
  return starts_objective(self);
}

static void climb(Starts *self) {
  Arena *scratch = arena_child(state_arena(self->state));
  const Ascent ascent = {self->climbable.count, NEW(scratch, double, self->climbable.count),
                         move_parameter, self};
  for (size_t k = 0; k < ascent.count; k++)
    ascent.x[k] =
        state_value(self->state, self->climbable.items[k].node)[self->climbable.items[k].element];
  carry_effects(self, false);
  coordinate_ascent(scratch, &ascent, self->rng);
  arena_free(scratch);
}

// A random field fits nothing, and a climb would shrink whatever scales it.
static void flatten_fields(Starts *self) {
  for (size_t k = 0; k < self->plan->unknowns.count; k++) {
    const NodeId unknown = self->plan->unknowns.items[k];
    if (!unknown_variable(self->plan->model, unknown)->law.field) continue;
    double *u = state_edit(self->state, unknown);
    vector_combine(length_of(self, unknown), 0.01, u, 0, u, u);
  }
}

// A flat field is the neck of its own funnel, and a pilot should not begin there.
static void draw_gaussian_fields(Starts *self) {
  for (size_t k = 0; k < self->plan->unknowns.count; k++) {
    const Variable *variable = unknown_variable(self->plan->model, self->plan->unknowns.items[k]);
    if (variable->law.kind == LAW_FIELD && variable_can_draw(variable))
      (void)variable_redraw(self->state, variable, self->rng);
  }
}

static void draw_located_effects(Starts *self) {
  for (size_t k = 0; k < self->hierarchy->located.count; k++)
    (void)variable_redraw(self->state, variable_at(self, self->hierarchy->located.items[k]),
                          self->rng);
}

// Labels from the prior would give all of a mixture's components the same data.
static void fit_labels(Starts *self) {
  if (self->hierarchy->labels.count == 0) return;
  (void)discrete_scan_draw(&self->labels, self->state, self->rng);
}

static void undo_if_impossible(Starts *self, void (*change)(Starts *)) {
  snapshot_save(self->saved);
  change(self);
  if (!is_possible(self)) snapshot_restore(self->saved);
}

// Where new parameters rule out the effects that suit them, those of the central start may do.
static bool place_at_random(Starts *self, size_t number) {
  snapshot_restore(self->central);
  set_parameters(self, number);
  snapshot_save(self->saved);
  if (!complete_start(self->state, self->plan, self->is_parameter, self->rng))
    snapshot_restore(self->saved);
  if (!is_possible(self)) return false;
  // A pilot may well lose its way at the far end, so that is tried again.
  if (self->structural.count > 0 && number % 2 == 1)
    push_to_far_end(self, self->structural.items[number / 2 % self->structural.count]);
  return true;
}

static bool place_for_fit(Starts *self, size_t number) {
  if (number > 0) snapshot_restore(self->central);
  carry_effects(self, false);
  if (number > 0) set_parameters(self, number);
  carry_effects(self, true);
  climb(self);
  if (number == 0) snapshot_save(self->central);
  return is_possible(self);
}

bool starts_place(Starts *starts, size_t number) {
  if (starts->objective == OBJECTIVE_LIKELIHOOD) return place_for_fit(starts, number);
  if (number == 0) {
    if (!find_start(starts->state, starts->plan, NULL, starts->rng, &(StartFailure){0}))
      return false;
  } else if (number <= starts->structural.count) {
    snapshot_restore(starts->central);
    push_to_far_end(starts, starts->structural.items[number - 1]);
  } else if (!place_at_random(starts, number - starts->structural.count - 1)) {
    return false;
  }
  undo_if_impossible(starts, flatten_fields);
  undo_if_impossible(starts, draw_located_effects);
  undo_if_impossible(starts, fit_labels);
  undo_if_impossible(starts, climb);
  if (number == 0) snapshot_save(starts->central);
  undo_if_impossible(starts, draw_gaussian_fields);
  return is_possible(starts);
}
