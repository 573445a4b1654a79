// extract(): a raster's values at the sites, as a covariate.
#include "src/builtins/coordinates.h"

#include "src/data/gis/raster.h"
#include "src/text/listing.h"
#include "src/values/broadcast.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { FILE_NAME, X, Y, BAND, METHOD, SEARCH_RADIUS, ALLOW_MISSING };

typedef struct Extraction {
  const Raster *raster;
  const Band *band;
  Interpolation interpolation;
  double radius;
  bool allow_missing;
  const Value *x, *y;
} Extraction;

static const Raster *read_once(CompileContext *ctx, const Value *name) {
  Session *session = ctx->session;
  const char *text = NULL;
  if (!as_option_text(ctx, name, &text)) return NULL;
  const InputFile *file =
      inputs_read(session->inputs, text, session->beside, session->beside_count, name->span);
  for (size_t i = 0; i < session->rasters.count; i++)
    if (session->rasters.items[i]->file == file) return session->rasters.items[i];
  const Raster *raster = file ? raster_read(session->inputs, file) : NULL;
  if (raster) PUSH(session->arena, session->rasters, raster);
  ctx->error_count += !raster;
  return raster;
}

static const Band *choose_band(const Call *call, const Raster *raster) {
  CompileContext *ctx = call->ctx;
  const Value *given = call->arguments[BAND];
  const char *name = NULL;
  double number = !given && raster->band_count == 1;
  if (given && !(given->kind == VALUE_LABELS ? as_option_text(ctx, given, &name)
                                             : as_number(ctx, given, &number)))
    return NULL;
  Listing bands = {0};
  for (size_t b = 0; b < raster->band_count; b++) {
    const Band *band = &raster->bands[b];
    if (name ? strcasecmp(name, band->name) == 0 : number == (double)b + 1) return band;
    listing_add(ctx->arena, &bands, "%zu \"%s\"", b + 1, band->name);
  }
  return error_null(ctx, given ? given->span : call->span,
                    "%s has the bands %s; choose one by its number or name, as in `band = 1`",
                    raster->file->path, listing_text(ctx->arena, &bands));
}

static bool read_options(const Call *call, Extraction *extraction) {
  CompileContext *ctx = call->ctx;
  const Value *const *given = call->arguments;
  const char *method = "simple";
  if (!as_option_text(ctx, given[METHOD], &method) ||
      !as_option_flag(ctx, given[ALLOW_MISSING], &extraction->allow_missing) ||
      (given[SEARCH_RADIUS] && !as_distance(ctx, given[SEARCH_RADIUS], &extraction->radius)))
    return false;
  if (strcmp(method, "bilinear") == 0) extraction->interpolation = INTERPOLATION_BILINEAR;
  return extraction->interpolation == INTERPOLATION_BILINEAR || strcmp(method, "simple") == 0 ||
         error_false(ctx, given[METHOD]->span, "method is \"simple\" or \"bilinear\"");
}

// Why no site at all is on the raster.
static const char *likely_cause(const CompileContext *ctx, const Extraction *extraction) {
  const Raster *raster = extraction->raster;
  const double x = value_known(ctx, extraction->x)[0], y = value_known(ctx, extraction->y)[0];
  const bool degrees = fabs(x) <= 360 && fabs(y) <= 90;
  if (raster_covers(raster, y, x)) return "the two seem to be swapped: east comes first";
  if (raster_covers(raster, 1000 * x, 1000 * y))
    return "the sites seem to be in km and the raster in metres: multiply both by 1000";
  if (degrees == (raster->crs.kind == CRS_DEGREES) || raster->crs.kind == CRS_UNKNOWN)
    return "they seem to be in different coordinate systems: reproject one, as with gdalwarp";
  return degrees
             ? "the sites seem to be in degrees and the raster is projected: reproject one, as "
               "with gdalwarp"
             : "the raster is in degrees and the sites are not: reproject one, as with gdalwarp";
}

static const char *describe_extent(Arena *arena, const Raster *raster) {
  double low[2], high[2];
  for (size_t axis = 0; axis < 2; axis++)
    raster_extent(raster, axis, &low[axis], &high[axis]);
  return arena_format(arena, "%.7g to %.7g by %.7g to %.7g%s", low[0], high[0], low[1], high[1],
                      raster->crs.name ? arena_format(arena, " (%s)", raster->crs.name) : "");
}

