// mesh(): triangles over sites.
#include "src/builtins/coordinates.h"
#include "src/graph/mesh/generate.h"

#include <math.h>
#include <string.h>

enum { COORDS, SPACING, MARGIN };

// A mesh, or NULL after errors, with all that it was made from.
typedef struct KeptMesh {
  MeshRequest request;
  const Mesh *mesh;
} KeptMesh;

static bool same_request(const MeshRequest *a, const MeshRequest *b) {
  bool same = a->site_count == b->site_count && a->spacing == b->spacing && a->margin == b->margin;
  for (size_t i = 0; same && i < a->site_count; i++)
    same = point_distance_squared(&a->sites[i], &b->sites[i]) == 0;
  return same;
}

static const Mesh *make_once(Session *session, const MeshRequest *request) {
  for (size_t i = 0; i < session->meshes.count; i++)
    if (same_request(&session->meshes.items[i]->request, request))
      return session->meshes.items[i]->mesh;
  KeptMesh kept = {*request, mesh_generate(session->inputs, request)};
  kept.request.sites = COPY(session->arena, Point, request->sites, request->site_count);
  PUSH(session->arena, session->meshes, COPY(session->arena, KeptMesh, &kept, 1));
  return kept.mesh;
}

// Leaves the length alone if the argument was left out.
static bool as_length(const Call *call, size_t which, double *length) {
  const Value *value = call->arguments[which];
  if (!value) return true;
  return as_number(call->ctx, value, length) &&
         ((*length > 0 && isfinite(*length)) ||
          error_false(call->ctx, value->span, "`%s` must be a positive distance, not %.15g",
                      call->builtin->signature.names[which], *length));
}

//: mesh: Triangles over the sites, with edges of length `spacing`, and wider ones in a margin round
//:  them. It serves matern_cov of smoothness 1.
//> w ~ gp(matern_cov(S, 15, 1, mesh = mesh(S, spacing = 5)));  S = coords(east, north)
static const Value *mesh_of(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *points = as_kind(ctx, call->arguments[COORDS], VALUE_POINTS);
  if (!points) return NULL;
  const PointList sites = points_listed(ctx, points, true);
  MeshRequest request = {sites.items, sites.count, points->points->dimensions == POINT_AXES,
                         .span = call->span};
  if (!as_length(call, SPACING, &request.spacing) || !as_length(call, MARGIN, &request.margin))
    return NULL;
  Value *value = value_new(ctx, VALUE_MESH, call->span);
  value->mesh = make_once(ctx->session, &request);
  ctx->error_count += !value->mesh;
  return value->mesh ? value : NULL;
}

void add_meshes(Arena *arena, BuiltinList *list) {
  PUSH(arena, *list,
       {"mesh", mesh_of,
        .signature = {{"coords", "spacing", "margin"}, .required = 1, .named_only = 1}});
}
