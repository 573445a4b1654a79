// A vector map as features, each with a geometry and a value in every field.
#ifndef TGM_DATA_GIS_MAP_H
#define TGM_DATA_GIS_MAP_H

#include "src/data/gis/gis_file.h"

// x and y in turn, for `count` points.
typedef struct Ring {
  size_t count;
  const double *xy;
  bool is_hole; // in the latest ring that is not one
} Ring;
typedef LIST(Ring) Outline;

// Positive if the ring runs anticlockwise.
double ring_signed_area(const Ring *ring);

// What a feature's geometry has besides its polygons.
typedef struct OtherParts {
  size_t point_count;
  double x, y; // of the last point
  bool has_lines, has_arcs;
} OtherParts;

typedef enum FieldType {
  FIELD_TEXT,
  FIELD_NUMBERS, // GeoJSON and SQLite allow text among them
  FIELD_TRUTH,   // true or false
  FIELD_DATES,   // in ISO 8601
} FieldType;

typedef struct Attribute {
  const char *name;
  const char **values; // by feature, in UTF-8; NULL where there is none
  FieldType type;
  bool is_row_id;  // a key that the database made up
  bool unreadable; // it holds lists, objects or bytes, which `values` lacks
  // Of a .dbf with a code page: the values as they come out if that is taken for Windows-1252, as
  // it is in a CSV file with the same bytes. Otherwise NULL.
  const char **as_windows_1252;
} Attribute;

typedef struct Features {
  Inputs *inputs;
  Span span; // the file
  size_t count;
  Outline *outlines;
  OtherParts *others;
  LIST(Attribute) fields;
  Crs crs;
  bool has_geometry;    // false for a bare table
  const char *id_field; // the field that the user named as holding the ids, or NULL
} Features;

// Which layer to take from a GeoPackage that has several, if the user names none.
typedef enum LayerChoice { ONLY_LAYER, ONLY_POLYGON_LAYER } LayerChoice;

// Whether features_read should be given the file: a GeoPackage, a shapefile or a part of one, a
// .dbf, GeoJSON, or a zip that holds a map.
bool file_is_map(Arena *arena, const InputFile *file);
bool file_is_geojson(const InputFile *file);

// On failure: errors, and NULL.
Features *features_read(Inputs *inputs, const InputFile *file, LayerChoice choice);

// Whether the features are areas. If not: an error.
bool features_are_polygons(const Features *features);

#endif
