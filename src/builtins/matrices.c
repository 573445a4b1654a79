// Products, transposes, inverses and determinants.
#include "src/builtins/builtin.h"

#include "runtime/math/matrix_functions.h"
#include "src/builtins/law.h"
#include "src/values/elementwise.h"
#include "src/values/sizing.h"

#include <math.h>

// out[b, i, j] = the sum over k of left[b, i, k] right[b, k, j]
typedef struct Product {
  const Value *left, *right;
  size_t batch, rows, inner, columns;
} Product;

static NodeId contract(Pass *pass, const Product *p) {
  const size_t outputs = iterations(p->batch) * p->rows * p->columns, count = outputs * p->inner;
  Arena *scratch = arena_child(pass->arena);
  Index *left = NEW(scratch, Index, count), *right = NEW(scratch, Index, count);
  Index *output = NEW(scratch, Index, count);
  for (size_t o = 0, e = 0; o < outputs; o++) {
    const size_t b = o / (p->rows * p->columns), i = o / p->columns % p->rows, j = o % p->columns;
    for (size_t k = 0; k < p->inner; k++, e++) {
      left[e] = (Index)(((p->left->batch ? b : 0) * p->rows + i) * p->inner + k);
      right[e] = (Index)(((p->right->batch ? b : 0) * p->inner + k) * p->columns + j);
      output[e] = (Index)o;
    }
  }
  Model *model = pass->model;
  const bool left_known = value_known(pass, p->left) != NULL;
  const double *weights = value_known(pass, left_known ? p->left : p->right);
  NodeId result = NO_NODE;
  if (weights) {
    const Value *x = left_known ? p->right : p->left;
    Triplet *triplets = NEW(scratch, Triplet, count);
    for (size_t e = 0; e < count; e++)
      triplets[e] = (Triplet){output[e], left_known ? right[e] : left[e],
                              weights[left_known ? left[e] : right[e]]};
    const Sparse matrix = sparse_from_triplets(scratch, outputs, value_length(x), triplets, count);
    result = build_linear(model, &matrix, x->node);
  } else {
    const NodeId terms =
        build_binary(model, FN_MULTIPLY, build_gather(model, p->left->node, left, count),
                     build_gather(model, p->right->node, right, count));
    result = build_sums(model, terms, output, outputs);
  }
  arena_free(scratch);
  return result;
}

static const Value *product_of(Pass *pass, Product p, Shape shape, Span span) {
  if (!p.left || !p.right || !value_complete(pass, p.left, true) ||
      !value_complete(pass, p.right, true))
    return NULL;
  p.batch = p.left->batch ? p.left->batch : p.right->batch;
  if (!pass_afford(pass, span,
                   (double)iterations(p.batch) * shape_extent(&shape) * (double)p.inner))
    return NULL;
  Value *result = value_array(pass, span, shape, p.batch, contract(pass, &p));
  if (!p.batch && shape_is_rows(&shape)) result->row = pass->rows->every;
  return result;
}

// `value` with `inner` in place of the axis that a product sums over.
static const Value *lined_up(Pass *pass, const Value *value, size_t axis, const Value *other,
                             const Dimension *inner) {
  if (value->shape.rank == 0 && value->open.count == 0 && inner->length > 1)
    return fail(pass, value->span, "`%s` has one value, but its product with `%s` needs %zu",
                value_quote(pass, value), value_quote(pass, other), inner->length);
  if (value->shape.rank > 0 && value->shape.axes[axis]->length != inner->length &&
      !(value->open.count == 1 && value->open.items[0]->free) &&
      !(inner->labels && value->shape.axes[axis]->labels))
    return fail(pass, value->span, "`%s` has %s, but its product with `%s` needs %zu%s%s",
                value_quote(pass, value), shape_describe(pass, &value->shape),
                value_quote(pass, other), inner->length, inner->labels ? ": " : "",
                inner->labels ? listing(pass, inner->labels, inner->length) : "");
  Shape wanted = value->shape.rank > 0 ? value->shape : shape_vector(inner);
  wanted.axes[axis] = inner;
  return value_demand(pass, value, &wanted, other->span);
}

