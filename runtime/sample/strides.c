// Running moments of the values, and of each mover's jumps.
#include "runtime/sample/strides.h"

#include "runtime/sample/survey.h"

enum { LONGEST_FOLLOWED = 2 * SHORT_VARIABLE };

Strides strides_new(State *state, const IndexList *unknowns) {
  Arena *arena = state_arena(state);
  Strides strides = {.state = state};
  for (size_t u = 0; u < unknowns->count; u++) {
    const size_t length = node_length(state_model(state), unknowns->items[u]);
    if (length > LONGEST_FOLLOWED) continue;
    PUSH(arena, strides.unknowns, unknowns->items[u]);
    strides.size += length;
  }
  strides.values = running_new(arena, strides.size);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    strides.jumps[mover] = running_new(arena, strides.size);
  strides.latest = NEW(arena, double, strides.size);
  strides.jump = NEW(arena, double, strides.size);
  strides_skip(&strides);
  return strides;
}

void strides_skip(Strides *strides) {
  for (size_t u = 0, at = 0; u < strides->unknowns.count; u++) {
    const NodeId unknown = strides->unknowns.items[u];
    const double *values = state_value(strides->state, unknown);
    for (size_t i = 0; i < node_length(state_model(strides->state), unknown); i++, at++) {
      strides->jump[at] = values[i] - strides->latest[at];
      strides->latest[at] = values[i];
    }
  }
}

void strides_note(Strides *strides, Mover mover) {
  strides_skip(strides);
  running_add(&strides->jumps[mover], strides->jump);
  running_add(&strides->values, strides->latest);
}

double strides_speed(const Strides *strides, Mover mover, size_t value) {
  const double variance = running_variance(&strides->values, value);
  return variance > 0 ? running_variance(&strides->jumps[mover], value) / variance / 2 : NAN;
}

Index strides_slowest(const Strides *strides, Mover mover) {
  Index slowest = NO_INDEX;
  double least = INFINITY;
  for (Index i = 0; i < strides->size; i++) {
    const double speed = strides_speed(strides, mover, i);
    if (!(speed < least)) continue;
    least = speed;
    slowest = i;
  }
  return slowest;
}

void strides_clear(Strides *strides) {
  running_clear(&strides->values);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    running_clear(&strides->jumps[mover]);
}

void strides_archive(Strides *strides, Archive *archive) {
  running_archive(&strides->values, archive);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    running_archive(&strides->jumps[mover], archive);
  archive_doubles(archive, strides->size, strides->latest);
}
