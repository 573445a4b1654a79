// The law of a process at one point, given its values at a few sites.
#ifndef TGM_FIELD_CONDITIONAL_H
#define TGM_FIELD_CONDITIONAL_H

#include "runtime/field/process.h"

// One thread's scratch, for at most process->neighbours sites.
typedef struct FieldConditional FieldConditional;
FieldConditional *conditional_new(Arena *arena, const Process *process, ProcessWork *work);

// The mean is the sum of weight[k] times the value at site[k]. Returns the variance, which rounding
// can make negative; or NaN if the sites' own covariance is not positive definite.
double conditional_weights(FieldConditional *self, const Point *point, const Index *site,
                           size_t count, double *weight);

#endif
