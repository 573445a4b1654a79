// Weighs each of the two values by one pass over the elements that share a term with it. Each
// neighbour in turn is summed or integrated along its own axis, and then left at its best value.
#include "src/run/collapsed_odds.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/math/special.h"
#include "runtime/math/vector.h"

#include <math.h>

enum { MOST_LISTED = 64, MOST_DOUBLINGS = 40, MOST_CLIMBS = 20 };
// In log density: a fall beyond which nothing is added, and a change that is too small to matter.
static const double NEGLIGIBLE = 12, SLIGHT = 0.5;

struct OddsWork {
  const ModelAnalysis *facts;
  State *state, *start;
  IndexList unknowns;
  const MarkovBlanket **blankets; // by variable; NULL for one that is held where it is
  double **before;                // by variable and element: the log density of its blanket
  bool **is_neighbour;
};

// One element, whose blanket is open.
typedef struct Coordinate {
  const MarkovBlanket *blanket;
  State *state;
  size_t element;
  double lower, upper;
  double best, peak; // the best value so far, and its log density
} Coordinate;

OddsWork *odds_work_new(const ModelAnalysis *facts, State *state) {
  Arena *arena = state_arena(state);
  const size_t count = facts->model->variables.count;
  OddsWork work = {facts,
                   state,
                   state_new(arena, facts->model),
                   .blankets = NEW(arena, const MarkovBlanket *, count),
                   NEW(arena, double *, count),
                   NEW(arena, bool *, count)};
  for (Index v = 0; v < count; v++) {
    const Variable *variable = analysis_variable(facts, v);
    if (variable->unknown == NO_NODE || facts->predictive[v]) continue;
    if (!variable->discrete && (variable_has_atoms(variable) || variable_constraints(variable) ||
                                facts->costly[variable->unknown]))
      continue;
    PUSH(arena, work.unknowns, variable->unknown);
    work.blankets[v] = blanket_new(arena, facts->target, variable->unknown);
    work.before[v] = NEW(arena, double, node_length(facts->model, variable->unknown));
    work.is_neighbour[v] = NEW(arena, bool, node_length(facts->model, variable->unknown));
  }
  return COPY(arena, OddsWork, &work, 1);
}

static double defined(double log_density) {
  return isfinite(log_density) ? log_density : -INFINITY;
}

static Coordinate coordinate_at(const OddsWork *work, Index v, size_t i) {
  const Variable *variable = analysis_variable(work->facts, v);
  const NodeId lower = variable->discrete ? variable->lower : NO_NODE,
               upper = variable->discrete ? variable->upper : NO_NODE;
  return (Coordinate){work->blankets[v],
                      work->state,
                      i,
                      ceil(state_element(work->state, lower, i, -INFINITY)),
                      floor(state_element(work->state, upper, i, INFINITY)),
                      blanket_value(work->blankets[v], work->state, i),
                      defined(blanket_log_density(work->blankets[v], work->state, i))};
}

static double probe(Coordinate *axis, double x) {
  if (x < axis->lower || x > axis->upper) return -INFINITY;
  const double density = defined(blanket_move(axis->blanket, axis->state, axis->element, x));
  if (density > axis->peak) axis->best = x, axis->peak = density;
  return density;
}

static bool has_few_values(const Coordinate *axis) {
  return axis->upper - axis->lower < MOST_LISTED;
}

static double log_sum(double a, double b) {
  return b == -INFINITY ? a : log_add(a, b);
}

// By the trapezium rule, on points whose distance from the best value doubles.
static double log_integral(Coordinate *axis, double step) {
  const double centre = axis->best;
  double total = axis->peak + log(step);
  for (int side = -1; side <= 1; side += 2)
    for (int k = 0; k < MOST_DOUBLINGS; k++) {
      const double distance = ldexp(step, k), density = probe(axis, centre + side * distance);
      total = log_sum(total, density + log(k == 0 ? step : 0.75 * distance));
      if (density < axis->peak - NEGLIGIBLE) break;
    }
  return total;
}

