// The law of a process at new sites, given its fitted values. All values are for an sd of 1.
#ifndef TGM_PREDICT_NEW_SITES_H
#define TGM_PREDICT_NEW_SITES_H

#include "runtime/field/kriging.h"
#include "src/predict/extension.h"

// A joint draw factors the covariance of the new sites and of those that they are conditioned on.
enum { MOST_JOINT_SITES = 4000 };

// One thread's factors and scratch.
typedef struct NewSites NewSites;

// For these nodes of the larger field. Unless `joint`, each is drawn on its own. NULL if a joint
// draw has too many sites.
NewSites *new_sites_new(Arena *arena, const FieldExtension *extension, const IndexList *nodes,
                        bool joint);

// One value for each of the nodes. NULL if the covariance cannot be factored.
const double *new_sites_draw(NewSites *sites, State *fitted, gsl_rng *rng);

// The law of one of the nodes, by its position among them; its variance is NaN if it has none.
KrigingWeights new_sites_law(NewSites *sites, State *fitted, size_t position);

// The log marginal sds of some nodes, which a copula needs. Those of the larger field itself would
// cost its factorisation and, under Vecchia's approximation, differ from the fitted ones.
typedef struct SiteScales SiteScales;
SiteScales *site_scales_new(Arena *arena, const FieldExtension *extension);
bool site_scales_read(SiteScales *scales, State *fitted, const IndexList *nodes, double *log_sd);

// How far each node lies outside the box that holds the fitted sites.
const double *distances_outside(Arena *arena, const FieldExtension *extension);

#endif
