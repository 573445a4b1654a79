// Knows a format by its first bytes, by a word near its start, or by its extension.
#include "src/data/gis/other_formats.h"

#include "src/data/gis/gis_file.h"
#include "src/data/zip.h"

#include <string.h>

static const char to_map[] = "convert it with `ogr2ogr map.gpkg FILE`, or export it from QGIS";
static const char to_raster[] = "convert it with `gdal_translate FILE raster.tif`";

typedef struct OtherFormat {
  const char *name, *remedy;
  const char *start;     // how the file begins, less any zero bytes; or NULL
  const char *word;      // what its first lines must also hold; or NULL
  const char *extension; // enough by itself, on the file or on a member of a zip; or NULL
} OtherFormat;

static const OtherFormat formats[] = {
    {"KML", to_map, "<", "<kml", ".kml"},
    {"GML", to_map, "<", "opengis.net/gml", NULL},
    {"GPX", to_map, "<", "<gpx", ".gpx"},
    {"OpenStreetMap data", to_map, "<", "<osm", ".osm.pbf"},
    {"a GDAL virtual raster", to_raster, "<VRTDataset", NULL, NULL},
    {"TopoJSON", to_map, "{", "\"Topology\"", ".topojson"},
    {"Esri JSON", to_map, "{", "\"esriGeometry", NULL},
    {"a sequence of GeoJSON features", to_map, "\x1E{", NULL, ".geojsonl"},
    {"FlatGeobuf", to_map, "fgb\3fgb", NULL, ".fgb"},
    {"part of a file geodatabase", to_map, NULL, NULL, ".gdbtable"},
    {"an Access database or personal geodatabase", to_map, "\1Standard ", " DB", ".mdb"},
    {"a MapInfo table", to_map, "!table", "!version", NULL},
    {"a MapInfo interchange file", to_map, NULL, NULL, ".mif"},
    {"an ArcInfo export file", to_map, NULL, NULL, ".e00"},
    {"an AutoCAD drawing", to_map, NULL, NULL, ".dxf"},
    {"a QGIS project", "name the file of the layer itself", "<!DOCTYPE qgis", NULL, ".qgs"},
    {"an ArcGIS project or layer file", "export the layer as a GeoPackage", NULL, NULL, ".lyrx"},
    {"an ArcGIS project or layer file", "export the layer as a GeoPackage", NULL, NULL, ".aprx"},
    {"NetCDF", to_raster, "CDF\1", NULL, NULL},
    {"NetCDF", to_raster, "CDF\2", NULL, NULL},
    {"GRIB", to_raster, NULL, NULL, ".grib"},
    {"GRIB", to_raster, NULL, NULL, ".grib2"},
    {"an Erdas Imagine raster", to_raster, "EHFA_HEADER_TAG", NULL, NULL},
    {"a grid of R's raster package", to_raster, "[general]", "[georeference]", ".gri"},
    {"a Surfer grid", to_raster, "DSAA\n", NULL, NULL},
    {"a GRASS ASCII grid", to_raster, "north:", "south:", NULL},
    {"part of an ArcInfo grid", to_raster, NULL, NULL, ".adf"},
    {"a raw raster with a header file", to_raster, NULL, NULL, ".bil"},
    {"a raw raster with a header file", to_raster, NULL, NULL, ".flt"},
    {"an SRTM tile", to_raster, NULL, NULL, ".hgt"},
    {"JPEG 2000", to_raster, NULL, NULL, ".jp2"},
};

static bool content_matches(const OtherFormat *format, const char *text) {
  return format->start && strncmp(text, format->start, strlen(format->start)) == 0 &&
         (!format->word || strstr(text, format->word));
}

const char *other_gis_format(Arena *arena, const InputFile *file) {
  char start[2048];
  inputs_peek(file, start, sizeof start);
  const char *text = start + strspn(start, " \t\n");
  ZipMembers names = is_zip(file) ? zip_members(arena, file) : (ZipMembers){0};
  for (size_t i = 0; i < names.count; i++)
    if (name_ends_with(names.items[i], ".shp") || name_ends_with(names.items[i], ".gpkg"))
      return NULL;
  PUSH(arena, names, file->name);
  for (const OtherFormat *format = formats; format < formats + COUNT_OF(formats); format++) {
    size_t i = format->extension ? 0 : names.count;
    while (i < names.count && !name_ends_with(names.items[i], format->extension))
      i++;
    if (i < names.count || content_matches(format, text))
      return arena_format(arena, "%s%s; %s", i + 1 < names.count ? "a zip that holds " : "",
                          format->name, format->remedy);
  }
  return NULL;
}

bool refuse_other_gis_format(Inputs *inputs, const InputFile *file) {
  const char *format = other_gis_format(inputs->arena, file);
  if (format)
    report_error(inputs->messages, span_in_file(file->path, 0), "this file is %s", format);
  return format != NULL;
}
