// What mcar_sain and mcar_macnab share: the parameters (A, C, sd), and as coefficients the
// triangles of S^-1 A S^-1 and then -S^-1 C S^-1, where S = diag(sd).
#ifndef TGM_FIELD_SCALED_PAIR_H
#define TGM_FIELD_SCALED_PAIR_H

#include "runtime/field/basis.h"

#include <math.h>

#define SCALED_PAIR_PARAMETERS                                                                     \
  {                                                                                                \
    {"A", RANK_MATRIX, .unit_diagonal = true, .example = 1}, {"C", RANK_MATRIX, .example = 0.04},  \
        {"sd", RANK_VECTOR, 0, INFINITY, .example = 1.5},                                          \
  }

// Q = S^-1 (I x A - W x C) S^-1
size_t scaled_pair_basis(Basis *basis, const Sites *sites);
bool scaled_pair_coefficients(const StructureCall *call, double *out);
void scaled_pair_reverse(const StructureCall *call, const double *out_adjoint,
                         double *theta_adjoint);

#endif
