// coords(): one point for each id, on the plane or the globe.
#include "src/builtins/coordinates.h"

#include "src/builtins/units.h"
#include "src/values/broadcast.h"
#include "src/values/labelling.h"

#include <math.h>
#include <string.h>

const Value *as_ids(CompileContext *ctx, const Value *ids) {
  ids = as_labels(ctx, ids);
  if (!ids || !value_unbatched(ctx, ids)) return NULL;
  if (!shape_is_rows(&ids->shape))
    return error_null(ctx, ids->span, "this must be the column of the data that holds the ids%s",
                      ids->shape.rank == 0 && !ids->levels->name ? ", named without quotes" : "");
  return value_complete(ctx, ids, true) ? ids : NULL;
}

PointList points_listed(const CompileContext *ctx, const Value *points, bool fitted_only) {
  const Index *at_row = fitted_only ? points->shape.axes[0]->at_row : NULL;
  const size_t count = points->points->count, width = points->points->dimensions;
  bool *is_fitted = NEW(ctx->arena, bool, count);
  for (size_t i = 0; at_row && i < ctx->rows->fitted_count; i++)
    is_fitted[at_row[i]] = true;
  PointList list = {NEW(ctx->arena, Point, count), 0, count};
  for (size_t i = 0; i < count; i++)
    if (!at_row || is_fitted[i])
      memcpy(list.items[list.count++].at, points->points->coordinates + i * width,
             width * sizeof(double));
  return list;
}

bool as_distance(CompileContext *ctx, const Value *value, double *distance) {
  return as_number(ctx, value, distance) &&
         (*distance >= 0 || error_false(ctx, value->span, "a distance cannot be negative"));
}

void record_coordinate_columns(const CompileContext *ctx, const Value *x, const Value *y) {
  if (!x->column || !y->column || ctx->rows->coordinate_columns[0]) return;
  ctx->rows->coordinate_columns[0] = x->column->cells->name;
  ctx->rows->coordinate_columns[1] = y->column->cells->name;
}

static bool check_degrees(CompileContext *ctx, const Value *angle, double limit, const char *name) {
  for (size_t i = 0; i < value_length(angle); i++) {
    if (fabs(value_known(ctx, angle)[i]) <= limit) continue;
    error_null(ctx, angle->span, "a %s must lie between -%g and %g degrees; longitude comes first",
               name, limit, limit);
    note_element(ctx, angle, i, 0);
    return false;
  }
  return true;
}

// On the sphere, three coordinates in km, so that distances are chords.
static Points points_at(const CompileContext *ctx, const double *x, const double *y, size_t count,
                        bool lonlat) {
  const size_t dimensions = lonlat ? 3 : 2;
  double *all = NEW(ctx->arena, double, count *dimensions);
  for (size_t i = 0; i < count; i++)
    memcpy(all + i * dimensions, point_at(x[i], y[i], lonlat).at, dimensions * sizeof *all);
  return (Points){count, dimensions, all};
}

// The elements of an array from JSON or R, which are labelled by their positions.
static const Dimension *numbered_nodes(const CompileContext *ctx, size_t count) {
  const char **labels = NEW(ctx->session->arena, const char *, count);
  for (size_t i = 0; i < count; i++)
    labels[i] = arena_format(ctx->session->arena, "%zu", i + 1);
  Dimension *nodes = dimension_labelled(ctx, DIMENSION_NODES, NULL, labels, count);
  nodes->takes_positions = true;
  return nodes;
}

static void record_row_points(const CompileContext *ctx, const Points *points,
                              const Index *at_row) {
  if (!at_row || ctx->rows->points) return;
  const size_t count = ctx->rows->table.row_count, width = points->dimensions;
  double *all = NEW(ctx->session->arena, double, count *width);
  for (size_t i = 0; i < count; i++)
    memcpy(all + i * width, points->coordinates + at_row[i] * width, width * sizeof *all);
  ctx->rows->points = COPY(ctx->session->arena, Points, (&(Points){count, width, all}), 1);
}

