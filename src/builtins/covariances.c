// Lays any covariance of the registry on coordinates, and chooses between exact and approximate.
#include "src/builtins/builtin.h"

#include "src/builtins/mesh_covariance.h"
#include "src/builtins/process_sites.h"
#include "src/builtins/units.h"
#include "src/values/shape_inference.h"

enum {
  MOST_EXACT_SITES = 2000, // in one copy, unless the model insists
  SLOW_EXACT_SITES = 500,
  MOST_LATENT_SITES = 20000, // under a normal response, unless the model insists
  USUAL_NEIGHBOURS = 15,
  MOST_NEIGHBOURS = 200,
};

// The most entries in all the copies' covariance matrices: by default, and with `exact = true`.
static const double usual_entries = 16e6, most_entries = 1e8;

// The named arguments that follow a covariance's own.
enum { BY, ANGLE, RATIO, NEIGHBOURS, EXACT, LATENT, MESH, OPTIONS };
static const char *const option_names[OPTIONS] = {"by",    "angle",  "ratio", "neighbours",
                                                  "exact", "latent", "mesh"};

static size_t first_parameter(const Covariance *covariance) {
  return covariance->classed ? 2 : 1;
}

static const Value *option(const Call *call, size_t which) {
  return call->arguments[call->builtin->signature.required + which];
}

// One number between the bounds or, with `classes`, a positive one for each of them.
static const Value *as_parameter(const Call *call, const Value *value, const char *name,
                                 double lower, double upper, const Value *classes) {
  CompileContext *ctx = call->ctx;
  const char *owner = call->builtin->name;
  if (!(value = as_numbers(ctx, value)) || !value_complete(ctx, value, true)) return NULL;
  if (!classes) return check_scalar(ctx, value, name, owner, lower, upper) ? value : NULL;
  const Shape shape = shape_vector(classes->levels);
  value = value_conform(ctx, value, &shape, call->span);
  return value && check_argument(ctx, value, DOMAIN_POSITIVE, name, owner) ? value : NULL;
}

static NodeId gather_theta(const Call *call, const Process *process, const Value *classes) {
  const Covariance *covariance = process->covariance;
  const Value *values[COVARIANCE_MAX_PARAMETERS + 2] = {0};
  size_t count = 0;
  for (; count < covariance->parameter_count; count++) {
    const CovarianceParameter *parameter = &covariance->parameters[count];
    values[count] =
        as_parameter(call, call->arguments[first_parameter(covariance) + count], parameter->name, 0,
                     parameter->upper > 0 ? parameter->upper : INFINITY, classes);
  }
  if (process->anisotropic) {
    values[count++] = as_parameter(call, option(call, ANGLE), "angle", -INFINITY, INFINITY, NULL);
    values[count++] = as_parameter(call, option(call, RATIO), "ratio", 0, INFINITY, NULL);
  }
  NodeId theta[COUNT_OF(values)];
  for (size_t k = 0; k < count; k++) {
    if (!values[k]) return NO_NODE;
    theta[k] = values[k]->node;
  }
  if (values[0]) warn_of_short_range(call->ctx, process, values[0]);
  return build_concat(call->ctx->model, theta, count);
}

static bool choose_anisotropy(const Call *call, Process *process) {
  const Value *angle = option(call, ANGLE), *ratio = option(call, RATIO);
  process->anisotropic = angle || ratio;
  if (!process->anisotropic) return true;
  if (!angle || !ratio)
    return error_false(
        call->ctx, (angle ? angle : ratio)->span,
        "anisotropy takes both `angle`, in radians from the x axis, and `ratio`, the "
        "range across that direction over the range along it");
  return !process->lonlat ||
         error_false(
             call->ctx, angle->span,
             "an angle needs a plane, but these sites lie on the globe: project the coordinates");
}

