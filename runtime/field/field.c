// Lays a structure on its sites, checks each theta, and hands the work to the method that suits.
#include "runtime/base/random.h"
#include "runtime/field/process_method.h"
#include "runtime/math/vector.h"

#include <math.h>
#include <string.h>

// How far a matrix may be from symmetric, or its diagonal from 1, by rounding.
static const double matrix_tolerance = 1e-6;

static const Method *method_for(const Structure *structure) {
  if (structure->correlation_log_det) return &correlation_method;
  if (structure->parameter_count == 0) return &constant_method;
  return structure->table_lower < structure->table_upper ? &tabled_method : &factored_method;
}

static void build_precision(Arena *arena, Field *field, const FieldRequest *request) {
  Basis basis = {.arena = arena_child(arena), .geometry = &field->detail->geometry};
  field->coefficient_count = 1;
  for (size_t c = 0; c < request->copy_count; c++) {
    const size_t size = sites_size(field->structure->layout, &request->copies[c]);
    if (basis.offset + size >= NO_INDEX) arena_exhausted(arena);
    field->coefficient_count = field->structure->basis(&basis, &request->copies[c]);
    if (field->structure->null_space) field->structure->null_space(&basis, &request->copies[c]);
    basis.offset += size;
  }
  field->size = basis.offset;
  field->constraints = row_stack_matrix(arena, &basis.null_space, field->size);
  field->rank = field->size - basis.null_space.rows;
  field->detail->precision = precision_new(arena, field->size, field->coefficient_count,
                                           basis.terms.items, basis.terms.count);
  field->pattern = *precision_pattern(field->detail->precision);
  arena_free(basis.arena);
}

const Field *field_new(Arena *arena, const Structure *structure, const Sites *copies,
                       size_t copy_count, bool scaled) {
  if (structure->factors[0]) {
    const Sites variables = {.count = copies[0].count};
    Field *product =
        field_kronecker(arena, field_new(arena, structure->factors[0], copies, copy_count, false),
                        field_new(arena, structure->factors[1], &variables, 1, false));
    product->structure = structure;
    return product;
  }
  const FieldRequest request = {copies, copy_count, scaled};
  Field *field = NEW(arena, Field, 1);
  struct FieldDetail *detail = field->detail = NEW(arena, struct FieldDetail, 1);
  field->structure = structure;
  detail->method = method_for(structure);
  detail->geometry = geometry_of(arena, structure->layout, copies, copy_count);
  for (size_t k = 0; k < structure->parameter_count; k++)
    field->theta_count += rank_length(structure->parameters[k].rank, detail->geometry.variables);
  build_precision(arena, field, &request);
  field->costly_log_det = field->costly_log_sd =
      detail->method == &factored_method && structure->layout != NODES_VARIABLES;
  detail->method->prepare(arena, field, &request);
  return field;
}

double field_log_scale(const Field *field, size_t node) {
  const Field *a = field->factors[0], *b = field->factors[1];
  if (a) return field_log_scale(a, node / b->size) + field_log_scale(b, node % b->size);
  return field->detail->log_scale ? field->detail->log_scale[node] : 0;
}

BasisTermList field_terms(Arena *arena, const Field *field) {
  if (!field->process) return precision_terms(arena, field->detail->precision);
  BasisTermList terms = {0};
  for (Index i = 0; i < field->size; i++)
    for (Index e = field->pattern.start[i]; e < field->pattern.start[i + 1]; e++)
      PUSH(arena, terms, {e, i, field->pattern.column[e], 1});
  return terms;
}

FieldWork *field_work_new(Arena *arena, const Field *field) {
  const Geometry *geometry = &field->detail->geometry;
  const size_t matrix = rank_length(RANK_MATRIX, geometry->variables);
  FieldWork *work = NEW(arena, FieldWork, 1);
  work->field = field;
  work->arena = arena;
  work->given = NEW(arena, double, field->theta_count);
  work->theta = NEW(arena, double, field->theta_count);
  work->coefficients = NEW(arena, double, field->coefficient_count);
  work->call =
      (StructureCall){geometry, work->theta, NEW(arena, double, (STRUCTURE_SCRATCH * matrix))};
  return work;
}

static bool take_matrix(const StructureParameter *parameter, size_t order, double *matrix) {
  double largest = 0;
  for (size_t k = 0; k < order * order; k++) {
    if (!isfinite(matrix[k] * matrix[k])) return false;
    largest = fmax(largest, fabs(matrix[k]));
  }
  for (size_t a = 0; a < order; a++) {
    if (parameter->unit_diagonal && fabs(matrix[a * order + a] - 1) > matrix_tolerance)
      return false;
    for (size_t b = 0; b < a; b++) {
      const double lower = matrix[a * order + b], upper = matrix[b * order + a];
      if (fabs(lower - upper) > matrix_tolerance * largest) return false;
      matrix[a * order + b] = matrix[b * order + a] = (lower + upper) / 2;
    }
  }
  return true;
}

