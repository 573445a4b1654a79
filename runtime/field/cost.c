// Models the cost of a field's operations from its sizes. The constants are fitted to timings.
#include "runtime/field/cost.h"

#include "runtime/field/process.h"

#include <math.h>

// A dense matrix of order n is filled and copied in n^2 steps, and factored and inverted in n^3.
static const double DENSE_BY_CUBE = 0.02, DENSE_BY_SQUARE = 15;
// For each site, and each entry of the covariance among it and its neighbours.
static const double VECCHIA_BY_ENTRY = 5;
static const double SPARSE_FACTOR_ROW = 200, SPARSE_PRODUCT_ROW = 60;

double field_dense_cost(const Field *field) {
  if (field->factors[0])
    return field_dense_cost(field->factors[0]) + field_dense_cost(field->factors[1]);
  const Process *process = field->process;
  double cost = 0;
  for (size_t c = 0; process && process->neighbours == 0 && c < process->copy_count; c++) {
    const double n = (double)process_copy_size(process, c);
    cost += n * n * (n * DENSE_BY_CUBE + DENSE_BY_SQUARE);
  }
  return cost;
}

double field_theta_cost(const Field *field) {
  if (field->factors[0])
    return field_theta_cost(field->factors[0]) + field_theta_cost(field->factors[1]);
  const double size = (double)field->size;
  if (!field->process) return field->costly_log_det ? SPARSE_FACTOR_ROW * size : 0;
  if (field->process->neighbours == 0) return field_dense_cost(field);
  const double order = (double)field->process->neighbours + 1;
  return VECCHIA_BY_ENTRY * size * order * order;
}

double field_row_cost(const Field *field) {
  const double entries = (double)pattern_entries(&field->pattern);
  return fmax(SPARSE_PRODUCT_ROW, entries / fmax(1, (double)field->size));
}
