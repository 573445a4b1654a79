// If one round leaves an autocorrelation r, then k rounds leave about r^k.
#include "runtime/mcmc/pace.h"

Pace pace_new(State *state, const Plan *plan) {
  return (Pace){plan, 1, esjd_new(state, &plan->unknowns)};
}

static void choose_rounds(Pace *pace) {
  const double wanted_correlation = 0.3;
  const Index slowest = esjd_slowest(&pace->esjd, MOVER_MAIN);
  const double speed = slowest == NO_INDEX ? 1 : esjd_relative(&pace->esjd, MOVER_MAIN, slowest);
  const double correlation = fmax(0, fmin(1 - speed, 0.999));
  const double rounds = (double)pace->rounds * log(wanted_correlation) / log(correlation);
  pace->rounds = (size_t)fmax(1, fmin(round(rounds), (double)pace->plan->most_rounds));
}

size_t pace_rounds(const Pace *pace, Stage stage) {
  const size_t least = stage.phase == PHASE_SAMPLING ? pace->plan->least_rounds : 1;
  return pace->rounds > least ? pace->rounds : least;
}

void pace_observe(Pace *pace, Stage stage) {
  if (stage.phase == PHASE_INITIAL_BUFFER) esjd_skip(&pace->esjd);
  if (stage.phase != PHASE_SLOW_WINDOWS) return;
  esjd_note(&pace->esjd, MOVER_MAIN);
  if (!stage_closes_window(stage)) return;
  if (stage.window >= TELLING_WINDOW) choose_rounds(pace);
  esjd_clear(&pace->esjd);
}

void pace_archive(Pace *pace, Archive *archive) {
  archive_count(archive, &pace->rounds, pace->plan->most_rounds);
  esjd_archive(&pace->esjd, archive);
}
