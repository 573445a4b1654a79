// The conditional density of one element of an unknown, at the cost of what that element reaches.
#ifndef TGM_DAG_SITE_H
#define TGM_DAG_SITE_H

#include "runtime/dag/state.h"
#include "runtime/dag/target.h"

// For each element of one unknown, the elements of other nodes that depend on it.
typedef struct SiteMap SiteMap;

const SiteMap *site_map_new(Arena *arena, const Target *target, NodeId unknown);

// Between these two calls, nothing but site_move may change the state.
void sites_open(const SiteMap *map, State *state);
void sites_close(const SiteMap *map, State *state);

double site_value(const SiteMap *map, const State *state, size_t element);
// The sum of the terms that the element reaches.
double site_log_density(const SiteMap *map, const State *state, size_t element);
// How many elements of those terms are not finite.
size_t site_fault_count(const SiteMap *map, const State *state, size_t element);
// Sets the element, brings what it reaches up to date, and returns site_log_density.
double site_move(const SiteMap *map, State *state, size_t element, double value);

#endif
