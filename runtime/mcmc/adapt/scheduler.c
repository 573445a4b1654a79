// Chooses the moves' frequencies for the most effective draws per unit of work.
//
// A move whose relative squared jump in an element is s leaves an autocorrelation 1 - f s if it
// runs in a share f of the rounds. A round leaves about the product r of these over its moves, so
// an effective draw takes (1 + r) / (1 - r) rounds.
#include "runtime/mcmc/adapt/scheduler.h"

#include "runtime/math/vector.h"
#include "runtime/mcmc/adapt/esjd.h"
#include "runtime/mcmc/sampler.h"

// Rounds that take a sweep beyond this much work are made only to reach a looser autocorrelation,
// since the shortest run then has effective draws to spare.
static const double CHEAP_SWEEP_WORK = 2e5, TOLERATED_AUTOCORRELATION = 0.5;

// The moves of one step, with those of the auxiliary steps that serve its variables.
typedef struct MoveGroup {
  MoveList moves;
  Esjd esjd; // only if some frequency is to be chosen
  // By move, end to end in one array: runs in a round, and the fraction of one that is carried
  // over;
  double *frequency, *credit;
  double *on_trial;           // 1 while windows are to measure it in every round, and then 0;
  double *work, *divergences; // and its totals in this window.
  double *scratch;
} MoveGroup;
enum { GROUP_ARRAYS = 5 };

struct Scheduler {
  const Plan *plan;
  State *state;
  MoveGroup *groups; // by step
  Index *member;     // by move: its place in its group
  size_t rounds;
  Esjd sweeps; // with the whole sweep as its one move
  double work; // of all the moves, in this window
};

static void start_group(Arena *arena, const Plan *plan, const Step *step, MoveGroup *group) {
  const size_t n = group->moves.count;
  double *arrays = NEW(arena, double, (GROUP_ARRAYS + 1) * n);
  *group = (MoveGroup){group->moves,   {.move_count = 0}, arrays,         arrays + n,
                       arrays + 2 * n, arrays + 3 * n,    arrays + 4 * n, arrays + 5 * n};
  for (size_t k = 0; k < n; k++) {
    group->frequency[k] = group->moves.items[k].least > 0;
    group->on_trial[k] = group->moves.items[k].least < group->moves.items[k].most;
  }
  if (vector_sum(n, group->on_trial) == 0) return;
  const IndexList unknowns = analysis_unknowns(arena, plan->analysis, &step->variables);
  group->esjd = esjd_new(arena, plan->model, &unknowns, MONITORED_OF_LONG, n);
}

static MoveGroup *group_of(const Scheduler *self, size_t m) {
  return &self->groups[self->plan->steps.items[self->plan->moves.items[m].step].serves];
}

Scheduler *scheduler_new(State *state, const Plan *plan) {
  Arena *arena = state_arena(state);
  Scheduler *self = NEW(arena, Scheduler, 1);
  *self = (Scheduler){.plan = plan,
                      .state = state,
                      .groups = NEW(arena, MoveGroup, plan->steps.count),
                      .member = NEW(arena, Index, plan->moves.count),
                      .rounds = 1,
                      .sweeps = esjd_new(arena, plan->model, &plan->unknowns, 0, 1)};
  for (size_t m = 0; m < plan->moves.count; m++) {
    MoveGroup *group = group_of(self, m);
    self->member[m] = (Index)group->moves.count;
    PUSH(arena, group->moves, plan->moves.items[m]);
  }
  for (size_t s = 0; s < plan->steps.count; s++)
    start_group(arena, plan, &plan->steps.items[s], &self->groups[s]);
  return self;
}

// That of the group's slowest element, from one round to the next, at the frequencies f.
static double autocorrelation(const MoveGroup *group, const double *f) {
  double slowest = 0;
  for (size_t i = 0; i < group->esjd.elements.count; i++) {
    double r = 1;
    for (size_t k = 0; k < group->moves.count; k++) {
      const double s = fmin(esjd_relative(&group->esjd, k, i), LARGEST_RELATIVE_JUMP);
      r *= f[k] <= 1 ? 1 - f[k] * s : pow(1 - s, 1 + REPEAT_WORTH * (f[k] - 1));
    }
    slowest = fmax(slowest, r);
  }
  return slowest;
}

