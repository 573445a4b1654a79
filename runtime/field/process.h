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

// What inference does with a process under a normal response: see lgm/marginal_model.h.
typedef enum Treatment {
  TREATMENT_LATENT,
  TREATMENT_SLOWLY_LATENT, // the same, but the user may like to hear of the other
  TREATMENT_MARGINAL,      // it is integrated out, if the model has the form for that
} Treatment;

// Threads may share a process.
typedef struct Process {
  const Covariance *covariance;
  const Point *sites; // the field's nodes, by increasing copy; distinct within a copy
  size_t site_count;
  size_t class_count; // 1 for a covariance without classes
  bool anisotropic;
  size_t neighbours; // of Vecchia's approximation, or 0 for the exact process
  Treatment treatment;
  bool lonlat; // how the sites came from coordinates: see point_at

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

// The directions along and across the anisotropy, scaled so that the process is isotropic in them.
typedef struct Anisotropy {
  double along[2], across[2];
} Anisotropy;
Anisotropy process_anisotropy(const ProcessWork *work);

static inline Point anisotropic_offset(const Anisotropy *axes, const Point *to, const Point *from) {
  const double x = to->at[0] - from->at[0], y = to->at[1] - from->at[1];
  return (Point){.at = {axes->along[0] * x + axes->along[1] * y,
                        axes->across[0] * x + axes->across[1] * y, to->at[2] - from->at[2]}};
}

// The covariances, without the nugget, at the squared lengths of such offsets, which become the
// lengths. `first` and `second` are each pair's classes.
void process_evaluate(ProcessWork *work, size_t count, double *squared, const Index *first,
                      const Index *second, double *out);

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
