// Gathers ranks over trials, and over scenarios.
#include "tests/validate/calibrate.h"

#include "runtime/base/random.h"
#include "runtime/mcmc/sampler.h"
#include "tests/validate/ranks.h"

#include <string.h>
#include <xxhash.h>

enum { MOST_REDRAWS = 10000 };

static bool has_name(const NameList *list, const char *name) {
  for (size_t k = 0; k < list->count; k++)
    if (strcmp(list->items[k], name) == 0) return true;
  return false;
}

static void include_name(Arena *arena, NameList *list, const char *name) {
  if (has_name(list, name)) return;
  list->items = arena_reserve(arena, list->items, &list->capacity, list->count + 1, sizeof name);
  list->items[list->count++] = name;
}

static void add_ranks(Arena *arena, Calibration *calibration, const Ranks *ranks) {
  for (size_t k = 0; k < ranks->count; k++) {
    if (k >= calibration->statistics.count)
      PUSH(arena, calibration->statistics, {.name = arena_format(arena, "%s", ranks->names[k])});
    PUSH(arena, calibration->statistics.items[k].ranks, ranks->values[k]);
  }
  for (size_t step = 0; step < ranks->plan->steps.count; step++)
    include_name(arena, &calibration->samplers, ranks->plan->steps.items[step].sampler->name);
  calibration->fits++;
  calibration->short_fits += ranks->short_of_draws;
}

// No trial is ever set aside, since choosing among data sets by how their fits went biases ranks.
static void add_trial(Arena *arena, Calibration *calibration, const Scenario *scenario,
                      uint64_t seed) {
  Arena *scratch = arena_child(arena);
  gsl_rng *rng = random_new(scratch, seed, calibration->fits);
  Trial trial;
  bool drawn = false;
  for (size_t tries = 0; !drawn && tries < MOST_REDRAWS; tries++) {
    trial = trial_new(scratch, rng);
    drawn = scenario->simulate(&trial, scenario);
  }
  const Ranks ranks =
      drawn ? fit_and_rank(&trial, scenario) : (Ranks){.failure = "the prior gives no valid field"};
  if (ranks.failure)
    calibration->failure =
        arena_format(arena, "trial %zu: %s\n%s%s%s", calibration->fits + 1, ranks.failure,
                     trial_model(&trial), trial_table(&trial), trial.edges ? trial.edges : "");
  else
    add_ranks(arena, calibration, &ranks);
  arena_free(scratch);
}

static void test_statistics(Arena *arena, const Calibration *calibration) {
  for (size_t k = 0; k < calibration->statistics.count; k++) {
    Statistic *statistic = &calibration->statistics.items[k];
    statistic->uniformity = test_uniformity(arena, statistic->ranks.items, statistic->ranks.count);
  }
}

Calibration calibrate(Arena *arena, const Scenario *scenario, uint64_t seed, size_t fits) {
  Calibration calibration = {.name = scenario->name, .control = scenario->fault != NULL};
  const uint64_t own_seed = XXH64(scenario->name, strlen(scenario->name), seed);
  while (calibration.fits < fits && !calibration.failure)
    add_trial(arena, &calibration, scenario, own_seed);
  test_statistics(arena, &calibration);
  return calibration;
}

Calibration pool_by_sampler(Arena *arena, const Calibration *all, size_t count,
                            const char *sampler) {
  Calibration pool = {.name = arena_format(arena, "pooled/%s", sampler)};
  Statistic values = {.name = "values in turn"}, likelihood = {.name = "log likelihood"};
  for (const Calibration *one = all; one < all + count; one++) {
    if (one->control || one->failure || !has_name(&one->samplers, sampler)) continue;
    const Statistic *first = one->statistics.items, *last = first + one->statistics.count - 1;
    const bool has_likelihood = strcmp(last->name, likelihood.name) == 0;
    for (size_t fit = 0; fit < one->fits; fit++) {
      PUSH(arena, values.ranks,
           first[fit % (one->statistics.count - has_likelihood)].ranks.items[fit]);
      if (has_likelihood) PUSH(arena, likelihood.ranks, last->ranks.items[fit]);
    }
    pool.fits += one->fits;
    pool.short_fits += one->short_fits;
  }
  if (values.ranks.count > 0) PUSH(arena, pool.statistics, values);
  if (likelihood.ranks.count > 0) PUSH(arena, pool.statistics, likelihood);
  test_statistics(arena, &pool);
  return pool;
}

NameList samplers_to_pool(Arena *arena, const Calibration *all, size_t count) {
  NameList names = {0};
  for (size_t s = 0; s < sampler_count(); s++)
    include_name(arena, &names, sampler_at(s)->name);
  for (const Calibration *one = all; one < all + count; one++)
    for (size_t s = 0; !one->control && s < one->samplers.count; s++)
      include_name(arena, &names, one->samplers.items[s]);
  return names;
}

const Statistic *worst_statistic(const Calibration *calibration) {
  const Statistic *worst = NULL;
  for (size_t k = 0; k < calibration->statistics.count; k++) {
    const Statistic *statistic = &calibration->statistics.items[k];
    if (!worst || statistic->uniformity.p < worst->uniformity.p) worst = statistic;
  }
  return worst;
}
