// Finds files, and reads each once.
#include "src/data/inputs.h"

#include "src/data/limits.h"
#include "src/text/listing.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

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
  const char *slash = neighbour && name[0] != '/' ? strrchr(neighbour, '/') : NULL;
  if (!slash) return arena_format(arena, "%.*s", length, name);
  return arena_format(arena, "%.*s/%.*s", (int)(slash - neighbour), neighbour, length, name);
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
    if (!inputs->sealed && (access(path, F_OK) == 0 || errno == EACCES)) return path;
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

// Returns 0, or an errno.
static int read_all(Arena *arena, int descriptor, InputFile *file) {
  struct stat status;
  if (fstat(descriptor, &status) != 0) return errno;
  if (S_ISDIR(status.st_mode)) return EISDIR;
  if (status.st_size > MAX_FILE_BYTES) return EFBIG;
  size_t capacity = (size_t)status.st_size + 1;
  unsigned char *bytes = NEW(arena, unsigned char, capacity);
  for (ssize_t got = -1; got != 0;) {
    bytes = arena_reserve(arena, bytes, &capacity, file->size + 1, 1);
    const size_t end = capacity <= MAX_FILE_BYTES ? capacity : MAX_FILE_BYTES + 1;
    got = read(descriptor, bytes + file->size, end - file->size);
    if (got < 0 && errno != EINTR) return errno;
    if (got > 0) file->size += (size_t)got;
    if (file->size > MAX_FILE_BYTES) return EFBIG;
  }
  bytes[file->size] = 0;
  file->bytes = bytes;
  return 0;
}

static const InputFile *load(Inputs *inputs, const char *name, const char *path, Span span) {
  InputFile *file = NEW(inputs->arena, InputFile, 1);
  *file = (InputFile){.name = arena_text(inputs->arena, name, strlen(name)), .path = path};
  const int descriptor = path == standard_input ? dup(STDIN_FILENO) : open(path, O_RDONLY);
  const int failure = descriptor < 0 ? errno : read_all(inputs->arena, descriptor, file);
  if (descriptor >= 0) close(descriptor);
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
