// Gathers pairs of points into batches for a covariance, and adds what all covariances share.
#include "runtime/field/process.h"

#include "runtime/math/panels.h"
#include "runtime/math/vector.h"

const Process *process_new(Arena *arena, Process given) {
  const size_t n = given.site_count;
  given.theta_count =
      given.covariance->parameter_count * given.class_count + (given.anisotropic ? 2 : 0);
  given.copy_count = n > 0 ? given.sites[n - 1].copy + 1 : 0;
  Index *start = NEW(arena, Index, given.copy_count + 1);
  for (size_t i = 0; i < n; i++)
    start[given.sites[i].copy + 1]++;
  for (size_t c = 0; c < given.copy_count; c++)
    start[c + 1] += start[c];
  given.copy_start = start;
  given.extent = points_extent(given.sites, n);
  return COPY(arena, Process, &given, 1);
}

struct ProcessWork {
  const Process *process;
  double *theta;
  Anisotropy axes;
  LogInterpolant *interpolants[COVARIANCE_MAX_INTERPOLANTS];

  // The batch.
  double distance[COVARIANCE_BATCH], value[COVARIANCE_BATCH];
  Index first[COVARIANCE_BATCH], second[COVARIANCE_BATCH];
  double *destination[COVARIANCE_BATCH];
};

ProcessWork *process_work_new(Arena *arena, const Process *process) {
  ProcessWork *work = NEW(arena, ProcessWork, 1);
  work->process = process;
  work->theta = NEW(arena, double, process->theta_count);
  for (size_t k = 0; k < COVARIANCE_MAX_INTERPOLANTS && process->covariance->interpolants[k]; k++)
    work->interpolants[k] = log_interpolant_new(arena, process->covariance->interpolants[k]);
  return work;
}

// Past these bounds, products of parameters would leave the range of a double.
static bool is_moderate(double x) {
  return x > 1e-50 && x < 1e50;
}

bool process_move(ProcessWork *work, const double *theta) {
  const Process *process = work->process;
  vector_copy(process->theta_count, theta, work->theta);
  for (size_t k = 0; k < process->covariance->parameter_count; k++) {
    const double upper = process->covariance->parameters[k].upper;
    for (size_t c = 0; c < process->class_count; c++, theta++)
      if (!is_moderate(*theta) || (upper > 0 && *theta >= upper)) return false;
  }
  const double angle = process->anisotropic ? theta[0] : 0;
  const double ratio = process->anisotropic ? theta[1] : 1;
  work->axes = (Anisotropy){{cos(angle), sin(angle)}, {-sin(angle) / ratio, cos(angle) / ratio}};
  return isfinite(angle) && is_moderate(ratio);
}

Anisotropy process_anisotropy(const ProcessWork *work) {
  return work->axes;
}

VECTORISED void process_evaluate(ProcessWork *work, size_t count, double *squared,
                                 const Index *first, const Index *second, double *out) {
#pragma omp simd
  for (size_t k = 0; k < count; k++)
    squared[k] = sqrt(squared[k]);
  for (size_t at = 0; at < count; at += COVARIANCE_BATCH) {
    const CovarianceCall call = {
        work->theta,        work->process->class_count,
        work->interpolants, count - at < COVARIANCE_BATCH ? count - at : COVARIANCE_BATCH,
        squared + at,       first + at,
        second + at};
    work->process->covariance->evaluate(&call, out + at);
  }
}

static void flush(ProcessWork *work, size_t count) {
  process_evaluate(work, count, work->distance, work->first, work->second, work->value);
  for (size_t k = 0; k < count; k++) {
    const bool same = work->distance[k] == 0 && work->first[k] == work->second[k];
    *work->destination[k] = same ? work->value[k] * (1 + PROCESS_NUGGET) : work->value[k];
  }
}

// Adds the pairs of `point` and each of `others` to a batch of `held`, and returns its new size.
static size_t pair_up(ProcessWork *work, size_t held, Point point, const Point *others,
                      size_t count, double *out) {
  for (size_t j = 0; j < count; j++) {
    const Point *other = &others[j];
    if (other->copy != point.copy) {
      out[j] = 0;
      continue;
    }
    const Point offset = anisotropic_offset(&work->axes, other, &point);
    work->distance[held] = point_dot(&offset, &offset);
    work->first[held] = point.kind;
    work->second[held] = other->kind;
    work->destination[held] = &out[j];
    if (++held < COVARIANCE_BATCH) continue;
    flush(work, held);
    held = 0;
  }
  return held;
}

void process_covariances(ProcessWork *work, const Point *rows, size_t row_count,
                         const Point *columns, size_t column_count, double *out) {
  size_t held = 0;
  for (size_t i = 0; i < row_count; i++)
    held = pair_up(work, held, rows[i], columns, column_count, out + i * column_count);
  flush(work, held);
}

double process_variance(ProcessWork *work, const Point *point) {
  double variance = 0;
  process_covariances(work, point, 1, point, 1, &variance);
  return variance;
}

void process_lower_triangle(ProcessWork *work, const Point *points, size_t count, double *out) {
  size_t held = 0;
  for (size_t i = 0; i < count; i++)
    held = pair_up(work, held, points[i], points, i + 1, out + i * count);
  flush(work, held);
}

void process_matrix(ProcessWork *work, const Point *points, size_t count, double *out) {
  process_lower_triangle(work, points, count, out);
  mirror_lower(count, out);
}
