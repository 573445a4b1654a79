// What the two methods for processes share, and what field.c hands over to them.
#ifndef TGM_FIELD_PROCESS_METHOD_H
#define TGM_FIELD_PROCESS_METHOD_H

#include "runtime/field/method.h"
#include "runtime/field/vecchia.h"

extern const Method dense_method;   // the exact process
extern const Method vecchia_method; // nearest neighbours

typedef struct ProcessState {
  ProcessWork *covariance;
  double log_det;
  double *factors; // as the method defines them

  // Of Vecchia's approximation.
  VecchiaWork *vecchia;
  Cholesky *cholesky;
  double *row, *inverse;

  // For differences, which leave the work itself where it is.
  FieldWork *probe;
  double *shifted, *values;
  double *log_det_slope;
  size_t slope_generation; // the work's generation when that was found
} ProcessState;

// Makes the coefficients and the determinant those of work->theta. False if there are none.
bool process_fill(FieldWork *work);

double process_log_det(FieldWork *work);

// By central differences: two factorisations for each element of theta.
void process_coefficients_reverse(FieldWork *work, const double *out_adjoint,
                                  double *theta_adjoint);
bool process_log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint);
bool process_log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint);

// As field_product and field_product_row.
void process_product(const Field *field, const double *q, const double *x, double *out,
                     double *forms);
double process_product_row(const Field *field, const double *q, const double *x, size_t row);

#endif