// Infinite if a required move would miss rounds with no alternative to stand in for it.
static double work_per_draw(const MoveGroup *group, const double *f, double optimism) {
  double work = 0;
  bool has_gaps = false, has_alternative = false;
  for (size_t k = 0; k < group->moves.count; k++) {
    const Move *move = &group->moves.items[k];
    work += f[k] * (move->handicap > 0 ? optimism * move->handicap : 1) * group->work[k] /
            fmax(1, (double)group->esjd.jumps[k].count);
    has_gaps = has_gaps || (move->handicap == 0 && f[k] < 1);
    has_alternative = has_alternative || (move->least == 0 && f[k] == 1);
  }
  const double r = autocorrelation(group, f);
  return has_gaps && !has_alternative ? INFINITY : work * (1 + r) / (1 - r);
}

// Coordinate descent from one run of each move on trial; but an alternative starts with none unless
// it is `offered`, and has seldom diverged. Returns the work per draw.
static double descend(const MoveGroup *group, bool offered, double optimism, double *f) {
  static const double choices[] = {0, 1.0 / 32, 0.125, 0.25, 0.5, 1, 2, 3};
  const size_t n = group->moves.count;
  for (size_t k = 0; k < n; k++) {
    const double tolerated = 1 + TOLERATED_DIVERGENCE * (double)group->esjd.jumps[k].count;
    const bool runs =
        group->moves.items[k].least > 0 || (offered && group->divergences[k] <= tolerated);
    f[k] = group->on_trial[k] > 0 ? runs : group->frequency[k];
  }
  double least_work = work_per_draw(group, f, optimism);
  for (size_t turn = 0; turn < 2 * n; turn++) {
    const size_t k = turn % n;
    const Move *move = &group->moves.items[k];
    double best = f[k], bar = least_work / LEAST_SCHEDULE_GAIN;
    for (size_t j = 0; group->on_trial[k] > 0 && best > 0 && j < COUNT_OF(choices); j++) {
      if (choices[j] < move->least || choices[j] > move->most) continue;
      f[k] = choices[j];
      const double work = work_per_draw(group, f, optimism);
      if (work < bar) bar = least_work = work, best = f[k];
      if (move->least == 0) break; // an alternative runs in every round, or in none
    }
    f[k] = best;
  }
  return least_work;
}

static void choose_frequencies(const MoveGroup *group, double optimism) {
  const double without = descend(group, false, optimism, group->frequency);
  if (descend(group, true, optimism, group->scratch) < without)
    vector_copy(group->moves.count, group->scratch, group->frequency);
}

// A short window ends only the trials of optional moves that look hopeless. A long one ends the
// rest, so that the next tunes and measures the final schedule; unless that schedule mixes poorly.
// A move that only adds to the others changes nothing for them, so while it has hope it is judged
// on the longest window.
static void judge_trials(const MoveGroup *group, size_t window) {
  const Move *moves = group->moves.items;
  choose_frequencies(group, TRIAL_OPTIMISM);
  const bool poor = autocorrelation(group, group->frequency) > POOR_AUTOCORRELATION;
  for (size_t k = 0; k < group->moves.count && !poor; k++)
    if (moves[k].handicap > 0 && group->frequency[k] == moves[k].least) group->on_trial[k] = 0;
  choose_frequencies(group, 1);
  for (size_t k = 0; k < group->moves.count && !poor && window >= CONCLUSIVE_WINDOW; k++)
    if (moves[k].handicap == 0 || moves[k].least == 0) group->on_trial[k] = 0;
}

// Tuning needs fewer effective draws than the answer does, so warm-up makes half of the rounds.
static size_t rounds_in(const Scheduler *self, Phase phase) {
  if (phase != PHASE_SAMPLING) return (self->rounds + 1) / 2;
  return self->rounds > self->plan->least_rounds ? self->rounds : self->plan->least_rounds;
}

