// Sites and parameters on which to test any structure.
#ifndef TGM_TESTS_FIELD_CASES_H
#define TGM_TESTS_FIELD_CASES_H

#include "runtime/field/field.h"

typedef struct FieldCase {
  const Field *field;
  FieldWork *work;
  Sites copies[3];
  size_t variables;
  double *theta;
} FieldCase;

// Three unequal copies. Graphs have islands and several components, and the last copy is tiny.
FieldCase field_case(Arena *arena, gsl_rng *rng, const Structure *structure, size_t variables,
                     bool scaled);

// One copy, with two variables where it has any.
FieldCase small_field_case(Arena *arena, gsl_rng *rng, const Structure *structure, Index nodes,
                           bool scaled);
FieldCase product_case(Arena *arena, FieldCase a, FieldCase b);

// Rook neighbours, with node = row * columns + column.
const Pattern *rook_lattice(Arena *arena, Index rows, Index columns);

// Q as a dense matrix, by rows.
double *field_dense_precision(Arena *arena, FieldWork *work, const Field *field,
                              const double *theta);

#endif
