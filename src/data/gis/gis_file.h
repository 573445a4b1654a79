// What the readers of maps and rasters share: a file's sidecars, and its coordinate system.
#ifndef TGM_DATA_GIS_GIS_FILE_H
#define TGM_DATA_GIS_GIS_FILE_H

#include "src/data/inputs.h"

typedef struct GisFile {
  Inputs *inputs;
  const InputFile *file;
  const InputFile *archive; // the zip that `file` was taken from, or NULL
  const char *member;       // its name there
} GisFile;

// Reports an error in the file, and is false.
#define GIS_ERROR(source, ...)                                                                     \
  (report_error((source)->inputs->messages, span_in_file((source)->file->path, 0), __VA_ARGS__),   \
   false)
#define GIS_WARNING(source, ...)                                                                   \
  report_warning((source)->inputs->messages, span_in_file((source)->file->path, 0), __VA_ARGS__)

// In any letter case.
bool name_ends_with(const char *name, const char *ending);
// "wards" for "maps/wards.shp".
const char *name_stem(Arena *arena, const char *path);
bool file_starts_with(const InputFile *file, const char *bytes, size_t size);

// A sidecar has the file's name with another extension, such as ".prj". It is sought only in the
// file's own folder, so that the parts of two maps are never mixed.
bool sidecar_exists(const GisFile *source, const char *extension);
// NULL if there is none or, after an error, if it cannot be read.
const InputFile *sidecar_read(const GisFile *source, const char *extension);

typedef enum CrsKind { CRS_UNKNOWN, CRS_DEGREES, CRS_PROJECTED } CrsKind;

enum { EPSG_WGS_84 = 4326 };

// A coordinate reference system, as far as a file declares one. Nothing is ever reprojected.
typedef struct Crs {
  CrsKind kind;
  const char *name, *wkt; // each may be NULL
  unsigned long epsg;     // its code in that registry, or 0
} Crs;

// From well-known text, version 1 or 2.
Crs crs_from_wkt(Arena *arena, const char *wkt);
// From the .prj sidecar. False, after an error, if it cannot be read.
bool crs_from_sidecar(const GisFile *source, Crs *crs);

#endif
