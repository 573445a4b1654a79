// Sends a short pilot chain from each of many starts, until it comes into a known mode or settles
// in a new one. Pilots sample rather than maximise, so they integrate over effects and labels, and
// the neck of a funnel does not draw them in.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "runtime/modes/mode_mass.h"
#include "runtime/modes/region.h"
#include "runtime/modes/starts.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum {
  PILOT_WARMUP = 200,
  BLOCK = 8,        // sweeps; a pilot has settled when two blocks have the same log density
  MOST_BLOCKS = 12, // and is taken to have settled after this many
  FEWEST_DRAWS = 32,
  MOST_DRAWS = 64,
  MOST_TRIES = 3,
  LEAP_SDS = 12, // further than a random walk gets from half of its own draws
  MOST_ARRIVALS = 8,
  // The search ends after so many starts in a row that find nothing worth keeping: the first number
  // if they all led to one place, and the least budget is spent.
  PATIENCE = 16,
  LONG_PATIENCE = 64,
  FEWEST_STARTS = 2, // whatever they cost
  FIRST_STARTS = 12,
  SHORTEST_WARMUP = 50,
};

// Work is as state_work counts it, in about nanoseconds. The budget is 0.7 of one chain's warm-up:
// the shortest default run has the work of 7 warm-ups. That of a cheap model has 16 or more, so it
// gets up to three times as much if some pilot goes astray. A tiny model gets a fixed amount, and
// more for each major mode after the first.
static const double cheap_extra = 2.5e8, least_budget = 6e6, work_of_new_chain = 3e4;
// A few pilots that strand, or climbs that cost far more than sweeps, can spend all that before any
// start has led to the heaviest mode. So the first starts may overrun it, within these limits.
static const double least_overrun = 5e7, most_overrun = 2e9, overrun_budgets = 4;
// A random stream of the run's seed, far from any chain's.
static const uint64_t first_stream = UINT64_C(1) << 41;

typedef struct Search {
  Arena *arena;
  Modes *modes;
  const ModeSearchOptions *options;
  Plan plan; // with one round to a sweep
  State *state;
  Tape *joint;
  gsl_rng *rng;
  Starts *starts;
  double work, budget; // the work leaves out that of `state`, and of a pilot that is running
  size_t draws;        // that describe a mode
  bool proper_priors;  // so that a mode's mass is at most its mean likelihood
  bool is_rugged;      // some pilot was lost, or settled away from the first mode
} Search;

typedef struct Pilot {
  Arena *arena;
  Chain *chain;
  FeatureValues features; // where it is now
} Pilot;

static double share_spent(const Search *search, double more_work) {
  const size_t major = search->modes->major;
  const double budget =
      search->budget + (search->is_rugged ? fmin(2 * search->budget, cheap_extra) : 0);
  const double least = least_budget * (double)(major > 1 ? 2 * major : 1);
  return (search->work + (double)state_work(search->state) + more_work) / fmax(budget, least);
}

static double budget_of(const Search *search, double work_of_round) {
  const double rounds = (double)(search->options->warmup * search->modes->plan->least_rounds);
  return 0.7 * rounds * work_of_round;
}

static double work_of(const Pilot *pilot) {
  return (double)chain_work(pilot->chain);
}

// A pilot's state is copied out, since reading a chain's own changes what it has cached.
static void advance(Search *search, Pilot *pilot) {
  chain_sweep(pilot->chain);
  state_copy(chain_state(pilot->chain), &search->plan.unknowns, search->state);
  pilot->features = read_features(search->modes, search->state);
  const ModeSearchOptions *options = search->options;
  if (options->watch &&
      !options->watch(options->context,
                      search->budget > 0 ? share_spent(search, work_of(pilot)) : 0))
    search->modes->abandoned = true;
}

static void arrive(Search *search, PosteriorMode *mode) {
  mode->hits++;
  if (mode->arrivals.count == MOST_ARRIVALS) return;
  double *point = NEW(search->arena, double, mode->draws.joint->dimension);
  tape_read(search->joint, point);
  PUSH(search->arena, mode->arrivals, point);
}

