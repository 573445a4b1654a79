// With L L' the precision, a row's log density is (log det(L L' / 2 pi) - |L' (x - mean)|^2) / 2.
#include "runtime/dag/normal_rows.h"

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

void share_normal_rows(Model *model, size_t first, NodeId x, NodeId mean, NodeId cov) {
  const size_t rows = model->variables.count - first, k = node_length(model, x) / rows;
  Index *own_mean = NEW(model->arena, Index, rows * k);
  for (size_t e = 0; e < rows * k; e++)
    own_mean[e] = (Index)(e % node_length(model, mean));
  const NodeId r =
      build_binary(model, FN_SUBTRACT, x, build_gather(model, mean, own_mean, rows * k));
  const NodeId precision = build_block(model, &matrix_inverse, k, &cov, 1, k * k);
  const NodeId factor = build_block(model, &matrix_cholesky, k, &precision, 1, k * k);
  const NodeId constant =
      build_binary(model, FN_ADD, build_block(model, &matrix_log_determinant, k, &cov, 1, 1),
                   build_number(model, (double)k * log(2 * M_PI)));
  const NodeId densities = build_binary(
      model, FN_MULTIPLY, build_number(model, -0.5),
      build_binary(model, FN_ADD, constant, squared_lengths(model, r, factor, rows, k)));
  for (Index i = 0; i < rows; i++) {
    Variable *variable = &model->variables.items[first + i];
    variable->terms[0] = build_gather(model, densities, &i, 1);
    if (variable->pointwise != NO_NODE) variable->pointwise = variable->terms[0];
  }
}
