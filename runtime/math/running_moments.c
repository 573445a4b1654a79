// Means and variances of a stream of vectors, by Welford's recurrence.
#include "runtime/math/running_moments.h"

#include "runtime/base/simd.h"
#include "runtime/math/vector.h"

RunningMoments running_new(Arena *arena, size_t size) {
  return (RunningMoments){size, 0, NEW(arena, double, size), NEW(arena, double, size)};
}

VECTORISED void running_add(RunningMoments *moments, const double *x) {
  const double share = 1 / (double)++moments->count;
  const RunningMoments own = *moments;
#pragma omp simd
  for (size_t i = 0; i < own.size; i++) {
    const double step = x[i] - own.mean[i];
    own.mean[i] += share * step;
    own.squares[i] += step * (x[i] - own.mean[i]);
  }
}

double running_variance(const RunningMoments *moments, size_t i) {
  return moments->count > 1 ? moments->squares[i] / (double)(moments->count - 1) : 0;
}

void running_clear(RunningMoments *moments) {
  moments->count = 0;
  vector_fill(moments->size, 0, moments->mean);
  vector_fill(moments->size, 0, moments->squares);
}

void running_archive(RunningMoments *moments, Archive *archive) {
  ARCHIVE(archive, moments->count);
  archive_doubles(archive, moments->size, moments->mean);
  archive_doubles(archive, moments->size, moments->squares);
}