static bool comes_into_known_mode(Search *search, const Pilot *pilot) {
  for (size_t m = 0; m < search->modes->found.count; m++) {
    PosteriorMode *mode = &search->modes->found.items[m];
    if (!region_holds(search->modes, mode->region, &pilot->features)) continue;
    arrive(search, mode);
    return true;
  }
  return false;
}

// In log likelihood, beyond what draws of one mode differ by.
static double poorer_fit(const Search *search) {
  return 10 + 3 * search->modes->found.items[0].region.sd[search->modes->features.count];
}

// Whether it has used much of the budget, and still fits worse than a known mode does.
static bool is_lost(const Search *search, const Pilot *pilot, double fit) {
  return search->modes->found.count > 0 &&
         work_of(pilot) > fmax(search->budget, least_budget) / 4 &&
         fit < search->modes->found.items[0].log_likelihood - poorer_fit(search);
}

// False if it is lost, or comes into a known mode first. Sets the best log likelihood of its last
// block.
static bool settle(Search *search, Pilot *pilot, double *best_fit) {
  const size_t last = search->modes->features.count;
  double before = -INFINITY;
  for (size_t block = 0; block < MOST_BLOCKS; block++) {
    double sum = 0, low = INFINITY, high = -INFINITY;
    *best_fit = -INFINITY;
    for (size_t s = 0; s < BLOCK; s++) {
      advance(search, pilot);
      if (search->modes->abandoned || comes_into_known_mode(search, pilot)) return false;
      const double log_density = pilot->features.at[last];
      sum += log_density, low = fmin(low, log_density), high = fmax(high, log_density);
      *best_fit = fmax(*best_fit, state_log_likelihood(search->state));
      const bool lost = is_lost(search, pilot, *best_fit);
      search->is_rugged |= lost;
      if (lost) return false;
    }
    if (fabs(sum / BLOCK - before) < 1 + (high - low) / 3) break;
    before = sum / BLOCK;
  }
  return true;
}

static void weigh_all(Search *search) {
  Modes *modes = search->modes;
  for (size_t m = 0; m < modes->found.count; m++)
    search->work += weigh_mode(search->arena, &modes->found.items[m], search->rng);
  rank_modes(modes);
}

// With proper priors, log mass = E log likelihood - KL(mode, prior), and the KL is positive.
static bool fits_too_poorly(Search *search, double best_fit) {
  if (search->modes->found.count == 0 || !search->proper_priors) return false;
  if (best_fit > search->modes->found.items[0].log_likelihood - poorer_fit(search)) return false;
  weigh_all(search);
  return is_negligible(search->modes, best_fit);
}

static bool is_far_outside(const Search *search, Region region, const FeatureValues *point) {
  for (size_t k = 0; k < search->modes->features.count; k++)
    if (fabs(point->at[k] - region.mean[k]) > LEAP_SDS * region.sd[k]) return true;
  return false;
}

// Whether the log density of the first draws lies outside the spread of the later half; or the
// pilot leapt from one mode to another, so that an end of its draws is far from their other half.
// One region would then cover both modes, and chains might start in the lighter.
static bool was_drifting(const Search *search, const Pilot *pilot, const FeatureValues *features) {
  const size_t last = search->modes->features.count, half = search->draws / 2;
  const Region first = region_of_draws(pilot->arena, search->modes, features, BLOCK);
  const Region early = region_of_draws(pilot->arena, search->modes, features, half);
  const Region late = region_of_draws(pilot->arena, search->modes, features + half, half);
  return fabs(first.mean[last] - late.mean[last]) > 2.5 * late.sd[last] ||
         is_far_outside(search, late, features) ||
         is_far_outside(search, early, features + search->draws - 1);
}