static bool as_neighbours(CompileContext *ctx, const Value *value, size_t *neighbours) {
  double count = 0;
  if (!as_number(ctx, value, &count)) return false;
  if (count < 1 || count > MOST_NEIGHBOURS || count != floor(count))
    return error_false(
        ctx, value->span,
        "`neighbours` must be a whole number from 1 to %d, not %.15g; for all of them, "
        "write `exact = true`",
        MOST_NEIGHBOURS, count);
  *neighbours = (size_t)count;
  return true;
}

// What the exact process costs.
typedef struct ExactCost {
  size_t largest; // copy
  double entries;
} ExactCost;

static ExactCost exact_cost(const Process *process) {
  ExactCost cost = {0};
  for (size_t c = 0; c < process->copy_count; c++) {
    const size_t size = process_copy_size(process, c);
    if (size > cost.largest) cost.largest = size;
    cost.entries += (double)size * (double)size;
  }
  return cost;
}

// Whether some site is only that of rows which are to be predicted.
static bool has_new_sites(const CompileContext *ctx, const Dimension *sites) {
  const Rows *rows = ctx->rows;
  if (!rows || !rows->new_path) return false;
  bool *is_fitted = NEW(ctx->arena, bool, sites->length);
  for (size_t i = 0; i < rows->table.row_count; i++) {
    if (i < rows->fitted_count) is_fitted[sites->at_row[i]] = true;
    if (!is_fitted[sites->at_row[i]]) return true;
  }
  return false;
}

static bool choose_neighbours(const Call *call, const Dimension *sites, Process *process) {
  CompileContext *ctx = call->ctx;
  const Value *neighbours = option(call, NEIGHBOURS), *insisted = option(call, EXACT);
  const ExactCost cost = exact_cost(process);
  bool latent = process->site_count <= MOST_LATENT_SITES;
  if (!as_option_flag(ctx, option(call, LATENT), &latent)) return false;
  const bool asked_marginal = option(call, LATENT) && !latent;
  bool exact = !neighbours && !asked_marginal && cost.largest <= MOST_EXACT_SITES &&
               cost.entries <= usual_entries;
  if (!as_option_flag(ctx, insisted, &exact)) return false;
  if (exact && neighbours)
    return error_false(ctx, neighbours->span,
                       "the exact process has no `neighbours`: drop this, or `exact = true`");
  if (exact && asked_marginal)
    return error_false(
        ctx, option(call, LATENT)->span,
        "`latent = false` is an approximation by neighbours: drop this, or `exact = true`");
  // New sites are kriged from the fitted process, so this one need only be cheap to set up.
  if (!(exact && process->site_count <= SLOW_EXACT_SITES) && has_new_sites(ctx, sites)) {
    process->neighbours = 1;
    return true;
  }
  if (exact && insisted && cost.entries > most_entries)
    return error_false(ctx, insisted->span,
                       "the exact process on these %zu sites needs matrices of %.1f GB each: drop "
                       "`exact`, and raise `neighbours` until the results settle",
                       process->site_count, cost.entries * sizeof(double) / 1e9);
  process->neighbours = exact ? 0 : USUAL_NEIGHBOURS;
  if (!exact && !latent)
    process->treatment = TREATMENT_MARGINAL;
  else if (!insisted && !option(call, LATENT) && cost.largest > SLOW_EXACT_SITES)
    process->treatment = TREATMENT_SLOWLY_LATENT;
  return (!neighbours || as_neighbours(ctx, neighbours, &process->neighbours)) &&
         context_afford(ctx, call->span, (double)(process->site_count * process->neighbours));
}

