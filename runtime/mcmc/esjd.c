// Running moments of the values, and of each mover's jumps.
#include "runtime/mcmc/esjd.h"

#include "runtime/mcmc/model_analysis.h"

enum { LONGEST_FOLLOWED = 2 * SHORT_VARIABLE };

Esjd esjd_new(State *state, const IndexList *unknowns) {
  Arena *arena = state_arena(state);
  Esjd esjd = {.state = state};
  for (size_t u = 0; u < unknowns->count; u++) {
    const size_t length = node_length(state_model(state), unknowns->items[u]);
    if (length > LONGEST_FOLLOWED) continue;
    PUSH(arena, esjd.unknowns, unknowns->items[u]);
    esjd.size += length;
  }
  esjd.values = running_new(arena, esjd.size);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    esjd.jumps[mover] = running_new(arena, esjd.size);
  esjd.latest = NEW(arena, double, esjd.size);
  esjd.jump = NEW(arena, double, esjd.size);
  esjd_skip(&esjd);
  return esjd;
}

void esjd_skip(Esjd *esjd) {
  for (size_t u = 0, at = 0; u < esjd->unknowns.count; u++) {
    const NodeId unknown = esjd->unknowns.items[u];
    const double *values = state_value(esjd->state, unknown);
    for (size_t i = 0; i < node_length(state_model(esjd->state), unknown); i++, at++) {
      esjd->jump[at] = values[i] - esjd->latest[at];
      esjd->latest[at] = values[i];
    }
  }
}

void esjd_note(Esjd *esjd, Mover mover) {
  esjd_skip(esjd);
  running_add(&esjd->jumps[mover], esjd->jump);
  running_add(&esjd->values, esjd->latest);
}

double esjd_relative(const Esjd *esjd, Mover mover, size_t value) {
  const double variance = running_variance(&esjd->values, value);
  return variance > 0 ? running_variance(&esjd->jumps[mover], value) / variance / 2 : NAN;
}

Index esjd_slowest(const Esjd *esjd, Mover mover) {
  Index slowest = NO_INDEX;
  double least = INFINITY;
  for (Index i = 0; i < esjd->size; i++) {
    const double speed = esjd_relative(esjd, mover, i);
    if (!(speed < least)) continue;
    least = speed;
    slowest = i;
  }
  return slowest;
}

void esjd_clear(Esjd *esjd) {
  running_clear(&esjd->values);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    running_clear(&esjd->jumps[mover]);
}

void esjd_archive(Esjd *esjd, Archive *archive) {
  running_archive(&esjd->values, archive);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    running_archive(&esjd->jumps[mover], archive);
  archive_doubles(archive, esjd->size, esjd->latest);
}
