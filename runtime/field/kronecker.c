// The product Q = A (x) B of two fields. Its node a n + b pairs A's node a with B's node b, of n.
//
// Everything but the matrix itself comes from the factors. With r for a rank, and for determinants
// and inverses on the complement of the null space,
//   log det Q = r_B log det A + r_A log det B,   Q^-1 = A^-1 (x) B^-1.
// The null space is that of A at each of B's nodes, and that of B at each of A's. Where both are
// intrinsic these are the overlapping sums of Knorr-Held's (2000) interaction of type IV.
#include "runtime/field/kronecker.h"

#include "runtime/field/method.h"
#include "runtime/math/vector.h"

#include <math.h>

static const Structure kronecker_structure = {.name = "kron", .layout = NODES_PRODUCT};

// One thread's part in a factor.
typedef struct FactorWork {
  const Field *field;
  FieldWork *work;
  size_t first;                     // of its parameters, in theta
  double *by_node, *by_coefficient; // scratch
} FactorWork;

// (sum_j a_j A_j) (x) (sum_k b_k B_k) has the coefficients a_j b_k, in that order.
static Precision *product_precision(Arena *arena, const Field *field) {
  const Field *b = field->factors[1];
  Arena *scratch = arena_child(arena);
  const BasisTermList left = field_terms(scratch, field->factors[0]),
                      right = field_terms(scratch, b);
  const Index n = (Index)b->size, coefficients = (Index)b->coefficient_count;
  BasisTerm *terms = NEW(scratch, BasisTerm, left.count * right.count), *next = terms;
  for (const BasisTerm *s = left.items; s < left.items + left.count; s++)
    for (const BasisTerm *t = right.items; t < right.items + right.count; t++)
      *next++ = (BasisTerm){s->coefficient * coefficients + t->coefficient, s->row * n + t->row,
                            s->column * n + t->column, s->weight * t->weight};
  Precision *precision =
      precision_new(arena, field->size, field->coefficient_count, terms, left.count * right.count);
  arena_free(scratch);
  return precision;
}

// The two sets project by P_A (x) I and I (x) P_B, which commute, as sparse_project needs.
static Sparse product_constraints(Arena *arena, const Field *a, const Field *b) {
  Arena *scratch = arena_child(arena);
  RowStack stack = {0};
  const Pattern *own = &a->constraints.pattern;
  for (size_t r = 0; r < own->rows; r++)
    for (Index j = 0; j < b->size; j++, stack.rows++)
      for (Index e = own->start[r]; e < own->start[r + 1]; e++)
        PUSH(scratch, stack.entries,
             {stack.rows, own->column[e] * (Index)b->size + j, a->constraints.value[e]});
  for (size_t i = 0; i < a->size; i++)
    row_stack_add(scratch, &stack, &b->constraints, (Index)(i * b->size));
  const Sparse constraints = row_stack_matrix(arena, &stack, a->size * b->size);
  arena_free(scratch);
  return constraints;
}

Field *field_kronecker(Arena *arena, const Field *a, const Field *b) {
  if ((double)a->size * (double)b->size >= NO_INDEX ||
      (double)a->coefficient_count * (double)b->coefficient_count >= NO_INDEX)
    arena_exhausted(arena);
  Field *field = NEW(arena, Field, 1);
  *field = (Field){.structure = &kronecker_structure,
                   .factors = {a, b},
                   .size = a->size * b->size,
                   .theta_count = a->theta_count + b->theta_count,
                   .coefficient_count = a->coefficient_count * b->coefficient_count,
                   .rank = a->rank * b->rank,
                   .constraints = product_constraints(arena, a, b),
                   .costly_log_det = a->costly_log_det || b->costly_log_det,
                   .costly_log_sd = a->costly_log_sd || b->costly_log_sd,
                   .detail = NEW(arena, struct FieldDetail, 1)};
  field->detail->method = &kronecker_method;
  field->detail->precision = product_precision(arena, field);
  field->pattern = *precision_pattern(field->detail->precision);
  return field;
}

// The coefficients are a matrix of rank one, so its row and column through any entry give it.
void kronecker_split(const Field *product, size_t factor, const double *coefficients, double *own,
                     double *other) {
  const size_t columns = product->factors[1]->coefficient_count;
  size_t largest = 0;
  for (size_t e = 1; e < product->coefficient_count; e++)
    if (fabs(coefficients[e]) > fabs(coefficients[largest])) largest = e;
  double *const out[2] = {factor == 0 ? own : other, factor == 0 ? other : own};
  for (size_t j = 0; j < product->factors[0]->coefficient_count; j++)
    out[0][j] = coefficients[j * columns + largest % columns];
  vector_copy(columns, coefficients + largest / columns * columns, out[1]);
  for (size_t j = 0; j < product->factors[factor]->coefficient_count; j++)
    own[j] /= coefficients[largest];
}