// The sites that got no value from the cell that they are in.
typedef struct Misses {
  size_t outside, moved, missing;
  size_t first; // of the missing
} Misses;

static bool accept_misses(const Call *call, const Extraction *extraction, Misses misses) {
  CompileContext *ctx = call->ctx;
  const Raster *raster = extraction->raster;
  const Value *x = extraction->x;
  const size_t count = value_length(x);
  const char *path = raster->file->path;
  if (misses.outside == count && misses.missing == count)
    return error_false(
        ctx, call->span,
        "no site lies on %s, which covers %s, while the first is at (%.7g, %.7g); %s", path,
        describe_extent(ctx->arena, raster), value_known(ctx, x)[0],
        value_known(ctx, extraction->y)[0], likely_cause(ctx, extraction));
  if (misses.missing == 0 || extraction->allow_missing) return true;
  const size_t i = misses.first;
  const double at[2] = {value_known(ctx, x)[i], value_known(ctx, extraction->y)[i]};
  error_null(ctx, call->span,
             "%s has no value for %zu of the %zu sites; take the nearest cell's with "
             "`search_radius = DISTANCE`, or add `allow_missing = true` and drop those rows with "
             "keep(!is_missing(...))",
             path, misses.missing, count);
  note(ctx, x->row ? row_span(ctx->rows, x->column, x->row[i]) : x->span,
       "the site (%.7g, %.7g) is %s", at[0], at[1],
       raster_covers(raster, at[0], at[1])
           ? "in a cell with no data"
           : arena_format(ctx->arena, "outside the raster, which covers %s",
                          describe_extent(ctx->arena, raster)));
  return false;
}

static const Value *sample(const Call *call, const Extraction *extraction) {
  CompileContext *ctx = call->ctx;
  const Raster *raster = extraction->raster;
  const double *x = value_known(ctx, extraction->x), *y = value_known(ctx, extraction->y);
  const size_t count = value_length(extraction->x);
  double *values = NEW(ctx->arena, double, count);
  Misses misses = {0};
  for (size_t i = count; i-- > 0;) {
    values[i] = raster_value(raster, extraction->band, x[i], y[i], extraction->interpolation);
    if (!isnan(values[i])) continue;
    misses.outside += !raster_covers(raster, x[i], y[i]);
    values[i] = raster_nearest_value(raster, extraction->band, x[i], y[i], extraction->radius);
    if (isnan(values[i]))
      values[i] = missing_in_array(NO_INDEX), misses.missing++, misses.first = i;
    else
      misses.moved++;
  }
  if (!accept_misses(call, extraction, misses)) return NULL;
  if (misses.missing + misses.moved > 0)
    account_add(ctx, "`%s` from %s: of %zu sites, %zu take a nearby cell's value and %zu have none",
                extraction->band->name, raster->file->name, count, misses.moved, misses.missing);
  Value *value = value_constant(ctx, call->span, extraction->x->shape, 0, values);
  value->row = extraction->x->row;
  return value;
}

static const Value *extract(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *xy[2] = {as_data(ctx, call->arguments[X]), as_data(ctx, call->arguments[Y])};
  Extraction extraction = {0};
  Broadcast sites = {0};
  if (!xy[0] || !xy[1] || !read_options(call, &extraction) ||
      !broadcast_of(ctx, xy, 2, call->span, &sites) ||
      !(extraction.x = broadcast_to(ctx, xy[0], &sites)) ||
      !(extraction.y = broadcast_to(ctx, xy[1], &sites)) ||
      !(extraction.raster = read_once(ctx, call->arguments[FILE_NAME])) ||
      !(extraction.band = choose_band(call, extraction.raster)))
    return NULL;
  record_coordinate_columns(ctx, xy[0], xy[1]);
  return sample(call, &extraction);
}

//: extract: The values of a GeoTIFF or an ASCII grid at the sites (x, y), which must be in its
//:   coordinate system. `band` is a number or a name, and `method` is "simple" or "bilinear". A
//:   site with no value is an error, unless a cell within `search_radius` has one, or
//:   `allow_missing`.
//> height = extract("elevation.asc", east, north)
void add_rasters(Arena *arena, BuiltinList *list) {
  PUSH(arena, *list,
       (Builtin){
           "extract", extract,
           .signature = {{"file", "x", "y", "band", "method", "search_radius", "allow_missing"},
                         .required = 3,
                         .named_only = 4}});
}
