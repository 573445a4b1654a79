// Finds a grid's step along each axis from the gaps between the points' coordinates.
#include "src/predict/lattice.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

// Coordinates that were rounded for a file may miss their centres by this share of a step. Those
// closer than the other share, of the whole span, are the same.
static const double step_tolerance = 0.05, span_tolerance = 1e-6;
static const double least_fill = 0.01;

typedef struct GridAxis {
  double first, step, count;
} GridAxis;

static bool axis_of(double *values, size_t count, GridAxis *axis) {
  gsl_sort(values, 1, count);
  const double first = values[0], span = values[count - 1] - first;
  *axis = (GridAxis){first, span, 1};
  if (span == 0) return true;
  for (size_t i = 1; i < count; i++)
    if (values[i] - values[i - 1] > span_tolerance * span)
      axis->step = fmin(axis->step, values[i] - values[i - 1]);
  // The rounding of one gap would add up along the axis, so each value refines the step.
  for (size_t i = 1; i < count; i++) {
    const double steps = round((values[i] - first) / axis->step);
    if (steps > 0) axis->step = (values[i] - first) / steps, axis->count = steps + 1;
  }
  for (size_t i = 1; i < count; i++)
    if (fabs(remainder(values[i] - first, axis->step)) > step_tolerance * axis->step) return false;
  return true;
}

bool lattice_of_points(Arena *arena, const double *xy, size_t count, Raster *frame) {
  Arena *scratch = arena_child(arena);
  double *values = NEW(scratch, double, count);
  GridAxis axes[2] = {0};
  bool regular = count > 0;
  for (size_t k = 0; regular && k < 2; k++) {
    for (size_t i = 0; i < count; i++)
      regular &= isfinite(values[i] = xy[2 * i + k]) != 0;
    regular = regular && axis_of(values, count, &axes[k]);
  }
  arena_free(scratch);
  const GridAxis x = axes[0], y = axes[1];
  if (!regular || x.step + y.step == 0 || least_fill * x.count * y.count > (double)count)
    return false;
  const double width = x.step > 0 ? x.step : y.step, height = y.step > 0 ? y.step : x.step;
  *frame = (Raster){.rows = (size_t)y.count,
                    .columns = (size_t)x.count,
                    .corner = {x.first - width / 2, y.first + (y.count - 0.5) * height},
                    .across = {width, 0},
                    .down = {0, -height}};
  return true;
}

size_t lattice_cell(const Raster *frame, const double xy[2]) {
  const double x = xy[0] - frame->corner[0], y = xy[1] - frame->corner[1];
  const double *across = frame->across, *down = frame->down;
  const double area = across[0] * down[1] - across[1] * down[0];
  return (size_t)((across[0] * y - across[1] * x) / area) * frame->columns +
         (size_t)((x * down[1] - y * down[0]) / area);
}