const Value *points_located(CompileContext *ctx, const Value *x, const Value *y, const Value *ids,
                            bool lonlat, Span span) {
  const size_t axes = y ? 2 : 1;
  x = as_data(ctx, x), y = y ? as_data(ctx, y) : value_number(ctx, span, 0);
  if (!x || !y) return NULL;
  const bool numbered = !ids && x->shape.rank == 1 && x->shape.axes[0]->kind == DIMENSION_POSITIONS;
  if (!numbered)
    ids = as_ids(ctx, ids ? ids : labels_cross(ctx, (const Value *[]){x, y}, axes, span));
  if (!numbered && !ids) return NULL;
  const Dimension *nodes =
      ids ? dimension_as_nodes(ctx, ids->levels) : numbered_nodes(ctx, value_length(x));
  if (ids) declare_ids(ctx, ids, nodes);
  const Broadcast broadcast = {shape_vector(nodes), 0, span};
  x = broadcast_to(ctx, x, &broadcast), y = broadcast_to(ctx, y, &broadcast);
  if (!x || !y) return NULL;
  if (lonlat && !(check_degrees(ctx, x, 360, "longitude") && check_degrees(ctx, y, 90, "latitude")))
    return NULL;
  const Points points =
      points_at(ctx, value_known(ctx, x), value_known(ctx, y), nodes->length, lonlat);
  record_row_points(ctx, &points, nodes->at_row);
  Value *value = value_new(ctx, VALUE_POINTS, span);
  value->shape = broadcast.shape;
  value->column = ids ? ids->column : NULL;
  value->points = COPY(ctx->arena, Points, &points, 1);
  return value;
}

static const Value *coordinates(const Call *call) {
  bool lonlat = false;
  if (!as_option_flag(call->ctx, call->arguments[3], &lonlat)) return NULL;
  const Value *x = as_data(call->ctx, call->arguments[0]);
  const Value *y = as_data(call->ctx, call->arguments[1]);
  if (call->arguments[1] && !y) return NULL;
  if (lonlat && !y)
    return error_null(call->ctx, call->span, "`lonlat` needs both a longitude and a latitude");
  const Value *points = points_located(call->ctx, x, y, call->arguments[2], lonlat, call->span);
  if (!y) return points;
  if (points) record_coordinate_columns(call->ctx, x, y);
  if (points && lonlat) warn_of_swap(call->ctx, x, y, call->span);
  if (points && !call->arguments[3]) warn_of_degrees(call->ctx, x, y, call->span);
  return points;
}

const Value *points_renamed(CompileContext *ctx, const Value *points, const Value *ids, Span span) {
  if (!points || !ids) return points;
  if (!(ids = as_ids(ctx, ids))) return NULL;
  if (!points->shape.axes[0]->at_row)
    return error_null(ctx, ids->span,
                      "these points are not from the table, so it has no ids for them");
  const Dimension *nodes = dimension_as_nodes(ctx, ids->levels), *old = points->shape.axes[0];
  const size_t width = points->points->dimensions, bytes = width * sizeof(double);
  double *all = NEW(ctx->arena, double, nodes->length *width);
  size_t *seen_at = NEW(ctx->arena, size_t, nodes->length); // a row, plus one
  for (size_t i = 0; i < value_length(ids); i++) {
    const Index node = nodes->at_row[i];
    const double *point = points->points->coordinates + old->at_row[i] * width;
    for (size_t k = 0; seen_at[node] && k < width; k++) {
      if (all[node * width + k] == point[k]) continue;
      error_null(ctx, span, "%s %s lies at two positions, but an id names one point", nodes->name,
                 nodes->labels[node]);
      note(ctx, row_span(ctx->rows, NULL, i), "this row differs from line %zu",
           row_span(ctx->rows, NULL, seen_at[node] - 1).line);
      return NULL;
    }
    memcpy(all + node * width, point, bytes);
    seen_at[node] = i + 1;
  }
  Value *value = value_copy(ctx, points);
  value->shape = shape_vector(nodes);
  value->column = ids->column;
  value->points = COPY(ctx->arena, Points, (&(Points){nodes->length, width, all}), 1);
  return value;
}

void add_coordinates(Arena *arena, BuiltinList *list) {
  PUSH(arena, *list,
       (Builtin){"coords", coordinates,
                 .signature = {{"x", "y", "id", "lonlat"}, .required = 1, .named_only = 2}});
  add_rasters(arena, list);
  add_meshes(arena, list);
}
