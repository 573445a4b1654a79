// If one round leaves an autocorrelation r, then k rounds leave about r^k.
#include "runtime/sample/pace.h"

#include "runtime/math/vector.h"
#include "runtime/sample/survey.h"

#include <gsl/gsl_sort_double.h>

enum { LONGEST_WATCHED = 2 * SHORT_VARIABLE };
enum { SKETCH = 64 };          // draws kept of a window, evenly spaced
enum { SHORTEST_WINDOW = 40 }; // that gives a usable autocorrelation

Pace pace_new(Arena *arena, const Plan *plan) {
  Pace pace = {.plan = plan, .rounds = 1};
  size_t size = 0;
  for (size_t v = 0; v < plan->model->variables.count; v++) {
    const NodeId unknown = plan->model->variables.items[v].unknown;
    if (unknown == NO_NODE || plan->predictive[v] ||
        node_length(plan->model, unknown) > LONGEST_WATCHED)
      continue;
    PUSH(arena, pace.unknowns, unknown);
    size += node_length(plan->model, unknown);
  }
  pace.values = running_new(arena, size);
  pace.jumps = running_new(arena, size);
  pace.latest = NEW(arena, double, size);
  pace.jump = NEW(arena, double, size);
  pace.sketch = NEW(arena, double, size *SKETCH);
  pace.centre = NEW(arena, double, size);
  pace.spread = NEW(arena, double, size);
  return pace;
}

static void choose_rounds(Pace *pace) {
  const double wanted_correlation = 0.3;
  double slowest = 0;
  for (size_t i = 0; i < pace->values.size; i++)
    slowest = fmax(slowest,
                   1 - running_variance(&pace->jumps, i) / running_variance(&pace->values, i) / 2);
  const double rounds = (double)pace->rounds * log(wanted_correlation) / log(fmin(slowest, 0.999));
  pace->rounds = (size_t)fmax(1, fmin(round(rounds), (double)pace->plan->most_rounds));
}

// A window that strayed into a tail has a large sd, and would make that tail seem near. The
// quartiles of a normal are 1.35 sds apart, so this bound leaves an ordinary window alone.
static void locate_bulk(Pace *pace) {
  for (size_t i = 0; i < pace->values.size; i++) {
    double *sorted = pace->sketch + i * SKETCH;
    gsl_sort(sorted, 1, SKETCH);
    pace->centre[i] = sorted[SKETCH / 2];
    pace->spread[i] =
        fmin(sqrt(running_variance(&pace->values, i)), sorted[3 * SKETCH / 4] - sorted[SKETCH / 4]);
  }
}

size_t pace_rounds(const Pace *pace, Stage stage) {
  const size_t least = stage.phase == PHASE_SAMPLING ? pace->plan->least_rounds : 1;
  return pace->rounds > least ? pace->rounds : least;
}

void pace_observe(Pace *pace, State *state, Stage stage) {
  if (stage.phase != PHASE_LEARN || pace->plan->most_rounds == 1) return;
  if (stage.remaining + 1 == stage.window) {
    running_clear(&pace->values);
    running_clear(&pace->jumps);
  }
  for (size_t u = 0, at = 0; u < pace->unknowns.count; u++) {
    const NodeId unknown = pace->unknowns.items[u];
    const double *values = state_value(state, unknown);
    for (size_t i = 0; i < node_length(state_model(state), unknown); i++, at++) {
      pace->jump[at] = values[i] - pace->latest[at];
      pace->latest[at] = pace->sketch[at * SKETCH + stage.remaining * SKETCH / stage.window] =
          values[i];
    }
  }
  if (pace->values.count > 0) running_add(&pace->jumps, pace->jump);
  running_add(&pace->values, pace->latest);
  if (stage_closes_window(stage) && stage.window >= SHORTEST_WINDOW) choose_rounds(pace);
  if (stage_closes_window(stage) && stage.window >= SKETCH) locate_bulk(pace);
}

double pace_distance(const Pace *pace, State *state) {
  double squares = 0, count = 0;
  for (size_t u = 0, at = 0; u < pace->unknowns.count; u++) {
    const NodeId unknown = pace->unknowns.items[u];
    const Model *model = state_model(state);
    const bool counted =
        variable_has_atoms(&model->variables.items[model_node(model, unknown)->variable]);
    const double *values = state_value(state, unknown);
    for (size_t i = 0; i < node_length(model, unknown); i++, at++) {
      if (counted || pace->spread[at] == 0) continue;
      const double score = (values[i] - pace->centre[at]) / pace->spread[at];
      squares += score * score;
      count++;
    }
  }
  return sqrt(squares) - sqrt(count);
}

void pace_archive(Pace *pace, Archive *archive) {
  archive_count(archive, &pace->rounds, pace->plan->most_rounds);
  running_archive(&pace->values, archive);
  running_archive(&pace->jumps, archive);
  archive_doubles(archive, pace->values.size, pace->latest);
  archive_doubles(archive, pace->values.size * SKETCH, pace->sketch);
  archive_doubles(archive, pace->values.size, pace->centre);
  archive_doubles(archive, pace->values.size, pace->spread);
}
