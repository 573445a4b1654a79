// If one round leaves an autocorrelation r, then k rounds leave about r^k.
#include "runtime/sample/pace.h"

#include "runtime/sample/survey.h"

enum { LONGEST_WATCHED = 2 * SHORT_VARIABLE };
enum { SHORTEST_WINDOW = 40 }; // that gives a usable autocorrelation

Pace pace_new(Arena *arena, const Plan *plan) {
  Pace pace = {.plan = plan, .rounds = 1};
  size_t size = 0;
  for (size_t u = 0; u < plan->unknowns.count; u++) {
    const NodeId unknown = plan->unknowns.items[u];
    if (node_length(plan->model, unknown) > LONGEST_WATCHED) continue;
    PUSH(arena, pace.unknowns, unknown);
    size += node_length(plan->model, unknown);
  }
  pace.values = running_new(arena, size);
  pace.jumps = running_new(arena, size);
  pace.latest = NEW(arena, double, size);
  pace.jump = NEW(arena, double, size);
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
      pace->latest[at] = values[i];
    }
  }
  if (pace->values.count > 0) running_add(&pace->jumps, pace->jump);
  running_add(&pace->values, pace->latest);
  if (stage_closes_window(stage) && stage.window >= SHORTEST_WINDOW) choose_rounds(pace);
}

void pace_archive(Pace *pace, Archive *archive) {
  archive_count(archive, &pace->rounds, pace->plan->most_rounds);
  running_archive(&pace->values, archive);
  running_archive(&pace->jumps, archive);
  archive_doubles(archive, pace->values.size, pace->latest);
}