static bool fill(FieldWork *work) {
  if (!work->factors) {
    work->factors = NEW(work->arena, FactorWork, 2);
    for (size_t k = 0; k < 2; k++) {
      const Field *own = work->field->factors[k];
      work->factors[k] = (FactorWork){
          own, field_work_new(work->arena, own), k * work->field->factors[0]->theta_count,
          NEW(work->arena, double, own->size), NEW(work->arena, double, own->coefficient_count)};
    }
  }
  const FactorWork *a = work->factors, *b = a + 1;
  if (!field_work_move(a->work, work->theta) || !field_work_move(b->work, work->theta + b->first))
    return false;
  double *out = work->coefficients;
  for (size_t j = 0; j < a->field->coefficient_count; j++)
    for (size_t k = 0; k < b->field->coefficient_count; k++)
      *out++ = a->work->coefficients[j] * b->work->coefficients[k];
  return true;
}

static void fill_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  const FactorWork *a = work->factors, *b = a + 1;
  const size_t count = b->field->coefficient_count;
  vector_fill(count, 0, b->by_coefficient);
  for (size_t j = 0; j < a->field->coefficient_count; j++) {
    a->by_coefficient[j] = vector_dot(count, out_adjoint + j * count, b->work->coefficients);
    vector_add_scaled(count, a->work->coefficients[j], out_adjoint + j * count, b->by_coefficient);
  }
  for (const FactorWork *own = a; own <= b; own++)
    field_coefficients_reverse(own->work, work->theta + own->first, own->by_coefficient,
                               theta_adjoint + own->first);
}

// Two negative definite factors are invalid too, although their product is positive.
static double log_det(FieldWork *work) {
  const FactorWork *a = work->factors, *b = a + 1;
  const double sum = (double)b->field->rank * field_log_det(a->work, work->theta) +
                     (double)a->field->rank * field_log_det(b->work, work->theta + b->first);
  return isfinite(sum) ? sum : -INFINITY;
}

static bool log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint) {
  for (size_t k = 0; k < 2; k++) {
    const FactorWork *own = &work->factors[k];
    field_log_det_reverse(own->work, work->theta + own->first,
                          (double)work->factors[1 - k].field->rank * out_adjoint,
                          theta_adjoint + own->first);
  }
  return vector_is_finite(work->field->theta_count, theta_adjoint);
}

static bool log_sd(FieldWork *work, double *out) {
  const FactorWork *a = work->factors, *b = a + 1;
  field_log_sd(a->work, work->theta, a->by_node);
  field_log_sd(b->work, work->theta + b->first, b->by_node);
  for (size_t i = 0; i < a->field->size; i++)
    for (size_t j = 0; j < b->field->size; j++)
      *out++ = a->by_node[i] + b->by_node[j];
  return true;
}

static bool log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  const FactorWork *a = work->factors, *b = a + 1;
  vector_fill(b->field->size, 0, b->by_node);
  for (size_t i = 0; i < a->field->size; i++) {
    a->by_node[i] = 0;
    for (size_t j = 0; j < b->field->size; j++, out_adjoint++) {
      a->by_node[i] += *out_adjoint;
      b->by_node[j] += *out_adjoint;
    }
  }
  for (const FactorWork *own = a; own <= b; own++)
    field_log_sd_reverse(own->work, work->theta + own->first, own->by_node,
                         theta_adjoint + own->first);
  return vector_is_finite(work->field->theta_count, theta_adjoint);
}

// With z as a matrix that has a row for each of A's nodes, this is M_A z M_B'.
static bool unwhiten(FieldWork *work, double *z) {
  const FactorWork *a = work->factors, *b = a + 1;
  const size_t rows = a->field->size, columns = b->field->size;
  for (size_t i = 0; i < rows; i++)
    if (!b->field->detail->method->unwhiten(b->work, z + i * columns)) return false;
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++)
      a->by_node[i] = z[i * columns + j];
    if (!a->field->detail->method->unwhiten(a->work, a->by_node)) return false;
    for (size_t i = 0; i < rows; i++)
      z[i * columns + j] = a->by_node[i];
  }
  return true;
}

const Method kronecker_method = {.fill = fill,
                                 .fill_reverse = fill_reverse,
                                 .log_det = log_det,
                                 .log_det_reverse = log_det_reverse,
                                 .log_sd = log_sd,
                                 .log_sd_reverse = log_sd_reverse,
                                 .unwhiten = unwhiten};
