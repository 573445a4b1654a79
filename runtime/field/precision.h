// The sum Q = sum_j c_j B_j, laid out for filling Q and for multiplying by it.
#ifndef TGM_FIELD_PRECISION_H
#define TGM_FIELD_PRECISION_H

#include "runtime/field/basis.h"

typedef struct Precision Precision;

// Repeated terms are summed, and the pattern gains any diagonal entry that they lack.
Precision *precision_new(Arena *arena, size_t size, size_t coefficient_count,
                         const BasisTerm *terms, size_t term_count);
const Pattern *precision_pattern(const Precision *precision);
BasisTermList precision_terms(Arena *arena, const Precision *precision);

// Multiplies row i of every B_j by scales[i].
void precision_scale_rows(Precision *precision, const double *scales);

void precision_values(const Precision *precision, const double *coefficients, double *values);
// out_j = scale * tr(M B_j), for an M given on the pattern.
void precision_traces(const Precision *precision, const double *values, double scale, double *out);

// As field_product and field_product_row.
void precision_product(const Precision *precision, const double *coefficients, const double *x,
                       double *out, double *forms);
double precision_product_row(const Precision *precision, const double *coefficients,
                             const double *x, size_t row);

#endif
