// Finds files, and reads each once.
#include "src/data/inputs.h"

#include "os/files.h"
#include "src/data/limits.h"
#include "src/data/zip.h"
#include "src/text/listing.h"
#include "src/text/optional.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

static const char standard_input[] = "standard input";

const char *inputs_sheet(const char *name) {
  static const char *const endings[] = {".xlsx", ".xlsm", ".gpkg", ".zip"};
  for (const char *dot = name; (dot = strchr(dot, '.')); dot++)
    for (size_t k = 0; k < COUNT_OF(endings); k++) {
      const size_t length = strlen(endings[k]);
      if (strncasecmp(dot, endings[k], length) == 0 && (dot[length] == ':' || dot[length] == '#'))
        return dot + length + 1;
    }
  return NULL;
}

static const char *path_beside(Arena *arena, const char *name, const char *neighbour) {
  const char *sheet = inputs_sheet(name);
  const int length = (int)(sheet ? (size_t)(sheet - 1 - name) : strlen(name));
  const char *folder = neighbour && !os_path_is_absolute(name) ? neighbour : "";
  return arena_format(arena, "%.*s%.*s", (int)(os_path_base(folder) - folder), folder, length,
                      name);
}

static const InputFile *already_read(const Inputs *inputs, const char *name, const char *path) {
  for (size_t i = 0; i < inputs->files.count; i++) {
    const InputFile *file = inputs->files.items[i];
    if (strcmp(file->name, name) == 0 && (!path || strcmp(file->path, path) == 0)) return file;
  }
  return NULL;
}

// The first place that has the file, or NULL. The others go into `tried`.
static const char *locate(Inputs *inputs, const char *name, const char *const *beside,
                          size_t beside_count, Listing *tried) {
  if (strcmp(name, "-") == 0) return standard_input;
  const char *previous = "";
  for (size_t i = 0; i <= beside_count; i++) {
    const char *path = path_beside(inputs->arena, name, i < beside_count ? beside[i] : NULL);
    if (already_read(inputs, name, path)) return path;
    const int error = inputs->sealed ? ENOENT : os_status(path, &(FileStatus){0});
    if (!error || error == EACCES) return path;
    if (strcmp(path, previous) != 0) listing_add(inputs->arena, tried, "%s", path);
    previous = path;
  }
  return NULL;
}

bool inputs_exist(Inputs *inputs, const char *name, const char *const *beside,
                  size_t beside_count) {
  if (inputs->sealed) return already_read(inputs, name, NULL);
  return locate(inputs, name, beside, beside_count, &(Listing){0});
}

// Returns 0, or an errno. The size is a guess, since the stream may be a pipe.
static int read_all(Arena *arena, FILE *stream, size_t size, InputFile *file) {
  size_t capacity = size + 2; // for the zero, and to meet the end at the first read
  unsigned char *bytes = NEW(arena, unsigned char, capacity);
  while (!feof(stream)) {
    bytes = arena_reserve(arena, bytes, &capacity, file->size + 2, 1);
    const size_t end = capacity - 1 <= MAX_FILE_BYTES ? capacity - 1 : MAX_FILE_BYTES + 1;
    file->size += fread(bytes + file->size, 1, end - file->size, stream);
    if (ferror(stream)) return errno;
    if (file->size > MAX_FILE_BYTES) return EFBIG;
  }
  bytes[file->size] = 0;
  file->bytes = bytes;
  return 0;
}

static int read_file(Arena *arena, InputFile *file) {
  if (file->path == standard_input) return read_all(arena, stdin, 0, file);
  FileStatus status;
  int error = os_status(file->path, &status);
  if (error) return error;
  if (status.kind == ENTRY_DIRECTORY) return EISDIR;
  if (status.size > MAX_FILE_BYTES) return EFBIG;
  FILE *stream = os_open_stream(file->path, "r");
  if (!stream) return errno;
  error = read_all(arena, stream, (size_t)status.size, file);
  (void)fclose(stream);
  return error;
}

static const InputFile *load(Inputs *inputs, const char *name, const char *path, Span span) {
  InputFile *file = NEW(inputs->arena, InputFile, 1);
  *file = (InputFile){.name = arena_text(inputs->arena, name, strlen(name)), .path = path};
  const int failure = read_file(inputs->arena, file);
  const char *ending = strrchr(path, '.');
  if (failure == EISDIR && ending && (!strcasecmp(ending, ".gdb") || !strcasecmp(ending, ".gdb/")))
    report_error(inputs->messages, span,
                 "`%s` is a file geodatabase; convert it with `ogr2ogr map.gpkg %s`", path, path);
  else if (failure == EISDIR)
    report_error(inputs->messages, span, "`%s` is a folder; name a file in it", path);
  else if (failure == EFBIG)
    report_error(inputs->messages, span,
                 "%s is larger than the limit of %d MB; keep only what the model uses", path,
                 MAX_FILE_MB);
  else if (failure)
    report_error(inputs->messages, span, "cannot read `%s`: %s", path, strerror(failure));
  if (failure) return NULL;
  if (is_zip(file) &&
      !require_library(inputs->messages, span_in_file(path, 0), "minizip",
                       "read workbooks or zip archives; unpack this, or save it as CSV"))
    return NULL;
  PUSH(inputs->arena, inputs->files, file);
  return file;
}

const InputFile *inputs_read(Inputs *inputs, const char *name, const char *const *beside,
                             size_t beside_count, Span span) {
  Listing tried = {0};
  const char *path = locate(inputs, name, beside, beside_count, &tried);
  const InputFile *file = path || inputs->sealed ? already_read(inputs, name, path) : NULL;
  if (file) return file;
  if (inputs->sealed)
    report_error(inputs->messages, span, "the run has no copy of `%s`", name);
  else if (path)
    return load(inputs, name, path, span);
  else if (tried.count == 0 || (tried.count == 1 && strcmp(tried.shown[0], name) == 0))
    report_error(inputs->messages, span, "cannot find the file `%s`", name);
  else
    report_error(inputs->messages, span, "cannot find the file `%s`; looked for %s", name,
                 listing_text(inputs->arena, &tried));
  return NULL;
}
