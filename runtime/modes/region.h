// Describes a mode by the means and sds of a few features, and tells which mode a point is in.
#ifndef TGM_MODES_REGION_H
#define TGM_MODES_REGION_H

#include "runtime/modes/modes.h"

enum { MOST_FEATURES = 128 };

// A point's features. The log density comes after them.
typedef struct FeatureValues {
  double at[MOST_FEATURES + 1];
} FeatureValues;

void choose_features(Arena *arena, Modes *modes, const IndexList *parameters);
FeatureValues read_features(const Modes *modes, State *state);

Region region_of_draws(Arena *arena, const Modes *modes, const FeatureValues *draws, size_t count);
bool region_holds(const Modes *modes, Region region, const FeatureValues *point);
bool regions_overlap(const Modes *modes, Region a, Region b);

// A point's nearest mode is the one that gives it the highest density, if each feature is taken to
// be an independent Student t with 4 degrees of freedom. This is one feature's part of the log.
double feature_log_density(double value, double mean, double sd);

// Among those that are kept. This cuts the whole space into one part for each.
size_t nearest_mode(const Modes *modes, State *state);

#endif
