// The line search, and its use on a tape.
#include "runtime/lgm/newton.h"

#include "runtime/math/vector.h"

// A step that must be cut to less than 1/2000 shows that the metric is of no use where it is.
enum { MOST_HALVINGS = 12 };

double newton_line_search(const LineSearch *search) {
  for (int halvings = 0; halvings < search->most_halvings; halvings++) {
    const double length = ldexp(1, -halvings);
    vector_combine(search->size, 1, search->from, length, search->step, search->point);
    const double reached = search->log_density(search->context, search->point);
    if (isfinite(reached) && reached > search->threshold + search->slope * length) return reached;
  }
  vector_copy(search->size, search->from, search->point);
  (void)search->log_density(search->context, search->point);
  return -INFINITY;
}

static double tape_log_density(void *tape, const double *point) {
  tape_write(tape, point);
  return tape_value(tape);
}

double newton_step(Tape *tape, Metric *metric, double least_rise, double *scratch) {
  const size_t n = metric->design->dimension;
  double *from = scratch, *step = scratch + n;
  tape_read(tape, from);
  const double before = tape_gradient(tape, step);
  if (!isfinite(before)) return 0;
  metric_transform_gradient(metric, step, step);
  metric_unwhiten(metric, step, step);
  const LineSearch search = {n,
                             from,
                             step,
                             scratch + 2 * n,
                             tape_log_density,
                             tape,
                             .threshold = before + least_rise,
                             .most_halvings = MOST_HALVINGS};
  return fmax(0, newton_line_search(&search) - before);
}
