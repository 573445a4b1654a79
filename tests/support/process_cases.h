// Sites on which to test any covariance, and its formula, written apart from runtime/field.
#ifndef TGM_TESTS_PROCESS_CASES_H
#define TGM_TESTS_PROCESS_CASES_H

#include "runtime/field/process.h"

// The covariance of two points, nugget included.
double process_definition(const Process *process, const double *theta, const Point *a,
                          const Point *b);

// Random points of the unit square, of copy 0, whose classes take turns.
Point *scattered_points(Arena *arena, gsl_rng *rng, size_t count, size_t class_count);

typedef struct ProcessCase {
  const Process *process;
  const double *theta;
  const double *matrix; // the sites' covariance, by definition
} ProcessCase;

// Copies of 14, 14 on the same sites, 0, 9 and 1; and three classes, if it takes them.
ProcessCase process_case(Arena *arena, gsl_rng *rng, const Covariance *covariance, bool anisotropic,
                         size_t neighbours);

// By GSL's LU decomposition. `log_det` is that of `matrix`, and may be NULL.
double *inverse_of(Arena *arena, size_t n, const double *matrix, double *log_det);

#endif
