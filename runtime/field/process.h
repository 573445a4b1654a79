// A covariance laid on given sites: as a matrix between any points, and as a Field.
//
// `theta` is the covariance's parameters end to end, and then, under anisotropy, the angle and the
// ratio. The sd of `gp(covariance, sd)` is no part of it: the caller multiplies by sd^2.
#ifndef TGM_FIELD_PROCESS_H
#define TGM_FIELD_PROCESS_H

#include "runtime/field/covariance.h"
#include "runtime/field/field.h"
#include "runtime/field/points.h"

// The share by which each variance is raised, so that smooth covariances can be factored.
#define PROCESS_NUGGET 1e-9

// Threads may share a process.
typedef struct Process {
  const Covariance *covariance;
  const Point *sites; // the field's nodes, by increasing copy; distinct within a copy
  size_t site_count;
  size_t class_count; // 1 for a covariance without classes
  bool anisotropic;
  size_t neighbours; // of Vecchia's approximation, or 0 for the exact process
  bool lonlat;       // how the sites came from coordinates: see point_at

  // process_new fills in the rest.
  size_t theta_count;
  size_t copy_count;
  const Index *copy_start; // copy c is sites copy_start[c] to copy_start[c + 1] - 1
  double extent;           // the diagonal of the box that holds the sites
} Process;

// Linear time.
const Process *process_new(Arena *arena, Process given);

// How many sites a copy has, which is none past the last.
static inline size_t process_copy_size(const Process *process, size_t copy) {
  return copy < process->copy_count ? process->copy_start[copy + 1] - process->copy_start[copy] : 0;
}

// The process as a field, whose coefficients are the entries of the precision on its pattern. Its
// `process` is set, and its `structure` is NULL.
const Field *process_field(Arena *arena, const Process *process);

// One thread's covariance function. It is never approximated by neighbours.
typedef struct ProcessWork ProcessWork;
ProcessWork *process_work_new(Arena *arena, const Process *process);

// False if theta is out of range. The rest need a successful move.
bool process_move(ProcessWork *work, const double *theta);

// The points may be anywhere, and of copies that have no sites. Coincident points have the nugget.
double process_variance(ProcessWork *work, const Point *point);
// out[i * column_count + j] is the covariance of rows[i] and columns[j].
void process_covariances(ProcessWork *work, const Point *rows, size_t row_count,
                         const Point *columns, size_t column_count, double *out);
// The same between `points` and themselves, at half the cost. Both triangles are filled.
void process_matrix(ProcessWork *work, const Point *points, size_t count, double *out);
// Only the lower triangle, and the diagonal.
void process_lower_triangle(ProcessWork *work, const Point *points, size_t count, double *out);

#endif