static const Value *design_product(Pass *pass, const Value *design, const Value *b, Span span) {
  b = lined_up(pass, b, 0, design, design->shape.axes[1]);
  if (!b || !value_complete(pass, b, true)) return NULL;
  Value *result = value_array(pass, span, shape_vector(design->shape.axes[0]), 0,
                              build_linear(pass->model, design->design, b->node));
  result->row = pass->rows->every;
  return result;
}

const Value *matrix_product(Pass *pass, const Value *a, const Value *b, Span span) {
  if (!(b = as_numbers(pass, b))) return NULL;
  if (a->kind == VALUE_DESIGN && b->shape.rank <= 1 && !b->batch)
    return design_product(pass, a, b, span);
  if (!(a = as_numbers(pass, a))) return NULL;
  if (a->shape.rank > 2 || b->shape.rank > 2 || a->shape.rank + b->shape.rank == 0)
    return fail(pass, span, "a matrix product takes vectors and matrices, not %s and %s",
                shape_describe(pass, &a->shape), shape_describe(pass, &b->shape));
  const bool right_leads =
      a->shape.rank == 0 || (a->open.count > 0 && b->shape.rank > 0 && b->open.count == 0);
  const Dimension *inner = right_leads ? b->shape.axes[0] : a->shape.axes[a->shape.rank - 1];
  if (right_leads)
    a = lined_up(pass, a, a->shape.rank == 2, b, inner);
  else
    b = lined_up(pass, b, 0, a, inner);
  if (!a || !b) return NULL;

  Shape shape = shape_part(&a->shape, 0, a->shape.rank - 1);
  const Shape columns = shape_part(&b->shape, 1, b->shape.rank - 1);
  const Product product = {a, b, 0, shape_size(&shape), inner->length, shape_size(&columns)};
  shape_append(&shape, &columns);
  return product_of(pass, product, shape, span);
}

static const Value *product(const Call *call) {
  return matrix_product(call->pass, call->arguments[0], call->arguments[1], call->span);
}

static const Value *inner_product(const Call *call) {
  Pass *pass = call->pass;
  const Value *a = as_numbers(pass, call->arguments[0]), *b = as_numbers(pass, call->arguments[1]);
  if (!a || !b) return NULL;
  if (a->shape.rank == 1 || b->shape.rank == 1 || a->shape.rank + b->shape.rank == 0) {
    if (a->shape.rank > 1 || b->shape.rank > 1)
      return fail(pass, call->span, "inprod takes two vectors; for a matrix, write %%*%%");
    if (a->shape.rank + b->shape.rank > 0) return matrix_product(pass, a, b, call->span);
  }
  b = value_demand(pass, b, &a->shape, a->span);
  return product_of(pass, (Product){a, b, 0, 1, shape_size(&a->shape), 1}, (Shape){0}, call->span);
}

const Value *matrix_transpose(Pass *pass, const Value *matrix, Span span) {
  if (!(matrix = as_numbers(pass, matrix))) return NULL;
  if (matrix->shape.rank == 1) return matrix;
  if (matrix->shape.rank != 2)
    return fail(pass, matrix->span, "`%s` has %s, but only a matrix has a transpose",
                value_quote(pass, matrix), shape_describe(pass, &matrix->shape));
  const size_t rows = matrix->shape.axes[0]->length, columns = matrix->shape.axes[1]->length;
  Index *index = NEW(pass->arena, Index, value_length(matrix));
  for (size_t e = 0; e < value_length(matrix); e++) {
    const size_t own = e % (rows * columns);
    index[e] = (Index)(e - own + own % rows * columns + own / rows);
  }
  const Shape shape = {2, {matrix->shape.axes[1], matrix->shape.axes[0]}};
  Value *result = value_gather(pass, matrix, index, shape, matrix->batch);
  result->span = span;
  result->is_data_matrix = matrix->is_data_matrix;
  return result;
}

static const Value *transpose(const Call *call) {
  return matrix_transpose(call->pass, call->arguments[0], call->span);
}

