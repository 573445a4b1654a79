// Standard quantiles as functions of a normal score.
#include "runtime/dist/margins.h"

#include "runtime/math/large_shapes.h"

static double exact_gamma(const double *point) {
  if (shapes_are_large(point[0], point[1], INFINITY))
    return point[1] + large_shapes_quantile(point[0], point[1], INFINITY);
  return gamma_log_quantile(exp(point[1]), score_log_p(point[0]), score_tail(point[0]));
}

const InterpolantSpec gamma_score_table = {exact_gamma, 2, {{-12, 12, 12, 5}, {-80, 80, 80, 2}}};

void gamma_from_score_at(double log_shape, const Lanes *lanes) {
  for (size_t i = 0; i < lanes->count; i++)
    lanes->partial[1][i] = log_shape;
  const double *const in[] = {lanes->in[0], lanes->partial[1]};
  interpolant_table_evaluate(lanes->table, lanes->count, in, lanes->out, lanes->partial);
}
