// Calibrates one scenario: many trials, and then a test of each statistic's ranks.
#ifndef TGM_VALIDATE_CALIBRATE_H
#define TGM_VALIDATE_CALIBRATE_H

#include "tests/support/uniformity.h"
#include "tests/validate/scenario.h"

typedef struct Statistic {
  const char *name;
  LIST(double) ranks; // one from each fit
  Uniformity uniformity;
} Statistic;

typedef LIST(const char *) NameList;

typedef struct Calibration {
  const char *name;
  bool control;
  const char *failure; // a trial that could not be fitted, with its files; or NULL
  size_t fits, short_fits;
  NameList samplers; // that took part
  LIST(Statistic) statistics;
} Calibration;

// Trial k depends only on the seed, the scenario's name and k.
Calibration calibrate(Arena *arena, const Scenario *scenario, uint64_t seed, size_t fits);

// Joins the fits of every sound scenario in which a sampler took part, to find a slight fault that
// they share. A fit gives one rank to each pooled statistic, which keeps those ranks independent.
Calibration pool_by_sampler(Arena *arena, const Calibration *all, size_t count,
                            const char *sampler);

// Those of the registry, and then any others that took part, such as a plan's extra moves.
NameList samplers_to_pool(Arena *arena, const Calibration *all, size_t count);

// The statistic with the smallest p, or NULL if there are none.
const Statistic *worst_statistic(const Calibration *calibration);

#endif