// False if the pilot comes into a known mode first. The draws are freed with the pilot.
static bool describe(Search *search, Pilot *pilot, PosteriorMode *mode) {
  FeatureValues *features = NEW(pilot->arena, FeatureValues, search->draws);
  double works[MOST_DRAWS];
  *mode = (PosteriorMode){posterior_new(pilot->arena, search->plan.analysis, 1, search->draws),
                          .hits = 1};
  for (int tries = 0; tries == 0 || (tries < MOST_TRIES && was_drifting(search, pilot, features));
       tries++) {
    mode->log_likelihood = 0;
    for (size_t d = 0; d < search->draws; d++) {
      const double before = work_of(pilot);
      advance(search, pilot);
      works[d] = work_of(pilot) - before;
      if (search->modes->abandoned || comes_into_known_mode(search, pilot)) return false;
      features[d] = pilot->features;
      tape_read(search->joint, posterior_point(&mode->draws, d));
      mode->log_likelihood += state_log_likelihood(search->state) / (double)search->draws;
    }
  }
  // The first pilot's last sweeps show what one costs, but for the few that refit.
  if (search->modes->found.count == 0)
    search->budget = budget_of(search, gsl_stats_median(works, 1, search->draws));
  mode->region = region_of_draws(search->arena, search->modes, features, search->draws);
  return true;
}

// Whether the density stays high along the line between two modes' draws, as it does on a ridge.
// Discrete values have no line between them.
static bool are_connected(const Search *search, const PosteriorMode *a, const PosteriorMode *b) {
  if (a->draws.has_atoms) return false;
  const size_t last = search->modes->features.count;
  const double height_a = a->region.mean[last], spread_a = 2 * a->region.sd[last];
  const double height_b = b->region.mean[last], spread_b = 2 * b->region.sd[last];
  // A slope that only rises towards one of them is no ridge.
  return fabs(height_a - height_b) < spread_a + spread_b &&
         !starts_valley_between(search->starts, search->joint, a->draws.joint->dimension,
                                posterior_point(&b->draws, search->draws - 1),
                                posterior_point(&a->draws, search->draws - 1),
                                fmin(height_a - spread_a, height_b - spread_b));
}

// Returns whether it is a new mode that is worth keeping.
static bool add_mode(Search *search, PosteriorMode *mode) {
  Modes *modes = search->modes;
  for (size_t m = 0; m < modes->found.count; m++) {
    PosteriorMode *known = &modes->found.items[m];
    if (!regions_overlap(modes, known->region, mode->region) && !are_connected(search, known, mode))
      continue;
    tape_write(search->joint, posterior_point(&mode->draws, search->draws - 1));
    arrive(search, known);
    return false;
  }
  const PosteriorSample kept_draws =
      posterior_new(search->arena, search->plan.analysis, 1, search->draws);
  vector_copy(search->draws * kept_draws.joint->dimension, mode->draws.points, kept_draws.points);
  mode->draws = kept_draws;
  PUSH(search->arena, modes->found, *mode);
  if (modes->found.count == 1) return true;
  search->is_rugged = true;
  weigh_all(search);
  for (size_t m = 0; m < modes->kept; m++)
    if (modes->found.items[m].region.mean == mode->region.mean) return true;
  return false;
}

// From the search's state. Returns whether it found a new mode that is worth keeping.
static bool run_pilot(Search *search) {
  Pilot pilot = {.arena = arena_child(search->arena)};
  const ChainOptions options = {search->options->seed, first_stream + 1 + search->modes->starts,
                                .warmup = PILOT_WARMUP};
  pilot.chain = chain_new(pilot.arena, &search->plan, &options);
  state_copy(search->state, &search->plan.unknowns, chain_state(pilot.chain));
  double best_fit = -INFINITY;
  PosteriorMode mode;
  bool is_new = chain_start_here(pilot.chain) && settle(search, &pilot, &best_fit);
  if (is_new && fits_too_poorly(search, best_fit)) is_new = false, search->is_rugged = true;
  is_new = is_new && describe(search, &pilot, &mode) && add_mode(search, &mode);
  search->work += work_of(&pilot) + work_of_new_chain;
  arena_free(pilot.arena);
  return is_new;
}

static bool has_proper_priors(const Plan *plan) {
  for (size_t k = 0; k < plan->unknowns.count; k++)
    if (!variable_can_draw(unknown_variable(plan->model, plan->unknowns.items[k]))) return false;
  return true;
}

