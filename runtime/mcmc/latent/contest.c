// An entrant's merit is its speed in the value that it moves least, over its cost.
#include "runtime/mcmc/latent/contest.h"

#include "runtime/mcmc/esjd.h"

// A rival with less than this share of the lead that it needs retires early.
static const double hopeless_share = 0.45;
// A favourite slower than this has not won, even if its rival is no better so far.
static const double poor_speed = 0.1;
// The time that a beaten favourite keeps, as a share of its rival's.
static const double consolation = 0.5;

typedef struct Design {
  IndexList unknowns;
  Entrant entrants[MOVER_COUNT];
  double lead;
} Design;

typedef enum Outcome { OUTCOME_OPEN, OUTCOME_FAVOURITE, OUTCOME_RIVAL } Outcome;

// In this window.
typedef struct Record {
  double cost, divergences;
} Record;

typedef struct Contest {
  const Design *design;
  void *samplers[MOVER_COUNT];
  Esjd esjd;
  Record records[MOVER_COUNT];
  Outcome outcome;
  Ration favourite; // once it has lost
} Contest;

const void *contest_design(Arena *arena, const IndexList *unknowns, Entrant favourite,
                           Entrant rival, double lead) {
  const Design design = {*unknowns, {[MOVER_MAIN] = favourite, [MOVER_OTHER] = rival}, lead};
  return COPY(arena, Design, &design, 1);
}

void *contest_start(const void *design, const Sweep *sweep) {
  Contest *self = NEW(state_arena(sweep->state), Contest, 1);
  *self = (Contest){.design = design, .outcome = OUTCOME_FAVOURITE};
  const Entrant *favourite = &self->design->entrants[MOVER_MAIN];
  const Entrant *rival = &self->design->entrants[MOVER_OTHER];
  self->samplers[MOVER_MAIN] = favourite->sampler->start(favourite->design, sweep);
  if (!rival->sampler) return self;
  self->esjd = esjd_new(sweep->state, &self->design->unknowns);
  if (self->esjd.size == 0) return self;
  // The rival does not choose where the chain starts.
  Snapshot *start = snapshot_new(sweep->state, &self->design->unknowns);
  snapshot_save(start);
  self->samplers[MOVER_OTHER] = rival->sampler->start(rival->design, sweep);
  snapshot_restore(start);
  self->outcome = OUTCOME_OPEN;
  return self;
}

static void run(const Contest *self, Mover mover, const Sweep *sweep) {
  self->design->entrants[mover].sampler->update(self->samplers[mover], sweep);
}

static void run_and_record(Contest *self, Mover mover, const Sweep *sweep) {
  Tally tally = {0};
  run(self, mover, &(Sweep){sweep->state, sweep->rng, sweep->stage, &tally, sweep->chain});
  esjd_note(&self->esjd, mover);
  self->records[mover].cost +=
      (double)tally.evaluations +
      (double)tally.proposals * self->design->entrants[mover].proposal_cost;
  self->records[mover].divergences += (double)tally.divergent;
}

static double least_speed(const Contest *self, Mover mover) {
  const Index slowest = esjd_slowest(&self->esjd, mover);
  return slowest == NO_INDEX ? 0 : esjd_relative(&self->esjd, mover, slowest);
}

static Outcome judge(const Contest *self, Stage stage) {
  if (stage.phase != PHASE_SLOW_WINDOWS || stage.window < TELLING_WINDOW) return OUTCOME_OPEN;
  const Record *favourite = &self->records[MOVER_MAIN], *rival = &self->records[MOVER_OTHER];
  const double speed = least_speed(self, MOVER_MAIN);
  const double lead = least_speed(self, MOVER_OTHER) / speed * favourite->cost / rival->cost;
  const double needed = self->design->lead;
  const bool conclusive = stage.window >= 2 * (size_t)TELLING_WINDOW;
  if (conclusive && lead > needed && rival->divergences <= favourite->divergences + 1)
    return OUTCOME_RIVAL;
  return speed < poor_speed || (!conclusive && lead > hopeless_share * needed) ? OUTCOME_OPEN
                                                                               : OUTCOME_FAVOURITE;
}

static void compete(Contest *self, const Sweep *sweep) {
  esjd_skip(&self->esjd);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    run_and_record(self, mover, sweep);
  if (!stage_closes_window(sweep->stage)) return;
  self->outcome = judge(self, sweep->stage);
  self->favourite.share =
      fmin(consolation * self->records[MOVER_OTHER].cost / self->records[MOVER_MAIN].cost, 1);
  self->records[MOVER_MAIN] = self->records[MOVER_OTHER] = (Record){0};
  esjd_clear(&self->esjd);
}

void contest_update(void *sampler, const Sweep *sweep) {
  Contest *self = sampler;
  if (self->outcome == OUTCOME_OPEN && stage_in_window(sweep->stage)) {
    compete(self, sweep);
  } else if (self->outcome != OUTCOME_RIVAL) {
    run(self, MOVER_MAIN, sweep);
  } else {
    run(self, MOVER_OTHER, sweep);
    // It would see too few of a window's sweeps to refit by them.
    Sweep settled = *sweep;
    if (stage_in_window(settled.stage)) settled.stage = (Stage){.phase = PHASE_TERMINAL_BUFFER};
    if (ration_allows(&self->favourite)) run(self, MOVER_MAIN, &settled);
  }
}

void contest_archive(void *sampler, Archive *archive) {
  Contest *self = sampler;
  ARCHIVE(archive, self->outcome);
  ARCHIVE(archive, self->records);
  ARCHIVE(archive, self->favourite);
  for (Mover mover = 0; mover < MOVER_COUNT; mover++)
    if (self->samplers[mover])
      self->design->entrants[mover].sampler->archive(self->samplers[mover], archive);
  if (self->samplers[MOVER_OTHER])
    esjd_archive(&self->esjd, archive);
  else if (self->outcome != OUTCOME_FAVOURITE)
    archive->failed = true;
}
