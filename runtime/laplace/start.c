// Learns what each parameter does by moving it, and starts it where the data suggest.
//
// A field's own parameters start at typical values for its sites. Those of the likelihood start at
// their best without random effects, whose variances then share what that fit leaves unexplained.
#include "runtime/base/random.h"
#include "runtime/laplace/parts.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

// How far the search may go from its start, in z. Very long ranges make a covariance singular.
static const double widest = 14, longest = 7;

enum { FEWEST_ROUNDS = 3, MOST_ROUNDS = 30 }; // over the parameters of the likelihood

static double node_at(Problem *problem, Coordinate *coordinate, double z, NodeId node, size_t k) {
  coordinate->value = coordinate_value(coordinate, z);
  coordinates_write(&problem->coordinates, problem->state);
  return state_value(problem->state, node)[k];
}

// Moves the coordinate until an element of theta is typical. Returns the sign of its effect.
static int make_typical(Problem *problem, Coordinate *coordinate, NodeId theta, size_t k,
                        double typical) {
  const double value = coordinate->value;
  ParameterRange z = range_within(coordinate->scale == SCALE_LOGIT ? WHOLE_LINE : coordinate->box,
                                  (ParameterRange){-30, 30});
  const double low = node_at(problem, coordinate, z.lower, theta, k);
  const double high = node_at(problem, coordinate, z.upper, theta, k);
  coordinate->value = value;
  if (!(low < high || low > high)) return 0;
  while (z.upper - z.lower > 1e-3) {
    const double middle = (z.lower + z.upper) / 2;
    const bool short_of =
        (node_at(problem, coordinate, middle, theta, k) < typical) == (low < high);
    *(short_of ? &z.lower : &z.upper) = middle;
  }
  return low < high ? 1 : -1;
}

static void box_about_start(Coordinate *coordinate) {
  const double z = coordinate_z(coordinate, coordinate->value);
  ParameterRange box = {z - (coordinate->range_sign < 0 ? longest : widest),
                        z + (coordinate->range_sign > 0 ? longest : widest)};
  if (coordinate->scale == SCALE_LOGIT) box = (ParameterRange){-widest, fmax(box.upper, widest)};
  if (coordinate->scale == SCALE_LINEAR && coordinate->range_sign == 0) box = WHOLE_LINE;
  coordinate_confine(coordinate, box);
}

// Scales the coordinate to radians.
static void make_angle(Problem *problem, Coordinate *coordinate, NodeId theta, size_t k) {
  const double z = coordinate_z(coordinate, coordinate->value);
  const double beside = node_at(problem, coordinate, z + 1e-3, theta, k);
  coordinate->unit *= 1e-3 / fabs(beside - node_at(problem, coordinate, z, theta, k));
  coordinate->is_angle = true;
}

static bool start_in_field(Problem *problem, Coordinate *coordinate,
                           const ThetaSlot *const *slots) {
  for (size_t v = 0; v < problem->model->variables.count; v++) {
    const Law *law = &problem->model->variables.items[v].law;
    for (size_t k = 0; slots[v] && k < law->field->theta_count; k++) {
      const double typical = slots[v][k].typical;
      const int sign =
          isnan(typical) ? 0 : make_typical(problem, coordinate, law->theta, k, typical);
      if (sign == 0) continue;
      coordinate->range_sign = sign * slots[v][k].range_sign;
      if (slots[v][k].is_angle && coordinate->scale == SCALE_LINEAR)
        make_angle(problem, coordinate, law->theta, k);
      box_about_start(coordinate);
      return true;
    }
  }
  return false;
}

// The log likelihood without random effects, at this z and the last fit of the fixed effects.
static double log_likelihood_at(Problem *problem, InnerProblem *glm, Coordinate *coordinate,
                                double z) {
  if (z < coordinate->box.lower || z > coordinate->box.upper) return -INFINITY;
  coordinate->value = coordinate_value(coordinate, z);
  problem_move(problem);
  return inner_evaluate(glm);
}