static Search search_new(Arena *arena, Modes *modes, const ModeSearchOptions *options) {
  const Plan *plan = modes->plan;
  State *state = state_new(arena_child(arena), plan->model);
  Search search = {arena,
                   modes,
                   options,
                   *plan,
                   state,
                   tape_new(subgraph_new(arena, plan->target, &plan->unknowns), state),
                   random_new(arena, options->seed, first_stream),
                   .draws = plan->most_rounds > 4 ? MOST_DRAWS : FEWEST_DRAWS,
                   .proper_priors = has_proper_priors(plan)};
  search.plan.least_rounds = search.plan.most_rounds = 1;
  return search;
}

// By Good and Turing's rule, the modes that were found just once tell how many are still unseen.
static bool is_unfinished(const Modes *modes) {
  size_t found_once = 0;
  for (size_t m = 0; m < modes->major; m++)
    found_once += modes->found.items[m].hits == 1;
  return modes->major > 2 && found_once > 1;
}

// Densities cost the most where they are absurdly low, and pilots seldom get away from there.
static bool is_hopeless(const Search *search, double central_log_density) {
  if (search->modes->found.count == 0) return false;
  const double top = search->modes->found.items[0].region.mean[search->modes->features.count];
  return top - plan_log_density(&search->plan, search->state) >
         1e4 * (100 + fabs(top - central_log_density));
}

static bool may_overrun(const Search *search) {
  const double spent = search->work + (double)state_work(search->state);
  if (spent > most_overrun) return false;
  if (search->modes->found.count > 1) return search->modes->starts < PATIENCE;
  return search->modes->starts < FIRST_STARTS &&
         spent < fmax(least_overrun, overrun_budgets * search->budget);
}

static bool goes_on(const Search *search, size_t idle) {
  if (search->modes->abandoned) return false;
  if (search->modes->starts < FEWEST_STARTS || may_overrun(search)) return true;
  const bool is_patient = search->is_rugged || search->work < least_budget;
  return idle < (is_patient ? LONG_PATIENCE : PATIENCE) && share_spent(search, 0) < 1;
}

const Modes *find_modes(Arena *arena, const Plan *plan, const ModeSearchOptions *options) {
  Modes *modes = COPY(arena, Modes, (&(Modes){plan, .kept = 1, .major = 1}), 1);
  if (plan->unknowns.count == 0 || options->warmup < SHORTEST_WARMUP) return modes;
  const Hierarchy hierarchy = hierarchy_of(arena, plan->analysis);
  choose_features(arena, modes, &hierarchy.parameters);
  Search search = search_new(arena, modes, options);
  search.starts = starts_new(plan, &hierarchy, OBJECTIVE_POSTERIOR, search.state, search.rng);
  double central = 0;
  for (size_t idle = 0; goes_on(&search, idle); modes->starts++) {
    const bool placed = starts_place(search.starts, modes->starts);
    if (!placed && modes->starts == 0) break;
    if (modes->starts == 0) central = plan_log_density(plan, search.state);
    idle = placed && !is_hopeless(&search, central) && run_pilot(&search) ? 0 : idle + 1;
  }
  arena_free(state_arena(search.state)); // with any factors that drew fields for the starts
  if (modes->abandoned) modes->found.count = 0;
  modes->unfinished = modes->found.count > 0 && is_unfinished(modes);
  return modes;
}

// Chains of one mode start where different pilots came into it, and so stay dispersed.
bool chain_start_in_mode(Chain *chain, uint64_t id, const Modes *modes) {
  if (modes->found.count == 0) return false;
  const PosteriorMode *mode = &modes->found.items[mode_of_chain(modes->major, id)];
  const size_t length = mode->draws.length;
  const size_t turn = (size_t)((id + modes->major - 1) / modes->major - 1) % MOST_ARRIVALS;
  const double *point =
      turn < mode->arrivals.count
          ? mode->arrivals.items[turn]
          : posterior_point(&mode->draws,
                            length - 1 - turn * 3 % MOST_ARRIVALS * length / MOST_ARRIVALS);
  tape_write(tape_new(mode->draws.joint, chain_state(chain)), point);
  return chain_start_here(chain);
}
