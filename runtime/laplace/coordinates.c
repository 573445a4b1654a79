// Maps the search's coordinates to the parameters' values, and writes those into a state.
#include "runtime/laplace/coordinates.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/variable_values.h"
#include "runtime/laplace/parts.h"
#include "runtime/math/vector.h"

// Below this share of its start, a variance is searched on a scale that is nearly linear.
static const double softness = 0.05;

double coordinate_value(const Coordinate *coordinate, double z) {
  const ParameterRange natural = coordinate->natural;
  switch (coordinate->scale) {
  case SCALE_LINEAR:
    break;
  case SCALE_LOGIT:
    return natural.lower + (natural.upper - natural.lower) / (1 + exp(-z));
  case SCALE_POWER:
    return natural.lower + coordinate->unit * exp(z / coordinate->power);
  case SCALE_VARIANCE:
    return natural.lower + coordinate->unit * pow(softness * expm1(z), 1 / coordinate->power);
  }
  return coordinate->unit * z;
}

double coordinate_z(const Coordinate *coordinate, double value) {
  const double above = value - coordinate->natural.lower;
  switch (coordinate->scale) {
  case SCALE_LINEAR:
    break;
  case SCALE_LOGIT:
    return log(above) - log(coordinate->natural.upper - value);
  case SCALE_POWER:
    return coordinate->power * log(above / coordinate->unit);
  case SCALE_VARIANCE:
    return log1p(pow(above / coordinate->unit, coordinate->power) / softness);
  }
  return value / coordinate->unit;
}

double coordinate_step(const Coordinate *coordinate, double z, double share) {
  return coordinate->scale == SCALE_VARIANCE ? -expm1(-z) * share : share;
}

double coordinate_stride(const Coordinate *coordinate, double z) {
  return coordinate->scale == SCALE_VARIANCE ? 1 + (1 / softness - 1) * exp(-z) : 1;
}

void coordinate_confine(Coordinate *coordinate, ParameterRange box) {
  const double a = coordinate_z(coordinate, coordinate->range.lower);
  const double b = coordinate_z(coordinate, coordinate->range.upper);
  // A prior's own bound is kept just out of reach, as its unknown is infinite there.
  const double margin = 1e-12;
  const ParameterRange allowed = {fmin(a, b) + margin, fmax(a, b) - margin};
  coordinate->box = range_within(box, allowed);
  if (coordinate->box.lower > coordinate->box.upper) coordinate->box = allowed;
  const double z = coordinate_z(coordinate, coordinate->value);
  if (coordinate->held || (z >= coordinate->box.lower && z <= coordinate->box.upper)) return;
  const double inset = fmin(1, (coordinate->box.upper - coordinate->box.lower) / 4);
  coordinate->value =
      coordinate_value(coordinate, z < coordinate->box.lower ? coordinate->box.lower + inset
                                                             : coordinate->box.upper - inset);
}

bool variable_is_constrained(const Variable *variable) {
  return variable->law.kind == LAW_MULTIVARIATE && variable->law.multivariate->transform;
}

ParameterRange prior_range(const Model *model, const Variable *variable, size_t element) {
  return (ParameterRange){constant_element(model, variable->lower, element, -INFINITY),
                          constant_element(model, variable->upper, element, INFINITY)};
}

static void choose_scale(Coordinate *coordinate) {
  // What its use leaves free, but its prior makes positive, is still best searched in its log.
  if (range_is_whole(coordinate->natural) && coordinate->range.lower == 0 &&
      isinf(coordinate->range.upper))
    coordinate->natural.lower = 0;
  const ParameterRange natural = coordinate->natural;
  coordinate->scale = isinf(natural.lower)   ? SCALE_LINEAR
                      : isinf(natural.upper) ? SCALE_POWER
                                             : SCALE_LOGIT;
  coordinate->unit = coordinate->power = 1;
  coordinate->value = coordinate_value(coordinate, 0);
  coordinate_confine(coordinate,
                     coordinate->scale == SCALE_LOGIT ? (ParameterRange){-14, 14} : WHOLE_LINE);
}

CoordinateList coordinates_of(Arena *arena, const Model *model, const Part *parts) {
  Arena *scratch = arena_child(arena);
  ParameterRange *const *implied = implied_ranges(scratch, model, parts);
  const bool *in_likelihood = observed_influences(scratch, model, REACH_MEANS, NULL);
  CoordinateList list = {0};
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (parts[v] != PART_PARAMETER) continue;
    const ParameterRange *own = variable_is_constrained(variable) ? NULL : implied[variable->value];
    for (Index e = 0; e < node_length(model, variable->unknown); e++) {
      Coordinate coordinate = {v, e, own ? own[e] : WHOLE_LINE,
                               .in_likelihood = in_likelihood[variable->unknown]};
      coordinate.range = range_within(coordinate.natural, prior_range(model, variable, e));
      choose_scale(&coordinate);
      PUSH(arena, list, coordinate);
    }
  }
  arena_free(scratch);
  return list;
}

void coordinates_write(const CoordinateList *coordinates, State *state) {
  const Model *model = state_model(state);
  Arena *scratch = arena_child(state_arena(state));
  double *values = NEW(scratch, double, coordinates->count);
  for (size_t j = 0; j < coordinates->count; j++) {
    const Coordinate *coordinate = &coordinates->items[j];
    values[j] = fmax(coordinate->range.lower, fmin(coordinate->value, coordinate->range.upper));
  }
  for (size_t j = 0, length; j < coordinates->count; j += length) {
    const Variable *variable = &model->variables.items[coordinates->items[j].variable];
    length = node_length(model, variable->unknown);
    if (variable_is_constrained(variable))
      vector_copy(length, values + j, state_edit(state, variable->unknown));
    else if (!variable_set(state, variable, values + j))
      vector_fill(length, NAN, state_edit(state, variable->unknown));
  }
  arena_free(scratch);
}
