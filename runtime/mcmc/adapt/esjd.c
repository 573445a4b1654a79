// Keeps running moments of the monitored elements, and of each move's jumps in them.
#include "runtime/mcmc/adapt/esjd.h"

#include "runtime/mcmc/tuning.h"

Esjd esjd_new(Arena *arena, const Model *model, const IndexList *unknowns, size_t of_long,
              size_t move_count) {
  Esjd esjd = {.move_count = move_count, .jumps = NEW(arena, RunningMoments, move_count)};
  for (size_t u = 0; u < unknowns->count; u++) {
    const size_t length = node_length(model, unknowns->items[u]);
    const size_t count = length > LONGEST_MONITORED ? of_long : length;
    for (size_t k = 0; k < count; k++)
      PUSH(arena, esjd.elements, {unknowns->items[u], k * length / count});
  }
  esjd.values = running_new(arena, esjd.elements.count);
  for (size_t move = 0; move < move_count; move++)
    esjd.jumps[move] = running_new(arena, esjd.elements.count);
  esjd.latest = NEW(arena, double, esjd.elements.count);
  esjd.jump = NEW(arena, double, esjd.elements.count);
  return esjd;
}

void esjd_before(Esjd *esjd, State *state) {
  for (size_t i = 0; i < esjd->elements.count; i++) {
    const NodeElement at = esjd->elements.items[i];
    const double value = state_value(state, at.node)[at.element];
    esjd->jump[i] = value - esjd->latest[i];
    esjd->latest[i] = value;
  }
}

void esjd_after(Esjd *esjd, State *state, size_t move) {
  esjd_before(esjd, state);
  running_add(&esjd->jumps[move], esjd->jump);
  running_add(&esjd->values, esjd->latest);
}

double esjd_relative(const Esjd *esjd, size_t move, size_t element) {
  const double variance = running_variance(&esjd->values, element);
  return variance > 0 ? running_variance(&esjd->jumps[move], element) / variance / 2 : NAN;
}

void esjd_clear(Esjd *esjd) {
  running_clear(&esjd->values);
  for (size_t move = 0; move < esjd->move_count; move++)
    running_clear(&esjd->jumps[move]);
}

void esjd_archive(Esjd *esjd, Archive *archive) {
  running_archive(&esjd->values, archive);
  for (size_t move = 0; move < esjd->move_count; move++)
    running_archive(&esjd->jumps[move], archive);
}
