// The law of a process at new sites, given its fitted values. All values are for an sd of 1.
#ifndef TGM_PREDICT_NEW_SITES_H
#define TGM_PREDICT_NEW_SITES_H

#include "runtime/field/kriging.h"
#include "src/predict/field_growth.h"

// One thread's factors and scratch.
typedef struct NewSites NewSites;

// For these new nodes of the larger field. Unless `joint`, each is drawn on its own.
NewSites *new_sites_new(Arena *arena, FieldGrowth growth, const IndexList *nodes, bool joint);

// One value for each of the nodes, which is a draw if `noise` is standard normal. False if the
// covariance cannot be factored.
bool new_sites_extend(NewSites *sites, const double *theta, const double *given,
                      const double *noise, double *out);

// The law of one of the nodes, by its position among them; its variance is NaN if it has none.
KrigingWeights new_sites_law(NewSites *sites, const double *theta, size_t position);

// The log marginal sds of some nodes, which a copula needs. Those of the larger field itself would
// cost its factorisation and, under Vecchia's approximation, differ from the fitted ones.
typedef struct SiteScales SiteScales;
SiteScales *site_scales_new(Arena *arena, FieldGrowth growth);
void site_scales_read(SiteScales *scales, const double *theta, const IndexList *nodes,
                      double *log_sd);

#endif
