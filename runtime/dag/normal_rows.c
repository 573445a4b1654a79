// The density of many normal vectors that share a precision L L'. A row's log density is
// (log det(L L' / 2 pi) - |L' (x - mean)|^2) / 2.
#include "runtime/dag/normal_rows.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/build.h"
#include "runtime/math/matrix_functions.h"

// Each row's |L' r|^2.
static NodeId squared_lengths(Model *model, NodeId r, NodeId factor, size_t rows, size_t k) {
  Arena *scratch = arena_child(model->arena);
  IndexList from_r = {0}, from_factor = {0}, sum = {0}, row = {0};
  for (size_t i = 0; i < rows; i++)
    for (size_t j = 0; j < k; j++) {
      for (size_t m = j; m < k; m++) {
        PUSH(scratch, from_r, (Index)(i * k + m));
        PUSH(scratch, from_factor, (Index)(m * k + j));
        PUSH(scratch, sum, (Index)row.count);
      }
      PUSH(scratch, row, (Index)i);
    }
  const NodeId products =
      build_binary(model, FN_MULTIPLY, build_gather(model, r, from_r.items, sum.count),
                   build_gather(model, factor, from_factor.items, sum.count));
  const NodeId z = build_sums(model, products, sum.items, row.count);
  const NodeId lengths = build_sums(model, build_unary(model, FN_SQUARE, z), row.items, rows);
  arena_free(scratch);
  return lengths;
}

// The mean over the rows of r' P r, from the data's mean and scatter: its cost is that of one row.
static NodeId mean_form(Model *model, const double *x, NodeId mean, NodeId precision, size_t rows) {
  const size_t k = node_length(model, mean);
  double *centre = NEW(model->arena, double, k), *scatter = NEW(model->arena, double, k *k);
  Index *left = NEW(model->arena, Index, k * k), *right = NEW(model->arena, Index, k * k);
  for (size_t e = 0; e < rows * k; e++)
    centre[e % k] += x[e] / (double)rows;
  for (size_t e = 0; e < k * k; e++) {
    const size_t a = left[e] = (Index)(e / k), b = right[e] = (Index)(e % k);
    for (size_t i = 0; i < rows; i++)
      scatter[e] += (x[i * k + a] - centre[a]) * (x[i * k + b] - centre[b]) / (double)rows;
  }
  const NodeId gap = build_binary(model, FN_SUBTRACT, mean, build_constant(model, centre, k));
  const NodeId outer = build_binary(model, FN_MULTIPLY, build_gather(model, gap, left, k * k),
                                    build_gather(model, gap, right, k * k));
  const NodeId moments = build_binary(model, FN_ADD, outer, build_constant(model, scatter, k * k));
  return build_sums(model, build_binary(model, FN_MULTIPLY, moments, precision), NULL, 1);
}

static NodeId inverse_of(Model *model, NodeId matrix, size_t k) {
  const NodeId known = node_inverted(model, matrix);
  return known != NO_NODE ? known : build_block(model, &matrix_inverse, k, &matrix, 1, k * k);
}

static NodeId log_density_at(Model *model, NodeId precision, size_t k, NodeId form) {
  const NodeId constant = build_binary(
      model, FN_SUBTRACT, build_block(model, &matrix_log_determinant, k, &precision, 1, 1),
      build_number(model, (double)k * log(2 * M_PI)));
  return build_binary(model, FN_MULTIPLY, build_number(model, 0.5),
                      build_binary(model, FN_SUBTRACT, constant, form));
}

void share_normal_rows(Model *model, size_t first, NodeId x, NodeId mean, NodeId cov) {
  const size_t rows = model->variables.count - first, k = node_length(model, x) / rows;
  Index *own_mean = NEW(model->arena, Index, rows * k);
  for (size_t e = 0; e < rows * k; e++)
    own_mean[e] = (Index)(e % node_length(model, mean));
  const NodeId r =
      build_binary(model, FN_SUBTRACT, x, build_gather(model, mean, own_mean, rows * k));
  const NodeId precision = inverse_of(model, cov, k);
  const NodeId factor = build_block(model, &matrix_cholesky, k, &precision, 1, k * k);
  const NodeId densities =
      log_density_at(model, precision, k, squared_lengths(model, r, factor, rows, k));
  const NodeId average =
      node_constant(model, x) && node_length(model, mean) == k
          ? log_density_at(model, precision, k,
                           mean_form(model, node_constant(model, x), mean, precision, rows))
          : NO_NODE;
  for (Index i = 0; i < rows; i++) {
    Variable *variable = &model->variables.items[first + i];
    const NodeId own = build_gather(model, densities, &i, 1);
    variable->terms[0] = average != NO_NODE ? average : own;
    if (variable->pointwise != NO_NODE) variable->pointwise = own;
  }
}
