// Finds a file's sidecars, on disk or in its archive, and reads a coordinate system's kind and
// name.
#include "src/data/gis/gis_file.h"

#include "src/data/zip.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool name_ends_with(const char *name, const char *ending) {
  const size_t length = strlen(name), size = strlen(ending);
  return length >= size && strcasecmp(name + length - size, ending) == 0;
}

static const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static size_t length_without_extension(const char *path) {
  const char *dot = strrchr(base_name(path), '.');
  return dot ? (size_t)(dot - path) : strlen(path);
}

const char *name_stem(Arena *arena, const char *path) {
  return arena_text(arena, base_name(path), length_without_extension(base_name(path)));
}

bool file_starts_with(const InputFile *file, const char *bytes, size_t size) {
  return file->size >= size && memcmp(file->bytes, bytes, size) == 0;
}

// The folder in which the file's name was looked up, with its last slash; or "".
static const char *search_folder(const GisFile *source) {
  const InputFile *file = source->file;
  const size_t length =
      name_ends_with(file->path, file->name) ? strlen(file->path) - strlen(file->name) : 0;
  return arena_text(source->inputs->arena, file->path, length);
}

static const char *sidecar_name(const GisFile *source, const char *extension) {
  Arena *arena = source->inputs->arena;
  const char *own = source->archive ? source->member : source->file->name;
  const size_t stem = length_without_extension(own);
  char *name = arena_format(arena, "%.*s%s", (int)stem, own, extension);
  if (source->archive) {
    const ZipMembers members = zip_members(arena, source->archive);
    for (size_t i = 0; i < members.count; i++)
      if (strcasecmp(members.items[i], name) == 0) return members.items[i];
    return NULL;
  }
  const char *folder = search_folder(source);
  if (inputs_exist(source->inputs, name, &folder, 1)) return name;
  for (char *at = name + stem; *at; at++)
    *at = (char)toupper((unsigned char)*at);
  return inputs_exist(source->inputs, name, &folder, 1) ? name : NULL;
}

bool sidecar_exists(const GisFile *source, const char *extension) {
  return sidecar_name(source, extension) != NULL;
}

const InputFile *sidecar_read(const GisFile *source, const char *extension) {
  const char *name = sidecar_name(source, extension), *folder = search_folder(source);
  if (!name) return NULL;
  if (source->archive) return zip_extract(source->inputs, source->archive, name);
  return inputs_read(source->inputs, name, &folder, 1, span_in_file(source->file->path, 0));
}

// The system's own code comes last, as in AUTHORITY["EPSG","27700"]] or ID["EPSG",27700]].
static unsigned long epsg_code(const char *wkt) {
  unsigned long code = 0;
  for (char *at = strstr(wkt, "\"EPSG\""); at; at = strstr(at, "\"EPSG\"")) {
    at += strlen("\"EPSG\"");
    code = strtoul(at + strspn(at, ", \""), &at, 10);
    at += strspn(at, "\" ");
    if (strncmp(at, "]]", 2) != 0 || at[2 + strspn(at + 2, " \r\n")]) code = 0;
  }
  return code;
}

Crs crs_from_wkt(Arena *arena, const char *wkt) {
  const bool projected = strstr(wkt, "PROJCS") || strstr(wkt, "PROJCRS");
  if (!projected && !strstr(wkt, "GEOGCS") && !strstr(wkt, "GEOGCRS") && !strstr(wkt, "GEODCRS"))
    return (Crs){0};
  wkt = text_as_utf8(arena, wkt);
  const char *quote = strchr(wkt, '"');
  return (Crs){projected ? CRS_PROJECTED : CRS_DEGREES,
               quote ? arena_text(arena, quote + 1, strcspn(quote + 1, "\"")) : NULL, wkt,
               epsg_code(wkt)};
}

bool crs_from_sidecar(const GisFile *source, Crs *crs) {
  if (!sidecar_exists(source, ".prj")) return true;
  const InputFile *prj = sidecar_read(source, ".prj");
  Arena *arena = source->inputs->arena;
  if (prj) *crs = crs_from_wkt(arena, arena_text(arena, (const char *)prj->bytes, prj->size));
  return prj != NULL;
}