// A step over which the density changes little.
static double small_step(Coordinate *axis) {
  const double centre = axis->best, height = axis->peak;
  double step = (1 + fabs(centre)) / 16;
  for (int k = 0;
       k < MOST_CLIMBS && height > -INFINITY && fabs(probe(axis, centre + step) - height) > SLIGHT;
       k++)
    step /= 4;
  return step;
}

// The log of the mass along the axis over the density at its best value, where it is left.
static double log_width(Coordinate axis, bool discrete) {
  double total = -INFINITY;
  for (int k = 0; has_few_values(&axis) && axis.lower + k <= axis.upper; k++)
    total = log_sum(total, probe(&axis, axis.lower + k));
  for (int k = 0; !has_few_values(&axis) && k < MOST_CLIMBS; k++) {
    const double height = axis.peak;
    total = log_integral(&axis, discrete ? 1 : small_step(&axis));
    if (!(axis.peak > height + SLIGHT)) break;
  }
  (void)blanket_move(axis.blanket, axis.state, axis.element, axis.best);
  return axis.peak > -INFINITY ? total - axis.peak : 0;
}

void add_alternatives(OddsWork *work, Index variable, const IndexList *elements,
                      Alternatives *all) {
  blanket_open(work->blankets[variable], work->state);
  for (size_t k = 0; k < elements->count; k++) {
    Coordinate axis = coordinate_at(work, variable, elements->items[k]);
    const double now = axis.best, density = axis.peak;
    const double first = has_few_values(&axis) ? axis.lower : fmax(axis.lower, now - 1);
    const double last = has_few_values(&axis) ? axis.upper : fmin(axis.upper, now + 1);
    for (int j = 0; j < MOST_LISTED && first + j <= last; j++)
      if (first + j != now)
        PUSH(state_arena(work->state), *all,
             {variable, elements->items[k], first + j, defined(probe(&axis, first + j) - density)});
    (void)blanket_move(axis.blanket, work->state, axis.element, now);
  }
  blanket_close(work->blankets[variable], work->state);
}

// Marks the elements whose blankets have another log density than at the last call.
static void mark_changed(OddsWork *work) {
  const Model *model = work->facts->model;
  for (Index v = 0; v < model->variables.count; v++) {
    if (!work->blankets[v]) continue;
    blanket_open(work->blankets[v], work->state);
    for (size_t i = 0; i < node_length(model, model->variables.items[v].unknown); i++) {
      const double density = defined(blanket_log_density(work->blankets[v], work->state, i));
      work->is_neighbour[v][i] = density != work->before[v][i];
      work->before[v][i] = density;
    }
  }
}

// The discrete neighbours go first, since a continuous one would strain to do their part.
static double log_mass(OddsWork *work) {
  const Model *model = work->facts->model;
  double total = 0;
  for (size_t turn = 0; turn < 2 * model->variables.count; turn++) {
    const Index v = (Index)(turn % model->variables.count);
    const Variable *variable = &model->variables.items[v];
    if (!work->blankets[v] || variable->discrete != (turn == v)) continue;
    blanket_open(work->blankets[v], work->state);
    for (size_t i = 0; i < node_length(model, variable->unknown); i++)
      if (work->is_neighbour[v][i])
        total += log_width(coordinate_at(work, v, i), variable->discrete);
    blanket_close(work->blankets[v], work->state);
  }
  const IndexList *terms = &work->facts->target->terms;
  for (size_t t = 0; t < terms->count; t++)
    total +=
        vector_sum(node_length(model, terms->items[t]), state_value(work->state, terms->items[t]));
  state_copy(work->start, &work->unknowns, work->state);
  return defined(total);
}

double collapsed_log_odds(OddsWork *work, const Alternative *alternative) {
  state_copy(work->state, &work->unknowns, work->start);
  // Afresh, so that what the change does not reach is the same to the last bit.
  state_copy(work->start, &work->unknowns, work->state);
  mark_changed(work);
  const NodeId unknown = analysis_variable(work->facts, alternative->variable)->unknown;
  state_edit(work->state, unknown)[alternative->element] = alternative->value;
  mark_changed(work);
  work->is_neighbour[alternative->variable][alternative->element] = false;
  const double other = log_mass(work);
  return other == -INFINITY ? other : defined(other - log_mass(work));
}