static const Value *as_square(Pass *pass, const Value *x) {
  if (!(x = as_numbers(pass, x)) || !value_unbatched(pass, x)) return NULL;
  if (x->shape.rank != 2 || x->shape.axes[0]->length != x->shape.axes[1]->length)
    return fail(pass, x->span, "`%s` has %s, but a square matrix is needed here",
                value_quote(pass, x), shape_describe(pass, &x->shape));
  return x;
}

static const Value *apply_block(const Call *call, const Block *block, bool gives_matrix) {
  Pass *pass = call->pass;
  const Value *x = as_square(pass, call->arguments[0]);
  if (!x || !value_complete(pass, x, true)) return NULL;
  const size_t order = x->shape.axes[0]->length;
  if (!check_order(pass, x->span, order) || !check_symmetric(pass, x, call->builtin->name, false))
    return NULL;
  const Shape shape = gives_matrix ? x->shape : (Shape){0};
  Value *result =
      value_array(pass, call->span, shape, 0,
                  build_block(pass->model, block, order, &x->node, 1, shape_size(&shape)));
  const double *known = value_known(pass, result);
  if (known && !isfinite(known[0]))
    return fail(pass, x->span, "`%s` must be positive definite for %s", value_quote(pass, x),
                call->builtin->name);
  if (gives_matrix) result->open = x->open;
  return result;
}

static const Value *inverse(const Call *call) {
  const Value *x = call->arguments[0];
  if (x->kind != VALUE_NUMBERS || x->shape.rank > 0)
    return apply_block(call, &matrix_inverse, true);
  return binary(call->pass, FN_DIVIDE, value_number(call->pass, call->span, 1), x, call->span);
}

static const Value *log_determinant(const Call *call) {
  return apply_block(call, &matrix_log_determinant, false);
}

//: cholesky: the lower triangular L with L t(L) = x, for a positive definite x.
//> L = cholesky(identity(2) + 1)
static const Value *cholesky(const Call *call) {
  return apply_block(call, &matrix_cholesky, true);
}

// The diagonal of a matrix, or the diagonal matrix of a vector.
static const Value *diagonal(const Call *call) {
  Pass *pass = call->pass;
  const Value *x = as_numbers(pass, call->arguments[0]);
  if (x && x->shape.rank == 0)
    return fail(pass, x->span,
                "`%s` has one value, but diag takes a vector or a matrix; the unit "
                "matrix is identity(k)",
                value_quote(pass, x));
  if (!x || !value_unbatched(pass, x) || (x->shape.rank != 1 && !as_square(pass, x))) return NULL;
  const Dimension *axis = x->shape.axes[0];
  const size_t order = axis->length;
  if (!pass_afford(pass, call->span, (double)order * (double)order)) return NULL;
  if (x->shape.rank == 2) {
    Index *index = NEW(pass->arena, Index, order);
    for (size_t i = 0; i < order; i++)
      index[i] = (Index)(i * order + i);
    return value_at(pass, value_gather(pass, x, index, shape_vector(axis), 0), call->span);
  }
  Index *index = NEW(pass->arena, Index, order * order);
  for (size_t i = 0; i < order; i++)
    index[i * order + i] = (Index)i + 1;
  const NodeId padded =
      build_concat(pass->model, (NodeId[]){build_number(pass->model, 0), x->node}, 2);
  return value_array(pass, call->span, (Shape){2, {axis, axis}}, 0,
                     build_gather(pass->model, padded, index, order * order));
}

static const Builtin table[] = {
    {"%*%", product, .signature = {{"x", "y"}, .required = 2}},
    {"inprod", inner_product, .signature = {{"x", "y"}, .required = 2}},
    {"transpose", transpose, .signature = {{"x"}, .required = 1}},
    {"inverse", inverse, .signature = {{"x"}, .required = 1}},
    {"logdet", log_determinant, .signature = {{"x"}, .required = 1}},
    {"cholesky", cholesky, .signature = {{"x"}, .required = 1}},
    {"diag", diagonal, .signature = {{"x"}, .required = 1}},
};

void add_matrices(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
