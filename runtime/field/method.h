// The ways of finding a field's determinant, variances and draws, and the state that they share.
#ifndef TGM_FIELD_METHOD_H
#define TGM_FIELD_METHOD_H

#include "runtime/field/field.h"
#include "runtime/field/geometry.h"
#include "runtime/field/precision.h"
#include "runtime/math/cholesky.h"

// What field_new was given.
typedef struct FieldRequest {
  const Sites *copies;
  size_t copy_count;
  bool scaled;
} FieldRequest;

// All but the first two work at work->theta, which is in range, and whose coefficients are at hand.
// They are as in field.h, but a false result stands for NaN.
typedef struct Method {
  void (*prepare)(Arena *arena, Field *field, const FieldRequest *request);
  bool (*fill)(FieldWork *work); // of a process: finds the coefficients
  double (*log_det)(FieldWork *work);
  bool (*log_det_reverse)(FieldWork *work, double out_adjoint, double *theta_adjoint);
  bool (*log_sd)(FieldWork *work, double *out);
  bool (*log_sd_reverse)(FieldWork *work, const double *out_adjoint, double *theta_adjoint);
  bool (*draw)(FieldWork *work, gsl_rng *rng, double *out);
} Method;

extern const Method factored_method;    // a factorisation for each theta
extern const Method tabled_method;      // interpolation in one parameter
extern const Method correlation_method; // closed forms
extern const Method separable_method;   // a Kronecker product
extern const Method constant_method;    // one factorisation, for a Q without parameters

// Each method has its own part of these two.
struct FieldDetail {
  const Method *method;
  Geometry geometry;
  Precision *precision;
  const CholeskyPlan *plan;
  const Index *diagonal; // Q's diagonal entries
  struct Tables *tables;
  const struct ConstantField *constant;
  const Field *spatial; // the first factor of a separable field
  const struct Vecchia *vecchia;
};

struct FieldWork {
  const Field *field;
  Arena *arena;
  double *given;     // the last theta, as it came
  double *theta;     // the same, with its matrices made exactly symmetric
  bool known, valid; // whether there is a last theta, and whether it is in range
  size_t generation; // counts the changes of theta
  double *coefficients;
  double position;   // of theta among the tables' panels,
  size_t positioned; // in this generation
  StructureCall call;
  struct Factored *factored;
  struct Separable *separable;
  Cholesky *raised; // of a constant Q
  struct ProcessState *process;
};

// Analyses the pattern: every method that factors Q begins with this.
void factored_prepare(Arena *arena, Field *field, const FieldRequest *request);
bool factored_draw(FieldWork *work, gsl_rng *rng, double *out);

// Makes `theta` the work's own. False if it is out of range.
bool field_work_move(FieldWork *work, const double *theta);

#endif
