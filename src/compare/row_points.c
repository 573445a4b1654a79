// Locates the rows in space and time, and cuts their region into squares.
#include "src/compare/row_points.h"

#include "src/compare/new_rows.h"
#include "src/compare/response_nodes.h"
#include "src/predict/row_table.h"

#include <math.h>

void outline_middle(const Outline *outline, double *xy) {
  for (size_t axis = 0; axis < 2; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t r = 0; r < outline->count; r++)
      for (size_t i = 0; i < outline->items[r].count; i++) {
        low = fmin(low, outline->items[r].xy[2 * i + axis]);
        high = fmax(high, outline->items[r].xy[2 * i + axis]);
      }
    xy[axis] = (low + high) / 2;
  }
}

const Points *row_points(Arena *arena, const Compiled *compiled) {
  if (compiled->row_points) return compiled->row_points;
  const GraphNodes nodes = row_nodes(arena, compiled, NULL);
  if (!nodes.graph || !nodes.graph->outlines) return NULL;
  const size_t count = compiled->rows->row_count;
  double *xy = NEW(arena, double, 2 * count);
  for (size_t r = 0; r < count; r++) {
    outline_middle(&nodes.graph->outlines[nodes.node[r]], xy + 2 * r);
    if (!isfinite(xy[2 * r])) return NULL;
  }
  return COPY(arena, Points, (&(Points){count, 2, xy}), 1);
}

const Column *field_time_column(const Compiled *compiled) {
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *field = &compiled->quantities.items[q];
    if (!field->is_field || field->axis_count < 2) continue;
    const Axis *shortest = field->axes;
    for (size_t k = 1; k < field->axis_count; k++)
      if (field->axes[k].length < shortest->length) shortest = &field->axes[k];
    const Column *column = shortest->name ? table_column(compiled->rows, shortest->name) : NULL;
    if (column) return column;
  }
  return NULL;
}

const Column *time_column(const Compiled *compiled) {
  static const char *const usual_names[] = {"year", "period", "season", "month", "week"};
  const Column *column = field_time_column(compiled);
  const Table *rows = compiled->rows;
  for (size_t k = 0; rows && !column && k < COUNT_OF(usual_names); k++)
    column = table_column_like(rows, usual_names[k]);
  for (size_t c = 0; rows && !column && c < rows->column_count; c++)
    if (rows->columns[c].is_date) column = &rows->columns[c];
  return column;
}

// The sinusoidal projection, about the points' mean meridian.
static const double *equal_area_map(Arena *arena, const Points *points) {
  double *xy = NEW(arena, double, 2 * points->count), sum[2] = {0};
  for (size_t i = 0; i < points->count; i++)
    sum[0] += points->coordinates[3 * i], sum[1] += points->coordinates[3 * i + 1];
  for (size_t i = 0; i < points->count; i++) {
    const double *at = points->coordinates + 3 * i, ring = hypot(at[0], at[1]);
    xy[2 * i] = ring * atan2(sum[0] * at[1] - sum[1] * at[0], sum[0] * at[0] + sum[1] * at[1]);
    xy[2 * i + 1] = hypot(ring, at[2]) * atan2(at[2], ring);
  }
  return xy;
}

const char *const *point_blocks(Arena *arena, const Points *points, double side) {
  const double *xy = points->dimensions == 3 ? equal_area_map(arena, points) : points->coordinates;
  double corner[2] = {INFINITY, INFINITY};
  for (size_t k = 0; k < 2 * points->count; k++)
    corner[k % 2] = fmin(corner[k % 2], xy[k]);
  const char **names = NEW(arena, const char *, points->count);
  for (size_t i = 0; i < points->count; i++)
    names[i] = arena_format(arena, "%.0f_%.0f", 1 + floor((xy[2 * i] - corner[0]) / side),
                            1 + floor((xy[2 * i + 1] - corner[1]) / side));
  return names;
}
