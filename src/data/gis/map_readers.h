// The reader of each format of map. One that fails has reported why.
#ifndef TGM_DATA_GIS_MAP_READERS_H
#define TGM_DATA_GIS_MAP_READERS_H

#include "src/data/gis/map.h"
#include "src/text/text_list.h"

bool read_shapefile(const GisFile *source, Features *features);
bool read_geojson(const GisFile *source, Features *features);
// `layer` is the name that the user gave, or NULL.
bool read_geopackage(const GisFile *source, const char *layer, LayerChoice choice,
                     Features *features);

// The records of `dbf` that are not marked as deleted. `kept` has an element for every record.
typedef LIST(bool) RecordMarks;
bool read_dbf(const GisFile *source, const InputFile *dbf, Features *features, RecordMarks *kept);

// A GeoPackage's geometry blob. False, in silence, if it is malformed.
bool read_geometry_blob(Arena *arena, const unsigned char *bytes, size_t size, Outline *outline,
                        OtherParts *others);

// Makes room for `count` features. Past the limits of a table: an error, and false.
bool features_reserve(Features *features, size_t count, size_t field_count);
// The pointer lasts until the next field is added.
Attribute *features_add_field(Features *features, const char *name, FieldType type);
// A copy without the spaces around it; NULL if nothing is left.
const char *field_text(Arena *arena, const char *text, size_t length);

// The position among `names` of `wanted` or, if that is NULL, of the only name. Otherwise an error
// that lists them, and SIZE_MAX.
size_t choose_layer(const GisFile *source, TextList names, const char *wanted);

#endif