static void describe(const Call *call, const Process *process) {
  CompileContext *ctx = call->ctx;
  const char *copies = "", *method = "the exact process";
  if (process->copy_count > 1)
    copies = arena_format(ctx->arena, " in %zu copies", process->copy_count);
  if (process->neighbours > 0)
    method = arena_format(ctx->arena,
                          "Vecchia's approximation, with %zu neighbour%s (`neighbours =` changes "
                          "that, and `exact = true` does without it)",
                          process->neighbours, plural(process->neighbours));
  account_add(ctx, "%s on %zu site%s%s, which span %.4g%s: %s", call->builtin->name,
              process->site_count, plural(process->site_count), copies, process->extent,
              process->lonlat ? " km" : "", method);
  account_add(ctx, "distances are in %s", process->lonlat ? "km" : "the unit of the coordinates");
}

static const Value *apply_on_mesh(const Call *call, const Value *points, const Value *by) {
  CompileContext *ctx = call->ctx;
  const Value *mesh = as_kind(ctx, option(call, MESH), VALUE_MESH);
  if (!mesh) return NULL;
  const Value *smoothness =
      call->builtin->covariance == covariance_named("matern_cov") ? call->arguments[2] : NULL;
  if (!smoothness || smoothness->kind != VALUE_NUMBERS || value_length(smoothness) != 1 ||
      !value_known(ctx, smoothness) || *value_known(ctx, smoothness) != 1)
    return error_null(ctx, smoothness ? smoothness->span : mesh->span,
                      "a mesh gives only the Matern covariance of smoothness 1: write "
                      "matern_cov(%s, range, 1, mesh = %s), or use `neighbours =` in its place",
                      value_quote(ctx, points), value_quote(ctx, mesh));
  for (size_t k = ANGLE; k < MESH; k++)
    if (option(call, k))
      return error_null(ctx, option(call, k)->span,
                        "a covariance on a mesh takes no `%s`: drop this, or `mesh`",
                        option_names[k]);
  const Value *range = as_parameter(call, call->arguments[1], "range", 0, INFINITY, NULL);
  return range ? covariance_on_mesh(call, mesh, points, range, by) : NULL;
}

static const Value *apply_covariance(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Covariance *covariance = call->builtin->covariance;
  for (size_t k = 0; k < signature_count(&call->builtin->signature); k++)
    if (call->arguments[k] && !value_unbatched(ctx, call->arguments[k])) return NULL;
  const Value *points = as_kind(ctx, call->arguments[0], VALUE_POINTS);
  const Value *by = option(call, BY), *classes = NULL;
  if (!points || (by && !(by = as_factor(ctx, by))) ||
      (covariance->classed && !(classes = as_factor(ctx, call->arguments[1]))))
    return NULL;
  if (option(call, MESH)) return apply_on_mesh(call, points, by);

  StructureValue laid = {0};
  Process process = {.covariance = covariance};
  const Dimension *nodes = place_sites(ctx, points, by, classes, &process, &laid);
  if (!nodes || !choose_anisotropy(call, &process)) return NULL;
  process = *process_new(ctx->arena, process);
  if (!choose_neighbours(call, laid.sites ? laid.sites : nodes, &process) ||
      !(laid.theta = gather_theta(call, &process, classes)))
    return NULL;
  describe(call, &process);
  laid.process = COPY(ctx->arena, Process, &process, 1);
  Value *value = value_new(ctx, VALUE_STRUCTURE, call->span);
  value->shape = shape_vector(nodes);
  value->structure = COPY(ctx->arena, StructureValue, &laid, 1);
  return value;
}

void add_covariances(Arena *arena, BuiltinList *list) {
  for (size_t i = 0; i < covariance_count(); i++) {
    const Covariance *covariance = covariance_at(i);
    Signature signature = {{"coords", "class"}, first_parameter(covariance), .named_only = OPTIONS};
    for (size_t k = 0; k < covariance->parameter_count; k++)
      signature.names[signature.required++] = covariance->parameters[k].name;
    for (size_t k = 0; k < OPTIONS; k++)
      signature.names[signature.required + k] = option_names[k];
    PUSH(arena, *list,
         (Builtin){covariance->name, apply_covariance, signature, .covariance = covariance});
  }
}
