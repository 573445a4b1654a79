// mesh(): triangles over sites, or from a file.
#include "src/builtins/coordinates.h"
#include "src/graph/mesh/barrier.h"
#include "src/graph/mesh/generate.h"
#include "src/graph/mesh/mesh_file.h"

#include <math.h>

enum { SOURCE, SPACING, MARGIN, BARRIER, FRACTION };

// Of the range, inside a barrier.
static const double usual_fraction = 0.1, least_fraction = 0.001;

// A mesh, or NULL after errors, with all that it was made from.
typedef struct KeptMesh {
  MeshRequest request;
  const InputFile *file, *barrier; // each may be NULL
  const Mesh *mesh;
} KeptMesh;

static bool same_origin(const KeptMesh *kept, const KeptMesh *asked) {
  const MeshRequest *a = &kept->request, *b = &asked->request;
  bool same = kept->file == asked->file && kept->barrier == asked->barrier &&
              a->site_count == b->site_count && a->spacing == b->spacing && a->margin == b->margin;
  for (size_t i = 0; same && i < a->site_count; i++)
    same = point_distance_squared(&a->sites[i], &b->sites[i]) == 0;
  return same;
}

static const Mesh *make_once(const Call *call, KeptMesh asked) {
  Session *session = call->ctx->session;
  for (size_t i = 0; i < session->meshes.count; i++)
    if (same_origin(session->meshes.items[i], &asked)) return session->meshes.items[i]->mesh;
  Inputs *inputs = session->inputs;
  Mesh *mesh = asked.file ? mesh_read(inputs, asked.file) : mesh_generate(inputs, &asked.request);
  if (mesh && (!asked.barrier ||
               mesh_add_barrier(inputs, asked.barrier, call->arguments[BARRIER]->span, mesh)))
    asked.mesh = mesh;
  asked.request.sites = COPY(session->arena, Point, asked.request.sites, asked.request.site_count);
  PUSH(session->arena, session->meshes, COPY(session->arena, KeptMesh, &asked, 1));
  return asked.mesh;
}

// Each of these leaves its result alone if the argument was left out.

static bool as_length(const Call *call, size_t which, double *length) {
  const Value *value = call->arguments[which];
  if (!value) return true;
  const char *name = call->builtin->signature.names[which];
  if (call->arguments[SOURCE]->kind != VALUE_POINTS)
    return error_false(call->ctx, value->span, "a mesh from a file has its own `%s`: drop this",
                       name);
  return as_number(call->ctx, value, length) &&
         ((*length > 0 && isfinite(*length)) ||
          error_false(call->ctx, value->span, "`%s` must be a positive distance, not %.15g", name,
                      *length));
}

static bool as_fraction(CompileContext *ctx, const Value *value, double *fraction) {
  return !value ||
         (as_number(ctx, value, fraction) &&
          ((*fraction >= least_fraction && *fraction <= 1) ||
           error_false(ctx, value->span,
                       "`fraction` is the range in a barrier over the range outside: it must be "
                       "from %g to 1, not %.15g",
                       least_fraction, *fraction)));
}

static bool as_file(CompileContext *ctx, const Value *value, const InputFile **file) {
  const char *name = NULL;
  if (!as_option_text(ctx, value, &name)) return false;
  if (!name) return true;
  const Session *session = ctx->session;
  *file = inputs_read(session->inputs, name, session->beside, session->beside_count, value->span);
  ctx->error_count += !*file;
  return *file != NULL;
}

static bool read_source(const Call *call, KeptMesh *asked) {
  const Value *source = call->arguments[SOURCE];
  if (source->kind == VALUE_LABELS) return as_file(call->ctx, source, &asked->file);
  if (!as_kind(call->ctx, source, VALUE_POINTS)) return false;
  const PointList sites = points_listed(call->ctx, source, true);
  asked->request = (MeshRequest){sites.items, sites.count, source->points->dimensions == POINT_AXES,
                                 .span = call->span};
  return true;
}

//: mesh: Triangles over the sites, with edges of length `spacing`, and wider ones in a `margin`
//:  round them; or those of a file. It serves matern_cov of smoothness 1. In the polygons of the
//:  map `barrier`, the range is a `fraction` of what it is outside.
//> w ~ gp(matern_cov(S, 15, 1, mesh = mesh(S, spacing = 5)));  S = coords(east, north)
static const Value *mesh_of(const Call *call) {
  CompileContext *ctx = call->ctx;
  KeptMesh asked = {0};
  double fraction = usual_fraction;
  if (!read_source(call, &asked) || !as_length(call, SPACING, &asked.request.spacing) ||
      !as_length(call, MARGIN, &asked.request.margin) ||
      !as_fraction(ctx, call->arguments[FRACTION], &fraction) ||
      !as_file(ctx, call->arguments[BARRIER], &asked.barrier))
    return NULL;
  const Mesh *kept = make_once(call, asked);
  ctx->error_count += !kept;
  if (!kept) return NULL;
  Mesh *mesh = COPY(ctx->arena, Mesh, kept, 1);
  mesh->barrier_fraction = fraction;
  Value *value = value_new(ctx, VALUE_MESH, call->span);
  value->mesh = mesh;
  return value;
}

void add_meshes(Arena *arena, BuiltinList *list) {
  PUSH(arena, *list,
       {"mesh", mesh_of,
        .signature = {{"coords", "spacing", "margin", "barrier", "fraction"},
                      .required = 1,
                      .named_only = 3}});
}
