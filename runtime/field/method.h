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
  // Unless these are NULL, they stand for the structure's `coefficients` and its reverse.
  bool (*fill)(FieldWork *work);
  void (*fill_reverse)(FieldWork *work, const double *out_adjoint, double *theta_adjoint);
  double (*log_det)(FieldWork *work);
  bool (*log_det_reverse)(FieldWork *work, double out_adjoint, double *theta_adjoint);
  bool (*log_sd)(FieldWork *work, double *out);
  bool (*log_sd_reverse)(FieldWork *work, const double *out_adjoint, double *theta_adjoint);
  // A linear map, in place, that takes independent standard normals to a draw.
  bool (*unwhiten)(FieldWork *work, double *z);
} Method;

extern const Method factored_method;    // a factorisation for each theta
extern const Method tabled_method;      // interpolation in one parameter
extern const Method correlation_method; // closed forms
extern const Method kronecker_method;   // a Kronecker product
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
  const double *log_scale; // by node, if it is scaled
  const struct Vecchia *vecchia;
  const struct MeshSites *mesh_sites;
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
  struct FactorWork *factors;
  Cholesky *raised; // of a constant Q
  struct ProcessState *process;
  struct MeshSitesWork *mesh_sites;
};

// Analyses the pattern: every method that factors Q begins with this.
void factored_prepare(Arena *arena, Field *field, const FieldRequest *request);
bool factored_unwhiten(FieldWork *work, double *z);

// The entries of all the B_j.
BasisTermList field_terms(Arena *arena, const Field *field);

// Makes `theta` the work's own. False if it is out of range.
bool field_work_move(FieldWork *work, const double *theta);

#endif
