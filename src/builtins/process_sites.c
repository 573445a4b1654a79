// Gives each copy of a process a node at each of its own points, and one site to nodes that
// coincide.
#include "src/builtins/process_sites.h"

#include "src/values/broadcast.h"
#include "src/values/labelling.h"

#include <stdlib.h>
#include <string.h>

// The pairs of a copy and a point that the rows hold.
static const Dimension *copied_nodes(CompileContext *ctx, const Value *points, const Value *by) {
  const Dimension *rows = ctx->rows->dimension, *nodes = points->shape.axes[0];
  const Value *blank = value_constant(ctx, points->span, shape_vector(rows), 0,
                                      NEW(ctx->arena, double, rows->length));
  const Value *parts[] = {by, labels_from_codes(ctx, blank, nodes, nodes->at_row)};
  const Value *cells = labels_cross(ctx, parts, 2, by->span);
  return cells ? dimension_as_nodes(ctx, cells->levels) : NULL;
}

// Each node's level; all 0 with no labels.
static const Index *codes_at(CompileContext *ctx, const Value *labels, const Broadcast *nodes) {
  if (!labels) return NEW(ctx->arena, Index, broadcast_length(nodes));
  labels = broadcast_to(ctx, labels, nodes);
  return labels ? label_codes(ctx, labels) : NULL;
}

static int compare_places(const Point *a, const Point *b) {
  if (a->copy != b->copy) return a->copy < b->copy ? -1 : 1;
  for (size_t axis = 0; axis < POINT_AXES; axis++)
    if (a->at[axis] != b->at[axis]) return a->at[axis] < b->at[axis] ? -1 : 1;
  return (a->kind > b->kind) - (a->kind < b->kind);
}

// Of pointers into one array.
static int by_place(const void *left, const void *right) {
  const Point *a = *(const Point *const *)left, *b = *(const Point *const *)right;
  const int order = compare_places(a, b);
  return order ? order : (a > b) - (a < b);
}

// For each point, the first that coincides with it.
static Index *first_alike(Arena *arena, const Point *points, size_t count) {
  const Point **sorted = NEW(arena, const Point *, count);
  for (size_t i = 0; i < count; i++)
    sorted[i] = &points[i];
  qsort((void *)sorted, count, sizeof(const Point *), by_place);
  Index *first = NEW(arena, Index, count);
  for (size_t i = 0, leader = 0; i < count; i++) {
    if (compare_places(sorted[leader], sorted[i]) != 0) leader = i;
    first[sorted[i] - points] = (Index)(sorted[leader] - points);
  }
  return first;
}

// Keeps the first of each set of coincident points, and returns how many that leaves; or, after
// an error, 0.
static size_t merge_repeats(CompileContext *ctx, const Dimension *nodes, Point *points, Span span,
                            StructureValue *laid) {
  const Index *first = first_alike(ctx->arena, points, nodes->length);
  Index *site_of = NEW(ctx->arena, Index, nodes->length);
  Index *node_of = NEW(ctx->arena, Index, nodes->length), count = 0, repeat = NO_INDEX;
  const char **labels = NEW(ctx->arena, const char *, nodes->length);
  for (Index node = 0; node < nodes->length; node++) {
    site_of[node] = first[node] == node ? count : site_of[first[node]];
    if (first[node] != node) {
      if (repeat == NO_INDEX) repeat = node;
      continue;
    }
    points[count] = points[node];
    labels[count] = nodes->labels[node];
    node_of[count++] = node;
  }
  if (repeat == NO_INDEX) return count;

  if (!nodes->at_row) {
    error_null(ctx, span,
               "points %s and %s lie at one position: give the sites as columns of a table, where "
               "rows may share one",
               nodes->labels[first[repeat]], nodes->labels[repeat]);
    return 0;
  }
  const size_t rows = ctx->rows->dimension->length;
  Index *at_row = NEW(ctx->arena, Index, rows);
  for (size_t i = 0; i < rows; i++)
    at_row[i] = site_of[nodes->at_row[i]];
  const char *name = nodes->name ? nodes->name : "point";
  Dimension *sites = dimension_labelled(
      ctx, DIMENSION_NODES, arena_format(ctx->arena, "position of %s", name), labels, count);
  dimension_tie(ctx, sites, at_row);
  laid->sites = sites;
  laid->node_of_site = node_of;
  account_add(ctx, "%s %s and %s lie at one position, and share a site (%zu repeat%s in all)", name,
              nodes->labels[first[repeat]], nodes->labels[repeat], nodes->length - count,
              plural(nodes->length - count));
  return count;
}

const Dimension *place_sites(CompileContext *ctx, const Value *points, const Value *by,
                             const Value *classes, Process *process, StructureValue *laid) {
  const Dimension *own = points->shape.axes[0];
  if (by && !own->at_row)
    return error_null(ctx, by->span, "`by` needs the sites as columns of a table");
  const Dimension *nodes = by ? copied_nodes(ctx, points, by) : own;
  if (!nodes) return NULL;
  const Broadcast broadcast = {shape_vector(nodes), 0, points->span};
  const Index *copy = codes_at(ctx, by, &broadcast), *kind = codes_at(ctx, classes, &broadcast);
  if (!copy || !kind) return NULL;
  const size_t width = points->points->dimensions;
  Point *sites = NEW(ctx->arena, Point, nodes->length);
  for (size_t i = 0; i < (own->at_row ? ctx->rows->dimension : own)->length; i++) {
    const size_t node = own->at_row ? nodes->at_row[i] : i,
                 point = own->at_row ? own->at_row[i] : i;
    sites[node] = (Point){.copy = copy[node], .kind = kind[node]};
    memcpy(sites[node].at, points->points->coordinates + point * width, width * sizeof(double));
  }
  process->site_count = merge_repeats(ctx, nodes, sites, points->span, laid);
  process->sites = sites;
  process->class_count = classes ? classes->levels->length : 1;
  process->lonlat = width == POINT_AXES;
  return process->site_count > 0 ? nodes : NULL;
}
