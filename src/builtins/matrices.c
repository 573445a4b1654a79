// Products, transposes, inverses and determinants.
#include "src/builtins/builtin.h"

#include "runtime/math/matrix_functions.h"
#include "src/builtins/law.h"
#include "src/values/elementwise.h"
#include "src/values/shape_inference.h"

#include <math.h>

// out[b, i, j] = the sum over k of left[b, i, k] right[b, k, j]
typedef struct Product {
  const Value *left, *right;
  size_t batch, rows, inner, columns;
} Product;

static NodeId contract(CompileContext *ctx, const Product *p) {
  const size_t outputs = iterations(p->batch) * p->rows * p->columns, count = outputs * p->inner;
  Arena *scratch = arena_child(ctx->arena);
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
  Model *model = ctx->model;
  const bool left_known = value_known(ctx, p->left) != NULL;
  const double *weights = value_known(ctx, left_known ? p->left : p->right);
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

static const Value *product_of(CompileContext *ctx, Product p, Shape shape, Span span) {
  if (!p.left || !p.right || !value_complete(ctx, p.left, true) ||
      !value_complete(ctx, p.right, true))
    return NULL;
  p.batch = p.left->batch ? p.left->batch : p.right->batch;
  if (!context_afford(ctx, span,
                      (double)iterations(p.batch) * shape_extent(&shape) * (double)p.inner))
    return NULL;
  Value *result = value_array(ctx, span, shape, p.batch, contract(ctx, &p));
  if (!p.batch && shape_is_rows(&shape)) result->row = ctx->rows->every;
  return result;
}

// `value` with `inner` in place of the axis that a product sums over.
static const Value *lined_up(CompileContext *ctx, const Value *value, size_t axis,
                             const Value *other, const Dimension *inner) {
  if (value->shape.rank == 0 && value->unresolved.count == 0 && inner->length > 1)
    return error_null(ctx, value->span, "`%s` has one value, but its product with `%s` needs %zu",
                      value_quote(ctx, value), value_quote(ctx, other), inner->length);
  if (value->shape.rank > 0 && value->shape.axes[axis]->length != inner->length &&
      !(value->unresolved.count == 1 && value->unresolved.items[0]->free) &&
      !(inner->labels && value->shape.axes[axis]->labels))
    return error_null(ctx, value->span, "`%s` has %s, but its product with `%s` needs %zu%s%s",
                      value_quote(ctx, value), shape_describe(ctx, &value->shape),
                      value_quote(ctx, other), inner->length, inner->labels ? ": " : "",
                      inner->labels ? listing(ctx, inner->labels, inner->length) : "");
  Shape wanted = value->shape.rank > 0 ? value->shape : shape_vector(inner);
  wanted.axes[axis] = inner;
  return value_conform(ctx, value, &wanted, other->span);
}

static const Value *design_product(CompileContext *ctx, const Value *design, const Value *b,
                                   Span span) {
  b = lined_up(ctx, b, 0, design, design->shape.axes[1]);
  if (!b || !value_complete(ctx, b, true)) return NULL;
  Value *result = value_array(ctx, span, shape_vector(design->shape.axes[0]), 0,
                              build_linear(ctx->model, design->design, b->node));
  if (shape_is_rows(&result->shape)) result->row = ctx->rows->every;
  return result;
}

const Value *matrix_product(CompileContext *ctx, const Value *a, const Value *b, Span span) {
  if (!(b = as_numbers(ctx, b))) return NULL;
  if (a->kind == VALUE_DESIGN && b->shape.rank <= 1 && !b->batch)
    return design_product(ctx, a, b, span);
  if (!(a = as_numbers(ctx, a))) return NULL;
  if (a->shape.rank > 2 || b->shape.rank > 2 || a->shape.rank + b->shape.rank == 0)
    return error_null(ctx, span, "a matrix product takes vectors and matrices, not %s and %s",
                      shape_describe(ctx, &a->shape), shape_describe(ctx, &b->shape));
  const bool right_leads = a->shape.rank == 0 || (a->unresolved.count > 0 && b->shape.rank > 0 &&
                                                  b->unresolved.count == 0);
  const Dimension *inner = right_leads ? b->shape.axes[0] : a->shape.axes[a->shape.rank - 1];
  if (right_leads)
    a = lined_up(ctx, a, a->shape.rank == 2, b, inner);
  else
    b = lined_up(ctx, b, 0, a, inner);
  if (!a || !b) return NULL;

  Shape shape = shape_part(&a->shape, 0, a->shape.rank - 1);
  const Shape columns = shape_part(&b->shape, 1, b->shape.rank - 1);
  const Product product = {a, b, 0, shape_size(&shape), inner->length, shape_size(&columns)};
  shape_append(&shape, &columns);
  return product_of(ctx, product, shape, span);
}

static const Value *product(const Call *call) {
  return matrix_product(call->ctx, call->arguments[0], call->arguments[1], call->span);
}

static const Value *inner_product(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *a = as_numbers(ctx, call->arguments[0]), *b = as_numbers(ctx, call->arguments[1]);
  if (!a || !b) return NULL;
  if (a->shape.rank == 1 || b->shape.rank == 1 || a->shape.rank + b->shape.rank == 0) {
    if (a->shape.rank > 1 || b->shape.rank > 1)
      return error_null(ctx, call->span, "inprod takes two vectors; for a matrix, write %%*%%");
    if (a->shape.rank + b->shape.rank > 0) return matrix_product(ctx, a, b, call->span);
  }
  b = value_conform(ctx, b, &a->shape, a->span);
  return product_of(ctx, (Product){a, b, 0, 1, shape_size(&a->shape), 1}, (Shape){0}, call->span);
}

const Value *matrix_transpose(CompileContext *ctx, const Value *matrix, Span span) {
  if (!(matrix = as_numbers(ctx, matrix))) return NULL;
  if (matrix->shape.rank == 1) return matrix;
  if (matrix->shape.rank != 2)
    return error_null(ctx, matrix->span, "`%s` has %s, but only a matrix has a transpose",
                      value_quote(ctx, matrix), shape_describe(ctx, &matrix->shape));
  const size_t rows = matrix->shape.axes[0]->length, columns = matrix->shape.axes[1]->length;
  Index *index = NEW(ctx->arena, Index, value_length(matrix));
  for (size_t e = 0; e < value_length(matrix); e++) {
    const size_t own = e % (rows * columns);
    index[e] = (Index)(e - own + own % rows * columns + own / rows);
  }
  const Shape shape = {2, {matrix->shape.axes[1], matrix->shape.axes[0]}};
  Value *result = value_gather(ctx, matrix, index, shape, matrix->batch);
  result->span = span;
  result->is_data_matrix = matrix->is_data_matrix;
  return result;
}

static const Value *transpose(const Call *call) {
  return matrix_transpose(call->ctx, call->arguments[0], call->span);
}

static const Value *as_square(CompileContext *ctx, const Value *x) {
  if (!(x = as_numbers(ctx, x)) || !value_unbatched(ctx, x)) return NULL;
  if (x->shape.rank != 2 || x->shape.axes[0]->length != x->shape.axes[1]->length)
    return error_null(ctx, x->span, "`%s` has %s, but a square matrix is needed here",
                      value_quote(ctx, x), shape_describe(ctx, &x->shape));
  return x;
}

static const Value *apply_block(const Call *call, const ArrayFunction *block, bool gives_matrix) {
  CompileContext *ctx = call->ctx;
  const Value *x = as_square(ctx, call->arguments[0]);
  if (!x || !value_complete(ctx, x, true)) return NULL;
  const size_t order = x->shape.axes[0]->length;
  if (!check_order(ctx, x->span, order) || !check_symmetric(ctx, x, call->builtin->name, false))
    return NULL;
  const Shape shape = gives_matrix ? x->shape : (Shape){0};
  Value *result =
      value_array(ctx, call->span, shape, 0,
                  build_block(ctx->model, block, order, &x->node, 1, shape_size(&shape)));
  const double *known = value_known(ctx, result);
  if (known && !isfinite(known[0]))
    return error_null(ctx, x->span, "`%s` must be positive definite for %s", value_quote(ctx, x),
                      call->builtin->name);
  if (gives_matrix) result->unresolved = x->unresolved;
  return result;
}

static const Value *inverse(const Call *call) {
  const Value *x = call->arguments[0];
  if (x->kind != VALUE_NUMBERS || x->shape.rank > 0)
    return apply_block(call, &matrix_inverse, true);
  return binary(call->ctx, FN_DIVIDE, value_number(call->ctx, call->span, 1), x, call->span);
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
  CompileContext *ctx = call->ctx;
  const Value *x = as_numbers(ctx, call->arguments[0]);
  if (x && x->shape.rank == 0)
    return error_null(ctx, x->span,
                      "`%s` has one value, but diag takes a vector or a matrix; the unit "
                      "matrix is identity(k)",
                      value_quote(ctx, x));
  if (!x || !value_unbatched(ctx, x) || (x->shape.rank != 1 && !as_square(ctx, x))) return NULL;
  const Dimension *axis = x->shape.axes[0];
  const size_t order = axis->length;
  if (!context_afford(ctx, call->span, (double)order * (double)order)) return NULL;
  if (x->shape.rank == 2) {
    Index *index = NEW(ctx->arena, Index, order);
    for (size_t i = 0; i < order; i++)
      index[i] = (Index)(i * order + i);
    return value_at(ctx, value_gather(ctx, x, index, shape_vector(axis), 0), call->span);
  }
  Index *index = NEW(ctx->arena, Index, order * order);
  for (size_t i = 0; i < order; i++)
    index[i * order + i] = (Index)i + 1;
  const NodeId padded =
      build_concat(ctx->model, (NodeId[]){build_number(ctx->model, 0), x->node}, 2);
  return value_array(ctx, call->span, (Shape){2, {axis, axis}}, 0,
                     build_gather(ctx->model, padded, index, order * order));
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
