// `tgmc export --format csv|geojson|gpkg`: checks the options, and chooses where the table goes.
#include "src/cli/export_estimates.h"

#include "src/cli/named_file.h"
#include "src/cli/options.h"
#include "src/export/estimates.h"
#include "src/report/map_file.h"
#include "src/text/escape.h"
#include "src/text/listing.h"
#include "src/text/number.h"
#include "src/text/optional.h"

#include <math.h>
#include <string.h>

typedef struct TableFormat {
  const char *name;
  void (*write)(Arena *arena, const FeatureTable *table, FILE *stream);
} TableFormat;

enum { CSV, GEOJSON, GEOPACKAGE, REPLICATES };
enum { USUAL_REPLICATES = 100 };
static const TableFormat formats[] = {[CSV] = {"csv", write_csv_table},
                                      [GEOJSON] = {"geojson", write_geojson},
                                      [GEOPACKAGE] = {"gpkg", write_geopackage},
                                      [REPLICATES] = {"replicates", write_csv_table}};

static const TableFormat *format_named(const char *name) {
  for (size_t i = 0; name && i < COUNT_OF(formats); i++)
    if (strcmp(formats[i].name, name) == 0) return &formats[i];
  return NULL;
}

bool is_format_of_estimates(const char *name) {
  return format_named(name) != NULL;
}

bool is_format_of_replicates(const char *name) {
  return format_named(name) == &formats[REPLICATES];
}

ExitStatus export_estimates(const Invocation *invocation, EstimateOptions options) {
  Arena *arena = invocation->arena;
  Messages *messages = invocation->messages;
  const TableFormat *format = format_named(options.format->text);
  EstimateRequest request = {invocation->operands.items[0], options.node->text, NAN,
                             format->write != write_csv_table, .seed = whole_or(options.seed, 1)};
  if (format == &formats[REPLICATES])
    request.replicates = whole_or(options.draws, USUAL_REPLICATES);
  if (options.threshold->given && !number_parse(options.threshold->text, &request.threshold))
    return usage_error(invocation, "--threshold takes a number, as in 1.5; not `%s`",
                       options.threshold->text);
  if (format == &formats[GEOPACKAGE] &&
      !require_library(messages, (Span){0}, "sqlite", "write GeoPackages"))
    return EXIT_BAD_INPUT;
  if (options.id->given && !options.map->given)
    return usage_error(invocation, "--id needs --map, the file whose field it names");
  if (options.map->given && !request.with_geometry)
    report_warning(messages, (Span){0}, "a CSV file has no polygons, so --map has no effect");
  else if (options.map->given &&
           !(request.map = map_read(arena, messages, options.map->text, options.id->text)))
    return EXIT_BAD_INPUT;
  FeatureTable table;
  if (!estimates_table(arena, messages, &request, &table)) return EXIT_BAD_INPUT;
  if (request.with_geometry)
    say_if_unplaced(messages, format == &formats[GEOJSON], table.crs, "set it in the GIS");
  if (options.out->given ? strcmp(options.out->text, "-") == 0 : format != &formats[GEOPACKAGE]) {
    format->write(arena, &table, stdout);
    return EXIT_DONE;
  }
  // What lies in the run's own folder can be made again.
  const Inputs none = {.arena = arena, .messages = messages};
  NamedFile file = {request.map ? request.map->inputs : &none, "--out",
                    options.out->given
                        ? options.out->text
                        : arena_format(arena, "%s/%s.gpkg", request.path, table.name),
                    .force = options.force->given || !options.out->given};
  if (!named_file_open(&file)) return EXIT_BAD_INPUT;
  format->write(arena, &table, file.stream);
  if (!named_file_close(&file)) return EXIT_BAD_INPUT;
  printf("Wrote %s to %s.\n", counted(arena, table.rows, "row"),
         escape_printable(arena, file.path));
  return EXIT_DONE;
}
