// A process u that is seen through independent noise at some of its sites, as v = u + e, under
// Vecchia's approximation of v itself. Nothing is factored but the covariances of small families.
//
// Given v, u has the "response first" approximation of Katzfuss, Guinness, Gong and Zilber (2020):
// each site is conditioned on its nearest sites, through u where that comes earlier, and else v.
#ifndef TGM_FIELD_NOISY_PROCESS_H
#define TGM_FIELD_NOISY_PROCESS_H

#include "runtime/field/vecchia.h"

// Threads may share it.
typedef struct NoisyDesign {
  const Process *process;
  IndexList seen; // sites, in the order of conditioning
  // The points are v at each of those, and then u at every site, in its order of conditioning.
  const Point *points;
  const Index *point_of;       // by site: its u
  Pattern of_data, of_process; // the families of v, and those of u
} NoisyDesign;

const NoisyDesign *noisy_design(Arena *arena, const Process *process, const bool *is_seen);

// One thread's factors. Values of v follow `seen`, and values of u the sites.
typedef struct NoisyProcess NoisyProcess;
NoisyProcess *noisy_new(Arena *arena, const NoisyDesign *design);

// Factors the law of v, for these variances of e. Returns log det var(v), or NaN.
double noisy_factor(NoisyProcess *self, const double *theta, const double *noise);
// out = R v, which is standard normal.
void noisy_whiten(const NoisyProcess *self, const double *v, double *out);

// Factors the law of u given v. The rest need this to have succeeded.
bool noisy_condition(NoisyProcess *self, const double *theta, const double *noise);
// A draw of u given v or, with no `rng`, its mean.
void noisy_draw(NoisyProcess *self, const double *v, gsl_rng *rng, double *u);

// Builds up a weighted sum of u's values. Then gives its variance given v, and starts a new sum.
void noisy_add_term(NoisyProcess *self, Index site, double weight);
double noisy_sum_variance(NoisyProcess *self);

#endif
