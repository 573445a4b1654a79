// Running means and variances of a stream of vectors.
#ifndef TGM_MATH_RUNNING_MOMENTS_H
#define TGM_MATH_RUNNING_MOMENTS_H

#include "runtime/base/archive.h"

typedef struct RunningMoments {
  size_t size, count;
  double *mean, *squares;
} RunningMoments;

RunningMoments running_new(Arena *arena, size_t size);
void running_add(RunningMoments *moments, const double *x);
double running_variance(const RunningMoments *moments, size_t i); // 0 before the second vector
void running_clear(RunningMoments *moments);
void running_archive(RunningMoments *moments, Archive *archive);

#endif
