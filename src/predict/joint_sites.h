// The joint law of a process at new sites, given its values at the fitted ones, in time and memory
// that are linear in the new sites. Values are for an sd of 1.
#ifndef TGM_PREDICT_JOINT_SITES_H
#define TGM_PREDICT_JOINT_SITES_H

#include "runtime/field/process.h"

// One thread's factors and scratch.
typedef struct JointSites JointSites;

// The targets differ from each other, and from the process's sites.
JointSites *joint_sites_new(Arena *arena, const Process *process, const Point *targets,
                            size_t count);

// False if theta is out of range, or the covariance cannot be factored.
bool joint_sites_move(JointSites *sites, const double *theta);

// After a successful move. It is linear: `out` has the law if `noise` is standard normal. `given`
// has a value for each site of the process; the others, one for each target.
void joint_sites_extend(JointSites *sites, const double *given, const double *noise, double *out);

#endif