// A pattern search in one coordinate: steps double while they gain, and then halve.
static void maximise_along(Problem *problem, InnerProblem *glm, Coordinate *coordinate) {
  double z = coordinate_z(coordinate, coordinate->value),
         best = log_likelihood_at(problem, glm, coordinate, z);
  for (double step = 1, sign = 1, fails = 0; step > 0.1;) {
    const double log_density = log_likelihood_at(problem, glm, coordinate, z + sign * step);
    if (log_density > best + 0.25) {
      best = log_density;
      z += sign * step;
      if (coordinate->scale == SCALE_LINEAR || step < 2) step *= 2;
      fails = 0;
      continue;
    }
    sign = -sign;
    if (++fails == 2) step /= 2, fails = 0;
  }
  (void)log_likelihood_at(problem, glm, coordinate, z);
}

// Scales a parameter without bounds so that the log likelihood has about the curvature in it that
// it has in the log of a variance, which is half the number of observations.
static void choose_unit(Problem *problem, InnerProblem *glm, Coordinate *coordinate) {
  const double value = coordinate->value,
               count = (double)problem->likelihood->observation_count + 1;
  coordinate->box = WHOLE_LINE;
  for (int round = 0; round < 24; round++) {
    const double z = value / coordinate->unit,
                 middle = log_likelihood_at(problem, glm, coordinate, z);
    const double curvature = fabs(2 * middle - log_likelihood_at(problem, glm, coordinate, z - 1) -
                                  log_likelihood_at(problem, glm, coordinate, z + 1));
    if (curvature < 1e-12 * fabs(middle) || (curvature > count / 16 && curvature < 2 * count))
      break;
    // A likelihood that is periodic, or levels off, never bends enough.
    if (curvature < count &&
        3 * coordinate->unit > coordinate->range.upper - coordinate->range.lower)
      break;
    coordinate->unit *= curvature < count ? 3 : 1.0 / 3;
  }
  coordinate->value = value;
  coordinate_confine(coordinate, WHOLE_LINE);
  problem_move(problem);
}

// The information that the observations hold about their predictors, or 0 if they have none.
static double information(Problem *problem, InnerProblem *glm) {
  const Likelihood *likelihood = problem->likelihood;
  problem_move(problem);
  (void)inner_evaluate(glm);
  (void)likelihood_curvature(problem->likelihood, glm->eta);
  const Index *start = likelihood->design.pattern.start;
  double sum = 0;
  for (size_t i = 0; i < likelihood->count; i++)
    sum += fabs(likelihood->weight[i]) * vector_dot(start[i + 1] - start[i],
                                                    likelihood->entries + start[i],
                                                    likelihood->entries + start[i]);
  return sum;
}

// A dispersion is searched as the log of the variance that it governs.
static void scale_dispersion(Problem *problem, InnerProblem *glm, Coordinate *coordinate) {
  const double value = coordinate->value, before = information(problem, glm);
  coordinate->unit = value - coordinate->natural.lower;
  coordinate->value = coordinate_value(coordinate, 0.01);
  const double power = log(before / information(problem, glm)) / 0.01;
  coordinate->value = value;
  coordinate->vanishes = fabs(power) > 1e-9;
  if (coordinate->vanishes) coordinate->power = copysign(fmax(1, round(fabs(power))), power);
  coordinate_confine(coordinate, (ParameterRange){-widest, widest});
}

static void measure_curvature(Problem *problem, InnerProblem *glm, Coordinate *coordinate) {
  const double value = coordinate->value, z = coordinate_z(coordinate, value), h = 0.05;
  const double ends = log_likelihood_at(problem, glm, coordinate, z - h) +
                      log_likelihood_at(problem, glm, coordinate, z + h);
  const double bend = 2 * log_likelihood_at(problem, glm, coordinate, z) - ends;
  coordinate->curvature = isfinite(bend) ? 2 * bend / (h * h) : 0;
  coordinate->value = value;
}

