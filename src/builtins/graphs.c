// Graphs from files and from points, and the tie between their nodes and the rows of the data.
#include "src/builtins/builtin.h"

#include "src/builtins/coordinates.h"
#include "src/data/limits.h"
#include "src/values/labelling.h"

#include <math.h>
#include <string.h>

static void describe_coverage(CompileContext *ctx, const Dimension *nodes) {
  size_t *rows = NEW(ctx->arena, size_t, nodes->length), most = 0;
  for (size_t i = 0; i < ctx->rows->table.row_count; i++)
    if (++rows[nodes->at_row[i]] > most) most = rows[nodes->at_row[i]];
  LIST(const char *) empty = {0};
  for (size_t node = 0; node < nodes->length; node++)
    if (rows[node] == 0) PUSH(ctx->arena, empty, nodes->labels[node]);
  if (empty.count > 0)
    account_add(ctx, "%zu node%s without a row of data: %s %s", empty.count, plural(empty.count),
                nodes->name, listing(ctx, empty.items, empty.count));
  if (most > 1) account_add(ctx, "several rows share a value of %s: up to %zu", nodes->name, most);
}

static void note_respelling(CompileContext *ctx, const Value *ids, const Dimension *nodes) {
  const Index *code = label_codes(ctx, ids);
  for (size_t i = 0; i < value_length(ids); i++) {
    const char *ours = ids->levels->labels[code[i]], *theirs = nodes->labels[nodes->at_row[i]];
    if (strcmp(ours, theirs) == 0) continue;
    note(ctx, row_span(ctx->rows, ids->column, i),
         "%s %s is taken to be the graph's %s, as they are one number", nodes->name, ours, theirs);
    return;
  }
}

static const Value *graph_value(const Call *call, Dimension *nodes, const Graph *graph,
                                const Value *ids) {
  CompileContext *ctx = call->ctx;
  nodes->graph = graph;
  account_add(ctx, "the %sgraph from %s: %s", graph->weights ? "weighted " : "",
              call->arguments[0]->kind == VALUE_LABELS
                  ? value_quote(ctx, call->arguments[0])
                  : arena_format(ctx->arena, "%s()", call->builtin->name),
              graph_describe(ctx->arena, graph));
  if (nodes->at_row && nodes->name) describe_coverage(ctx, nodes);
  if (ids) declare_ids(ctx, ids, nodes);
  Value *value = value_new(ctx, VALUE_GRAPH, call->span);
  value->shape = shape_vector(nodes);
  return value;
}

static bool as_contiguity(CompileContext *ctx, const Value *value, Contiguity *contiguity) {
  const char *name = NULL;
  if (!as_option_text(ctx, value, &name)) return false;
  if (!name) return true;
  *contiguity = strcmp(name, "rook") == 0 ? CONTIGUITY_ROOK : CONTIGUITY_QUEEN;
  return *contiguity == CONTIGUITY_ROOK || strcmp(name, "queen") == 0 ||
         error_false(ctx, value->span, "contiguity is \"queen\" or \"rook\"");
}

// The heading of a column in the file; or `true`, for whatever weights it has.
static bool as_weights(CompileContext *ctx, const Value *value, GraphRequest *request) {
  request->weighted = value && value->kind == VALUE_LABELS;
  return request->weighted ? as_option_text(ctx, value, &request->weight_column)
                           : as_option_flag(ctx, value, &request->weighted);
}

static const Graph *read_once(CompileContext *ctx, const GraphRequest *request) {
  Session *session = ctx->session;
  const char *key = arena_format(
      session->arena, "%s\n%s\n%s\n%d %a %d %d %s", request->name,
      request->id_column ? request->id_column : "", request->id_field ? request->id_field : "",
      (int)request->contiguity, request->snap, request->symmetrise, request->weighted,
      request->weight_column ? request->weight_column : "");
  for (size_t i = 0; i < session->graphs.count; i++)
    if (strcmp(session->graphs.items[i].request, key) == 0) return session->graphs.items[i].graph;
  const Graph *graph = graph_read(session->inputs, request);
  PUSH(session->arena, session->graphs, (GraphFile){key, graph});
  return graph;
}