// If a round leaves an autocorrelation r, then k rounds leave about r^k.
static void choose_rounds(Scheduler *self, size_t window) {
  double least_jump = 1;
  for (size_t i = 0; i < self->sweeps.elements.count; i++)
    least_jump = fmin(least_jump, esjd_relative(&self->sweeps, 0, i));
  const double made = (double)rounds_in(self, PHASE_SLOW_WINDOWS);
  const double log_r = log(fmin(1 - least_jump, 0.999)) / made;
  const double cheap = CHEAP_SWEEP_WORK * made * (double)window / self->work;
  const double rounds = fmax(log(TOLERATED_AUTOCORRELATION) / log_r,
                             fmin(cheap, log(WANTED_AUTOCORRELATION) / log_r));
  self->rounds = (size_t)fmax(1, fmin(round(rounds), (double)self->plan->most_rounds));
}

static void close_window(Scheduler *self, size_t window) {
  if (window >= INFORMATIVE_WINDOW) choose_rounds(self, window);
  esjd_clear(&self->sweeps);
  self->work = 0;
  for (MoveGroup *group = self->groups; group < self->groups + self->plan->steps.count; group++) {
    if (vector_sum(group->moves.count, group->on_trial) == 0) continue;
    if (window >= INFORMATIVE_WINDOW) judge_trials(group, window);
    esjd_clear(&group->esjd);
    vector_fill(2 * group->moves.count, 0, group->work);
  }
}

static void run_move(Scheduler *self, size_t m, Stage stage, MoveRunner *run, void *context) {
  MoveGroup *group = group_of(self, m);
  const size_t k = self->member[m];
  const bool in_window = stage_in_window(stage), last_round = stage.ends_sweep;
  const bool measured =
      stage.phase == PHASE_SLOW_WINDOWS && vector_sum(group->moves.count, group->on_trial) > 0;
  const double frequency = in_window && group->on_trial[k] > 0 ? 1 : group->frequency[k];
  // A move that misses some of a window's sweeps cannot refit by them, and adapts only its step.
  if (in_window && frequency < 1) stage = (Stage){.phase = PHASE_TERMINAL_BUFFER};
  group->credit[k] += frequency;
  while (group->credit[k] >= 1) {
    stage.ends_sweep = --group->credit[k] < 1 && last_round;
    if (measured) esjd_before(&group->esjd, self->state);
    const MoveCost cost = run(context, m, stage);
    const double work = (double)cost.work * (1 + group->moves.items[k].unseen_work);
    if (stage.phase == PHASE_SLOW_WINDOWS) self->work += work;
    if (!measured) continue;
    esjd_after(&group->esjd, self->state, k);
    group->work[k] += work;
    group->divergences[k] += (double)cost.divergences;
  }
}

void scheduler_sweep(Scheduler *self, Stage stage, MoveRunner *run, void *context) {
  const Plan *plan = self->plan;
  if (stage.phase == PHASE_SLOW_WINDOWS) esjd_before(&self->sweeps, self->state);
  for (size_t left = rounds_in(self, stage.phase); left > 0; left--) {
    stage.ends_sweep = left == 1;
    for (size_t m = 0; m < plan->moves.count; m++)
      if (stage.ends_sweep || !plan->moves.items[m].sampler->once_a_sweep)
        run_move(self, m, stage, run, context);
  }
  if (stage.phase != PHASE_SLOW_WINDOWS) return;
  esjd_after(&self->sweeps, self->state, 0);
  if (stage_closes_window(stage)) close_window(self, stage.window);
}

void scheduler_archive(Scheduler *self, Archive *archive) {
  archive_count(archive, &self->rounds, self->plan->most_rounds);
  esjd_archive(&self->sweeps, archive);
  ARCHIVE(archive, self->work);
  for (MoveGroup *group = self->groups; group < self->groups + self->plan->steps.count; group++) {
    if (group->esjd.move_count == 0) continue;
    archive_doubles(archive, GROUP_ARRAYS * group->moves.count, group->frequency);
    esjd_archive(&group->esjd, archive);
  }
}