static bool start_likelihood(Problem *problem, InnerProblem *glm, const bool *pending,
                             Fault *fault) {
  Coordinate *coordinates = problem->coordinates.items;
  const size_t count = problem->coordinates.count;
  // A parameter at 0 can silence another, or a random effect.
  for (size_t j = 0; j < count; j++) {
    Coordinate *own = &coordinates[j];
    if (!pending[j] || !own->in_likelihood || own->value != 0) continue;
    if (log_likelihood_at(problem, glm, own, 0.1) != log_likelihood_at(problem, glm, own, 0))
      continue;
    own->value = 0.1;
  }
  problem_move(problem);
  if (!screen_fixed_effects(problem, glm, fault)) return false;
  double gain = 0;
  for (int round = 0; round < FEWEST_ROUNDS || (round < MOST_ROUNDS && gain > 5); round++) {
    const double before = glm->log_density;
    for (size_t j = 0; j < count; j++) {
      if (!pending[j] || !coordinates[j].in_likelihood) continue;
      if (coordinates[j].scale == SCALE_LINEAR) choose_unit(problem, glm, &coordinates[j]);
      maximise_along(problem, glm, &coordinates[j]);
      if (!fit_without_random(glm)) return false;
    }
    gain = glm->log_density - before;
  }
  for (size_t j = 0; j < count; j++) {
    if (!pending[j] || !coordinates[j].in_likelihood) continue;
    if (coordinates[j].scale == SCALE_POWER) scale_dispersion(problem, glm, &coordinates[j]);
    measure_curvature(problem, glm, &coordinates[j]);
  }
  return true;
}

// A draw of the standard random effects.
static const double *typical_effects(Arena *arena, Problem *problem) {
  gsl_rng *rng = random_new(arena, 1, 0);
  double *x = NEW(arena, double, problem->size);
  (void)prior_move(&problem->prior, problem->state);
  for (size_t b = 0; b < problem->prior.count; b++) {
    const EffectPrior *effect = &problem->prior.items[b];
    const size_t size = effect->precision.pattern.rows;
    if (size < 8 || !effect->field ||
        !field_draw(effect->work, effect->theta, rng, x + effect->offset))
      vector_fill(size, 1, x + effect->offset);
  }
  return x;
}

// The variance that one effect starts with: its share of the mean square of the working residuals.
// Under a link, more than 1 in all would be too much.
static double wanted_variance(const Problem *problem, double mean_square) {
  const bool credible = mean_square > 0 && (mean_square < 1 || problem->likelihood->gaussian);
  return (credible ? mean_square : 1) / (double)(problem->prior.count + 1);
}

// Starts a variance parameter where its effect has that variance, on the rows that it enters. How
// the design changes with the coordinate shows whether it is an sd, a variance or a precision.
static void start_variance(Problem *problem, Coordinate *coordinate, const double *x) {
  const Likelihood *likelihood = problem->likelihood;
  const Sparse *design = &likelihood->design;
  Arena *scratch = arena_child(problem->arena);
  const double z = coordinate_z(coordinate, coordinate->value);
  const double h = z + 0.1 <= coordinate->box.upper ? 0.1 : -0.1, value = coordinate->value;
  problem_move(problem);
  const double *before = COPY(scratch, double, design->value, pattern_entries(&design->pattern));
  coordinate->value = coordinate_value(coordinate, z + h);
  problem_move(problem);
  coordinate->value = value;
  double square = 0, moved = 0, rows = 0, slopes = 0, weights = 0;
  for (size_t i = 0; i < design->pattern.rows; i++) {
    const double earlier = square;
    for (Index e = design->pattern.start[i]; e < design->pattern.start[i + 1]; e++) {
      if (design->value[e] == before[e]) continue;
      square += pow(before[e] * x[design->pattern.column[e]], 2);
      moved += pow(design->value[e] * x[design->pattern.column[e]], 2);
    }
    if (!(square > earlier)) continue;
    rows++;
    slopes += pow(likelihood->slope[i], 2);
    weights += pow(likelihood->weight[i], 2);
  }
  arena_free(scratch);
  const double power = round(2 * log(moved / square) / h) / 2; // of the variance, in exp(z)
  if (!(fabs(power) > 0) || coordinate->scale == SCALE_LOGIT) {
    box_about_start(coordinate);
    return;
  }
  const double wanted = wanted_variance(problem, slopes / weights);
  coordinate->value = coordinate_value(coordinate, z + log(wanted * rows / square) / power);
  if (coordinate->scale == SCALE_LINEAR) {
    box_about_start(coordinate);
    return;
  }
  coordinate->scale = SCALE_VARIANCE;
  coordinate->unit = coordinate->value - coordinate->natural.lower;
  coordinate->power = power;
  coordinate->vanishes = true;
  coordinate_confine(coordinate, VARIANCE_BOX);
}