static const Value *graph_from_file(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *const *given = call->arguments;
  GraphRequest request = {.beside = ctx->session->beside,
                          .beside_count = ctx->session->beside_count,
                          .span = given[0]->span};
  const Value *ids = as_ids(ctx, given[1]);
  if (!as_option_text(ctx, given[0], &request.name) || (given[1] && !ids) ||
      !as_contiguity(ctx, given[2], &request.contiguity) ||
      (given[3] && !as_distance(ctx, given[3], &request.snap)) ||
      !as_option_flag(ctx, given[4], &request.symmetrise) ||
      !as_option_text(ctx, given[5], &request.id_field) || !as_weights(ctx, given[6], &request))
    return NULL;
  if (ids) request.id_column = ids->levels->name, request.data_ids = &ids->levels->sorted;
  const Graph *graph = read_once(ctx, &request);
  if (!graph) {
    ctx->error_count++;
    return NULL;
  }
  Dimension *nodes = dimension_labelled(ctx, DIMENSION_NODES, request.id_column, graph->ids.text,
                                        graph->ids.count);
  if (ids) {
    const Index *at_row = labels_locate(ctx, ids, nodes, request.name);
    if (!at_row) return NULL;
    dimension_tie(ctx, nodes, at_row);
    note_respelling(ctx, ids, nodes);
  }
  return graph_value(call, nodes, graph, ids);
}

static const Value *graph_of_points(const Call *call, const Value *points, Pattern adjacency) {
  CompileContext *ctx = call->ctx;
  if (adjacency.rows < points->points->count)
    return error_null(
        ctx, call->span,
        "this gives more than the limit of %d pairs of neighbours: check the units of the "
        "coordinates, or ask for fewer",
        MAX_EDGES);
  Dimension *nodes = dimension_copy(ctx, points->shape.axes[0]);
  Graph *graph = NEW(ctx->session->arena, Graph, 1);
  graph->ids =
      nodes->unsorted ? (Labels){.count = nodes->length, .text = nodes->labels} : nodes->sorted;
  graph->adjacency = adjacency;
  Points positions = *points->points;
  positions.coordinates = COPY(ctx->session->arena, double, positions.coordinates,
                               positions.count *positions.dimensions);
  graph->positions = COPY(ctx->session->arena, Points, &positions, 1);
  if (pattern_entries(&adjacency) == 0)
    warn(ctx, call->span, "no two points are neighbours here: check the units of the coordinates");
  return graph_value(call, nodes, graph,
                     points->column ? value_column(ctx, call->span, points->column) : NULL);
}

static const Value *points_of(const Call *call) {
  return points_renamed(call->ctx, as_kind(call->ctx, call->arguments[0], VALUE_POINTS),
                        call->arguments[2], call->span);
}

static const Value *within(const Call *call) {
  const Value *points = points_of(call);
  double distance = 0;
  if (!points || !as_distance(call->ctx, call->arguments[1], &distance)) return NULL;
  account_add(call->ctx, "distances are in %s",
              points->points->dimensions == 3 ? "km" : "the unit of the coordinates");
  return graph_of_points(call, points,
                         graph_within(call->ctx->session->arena, points->points, distance));
}

static const Value *nearest(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *points = points_of(call);
  double k = 0;
  if (!points || !as_number(ctx, call->arguments[1], &k)) return NULL;
  if (k < 1 || k != floor(k) || k >= (double)points->points->count)
    return error_null(ctx, call->arguments[1]->span,
                      "k must be a whole number, 1 or more, and less than the %zu points",
                      points->points->count);
  if (!context_afford(ctx, call->span, k * (double)points->points->count)) return NULL;
  return graph_of_points(call, points,
                         graph_nearest(ctx->session->arena, points->points, (size_t)k));
}

static const Value *lattice(const Call *call) {
  CompileContext *ctx = call->ctx;
  Contiguity contiguity = CONTIGUITY_ROOK;
  if (!as_contiguity(ctx, call->arguments[3], &contiguity)) return NULL;
  const Value *points = points_located(ctx, call->arguments[0], call->arguments[1],
                                       call->arguments[2], false, call->span);
  if (!points) return NULL;
  return graph_of_points(call, points,
                         graph_lattice(ctx->session->arena, points->points, contiguity));
}

static const Builtin table[] = {
    {"graph", graph_from_file,
     .signature = {{"file", "id", "contiguity", "snap", "symmetrise", "id_field", "weights"},
                   .required = 1,
                   .named_only = 5}},
    {"within", within, .signature = {{"coords", "distance", "id"}, .required = 2}},
    {"nearest", nearest, .signature = {{"coords", "k", "id"}, .required = 2}},
    {"lattice", lattice,
     .signature = {{"row", "col", "id", "contiguity"}, .required = 2, .named_only = 1}},
};

void add_graphs(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