static bool take_parameter(const StructureParameter *parameter, size_t order, double *values) {
  if (parameter->rank == RANK_MATRIX) return take_matrix(parameter, order, values);
  for (size_t k = 0; k < rank_length(parameter->rank, order); k++)
    if (!(values[k] > parameter->lower && values[k] < parameter->upper)) return false;
  return true;
}

static bool take_theta(FieldWork *work) {
  if (work->field->process) return process_fill(work);
  if (work->field->detail->method->fill) return work->field->detail->method->fill(work);
  const Structure *structure = work->field->structure;
  const size_t order = work->call.geometry->variables;
  for (size_t k = 0, at = 0; k < structure->parameter_count; k++) {
    if (!take_parameter(&structure->parameters[k], order, work->theta + at)) return false;
    at += rank_length(structure->parameters[k].rank, order);
  }
  work->coefficients[0] = 1;
  return !structure->coefficients || structure->coefficients(&work->call, work->coefficients);
}

bool field_work_move(FieldWork *work, const double *theta) {
  if (work->known && vector_equal(work->field->theta_count, work->given, theta)) return work->valid;
  for (size_t k = 0; k < work->field->theta_count; k++)
    work->given[k] = work->theta[k] = theta[k];
  work->known = true;
  work->generation++;
  work->valid = take_theta(work);
  return work->valid;
}

void field_coefficients(FieldWork *work, const double *theta, double *out) {
  if (field_work_move(work, theta))
    memcpy(out, work->coefficients, work->field->coefficient_count * sizeof *out);
  else
    vector_fill(work->field->coefficient_count, NAN, out);
}

void field_coefficients_reverse(FieldWork *work, const double *theta, const double *out_adjoint,
                                double *theta_adjoint) {
  if (work->field->theta_count == 0) return;
  if (!field_work_move(work, theta))
    vector_fill(work->field->theta_count, NAN, theta_adjoint);
  else if (work->field->detail->method->fill_reverse)
    work->field->detail->method->fill_reverse(work, out_adjoint, theta_adjoint);
  else
    work->field->structure->coefficients_reverse(&work->call, out_adjoint, theta_adjoint);
}

double field_log_det(FieldWork *work, const double *theta) {
  return field_work_move(work, theta) ? work->field->detail->method->log_det(work) : -INFINITY;
}

void field_log_det_reverse(FieldWork *work, const double *theta, double out_adjoint,
                           double *theta_adjoint) {
  if (work->field->theta_count == 0 || out_adjoint == 0) return;
  const Method *method = work->field->detail->method;
  if (!field_work_move(work, theta) || !method->log_det_reverse(work, out_adjoint, theta_adjoint))
    vector_fill(work->field->theta_count, NAN, theta_adjoint);
}

void field_log_sd(FieldWork *work, const double *theta, double *out) {
  if (!field_work_move(work, theta) || !work->field->detail->method->log_sd(work, out))
    vector_fill(work->field->size, NAN, out);
}

void field_log_sd_reverse(FieldWork *work, const double *theta, const double *out_adjoint,
                          double *theta_adjoint) {
  if (work->field->theta_count == 0) return;
  const Method *method = work->field->detail->method;
  if (!field_work_move(work, theta) || !method->log_sd_reverse(work, out_adjoint, theta_adjoint))
    vector_fill(work->field->theta_count, NAN, theta_adjoint);
}

bool field_draw(FieldWork *work, const double *theta, gsl_rng *rng, double *out) {
  if (!field_work_move(work, theta)) return false;
  for (size_t i = 0; i < work->field->size; i++)
    out[i] = random_normal(rng);
  return work->field->detail->method->unwhiten(work, out);
}

void field_precision(const Field *field, const double *coefficients, double *values) {
  if (field->process)
    memcpy(values, coefficients, field->coefficient_count * sizeof *values);
  else
    precision_values(field->detail->precision, coefficients, values);
}

void field_precision_reverse(const Field *field, const double *values_adjoint,
                             double *coefficients_adjoint) {
  if (field->process)
    memcpy(coefficients_adjoint, values_adjoint, field->coefficient_count * sizeof *values_adjoint);
  else
    precision_traces(field->detail->precision, values_adjoint, 1, coefficients_adjoint);
}

void field_product(const Field *field, const double *coefficients, const double *x, double *out,
                   double *forms) {
  if (field->process)
    process_product(field, coefficients, x, out, forms);
  else
    precision_product(field->detail->precision, coefficients, x, out, forms);
}

double field_product_row(const Field *field, const double *coefficients, const double *x,
                         size_t row) {
  if (field->process) return process_product_row(field, coefficients, x, row);
  return precision_product_row(field->detail->precision, coefficients, x, row);
}