static const ThetaSlot *const *slots_by_variable(Arena *arena, const Problem *problem) {
  const ThetaSlot **slots = NEW(arena, const ThetaSlot *, problem->model->variables.count);
  for (size_t v = 0; v < problem->model->variables.count; v++) {
    const Law *law = &problem->model->variables.items[v].law;
    if (problem->parts[v] != PART_UNUSED && law->theta != NO_NODE)
      slots[v] = theta_slots(arena, law->field);
  }
  return slots;
}

static bool start_free(Problem *problem, Fault *fault) {
  Arena *arena = problem->arena;
  Coordinate *coordinates = problem->coordinates.items;
  const ThetaSlot *const *slots = slots_by_variable(arena, problem);
  bool *pending = NEW(arena, bool, problem->coordinates.count);
  size_t variances = 0;
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    Coordinate *own = &coordinates[j];
    if (own->held || variable_is_constrained(&problem->model->variables.items[own->variable]))
      continue;
    pending[j] = !start_in_field(problem, own, slots);
    variances += pending[j] && !own->in_likelihood;
  }
  InnerProblem *glm =
      inner_new(arena, problem->likelihood, NEW(arena, Prior, 1), problem->fixed_size, 0);
  glm->held = problem->held;
  vector_copy(problem->size, problem->last_x, glm->x);
  // Until a copula's margins are near the data, its normal scores may be infinite.
  problem->likelihood->independent = true;
  if (!start_likelihood(problem, glm, pending, fault)) return false;
  problem->likelihood->independent = false;
  vector_copy(problem->size, glm->x, problem->last_x);
  if (variances == 0) return true;
  (void)information(problem, glm); // for the residuals
  const double *x = typical_effects(arena, problem);
  for (size_t j = 0; j < problem->coordinates.count; j++)
    if (pending[j] && !coordinates[j].in_likelihood) start_variance(problem, &coordinates[j], x);
  return true;
}

// What is held on a natural bound is scaled as if it were free, and then put at the end of its box.
bool choose_start(Problem *problem, Fault *fault) {
  Coordinate *coordinates = problem->coordinates.items;
  const size_t count = problem->coordinates.count;
  const Coordinate *given = COPY(problem->arena, Coordinate, coordinates, count);
  for (size_t j = 0; j < count; j++)
    if (!isfinite(coordinate_z(&given[j], given[j].value))) {
      coordinates[j].held = false;
      coordinates[j].value = coordinate_value(&given[j], 0);
    }
  if (!start_free(problem, fault)) return false;
  for (size_t j = 0; j < count; j++) {
    Coordinate *own = &coordinates[j];
    if (own->held == given[j].held) continue;
    own->held = true;
    const double z = fmax(own->box.lower, fmin(coordinate_z(own, given[j].value), own->box.upper));
    own->value = coordinate_value(own, z);
  }
  return true;
}
