// Writes beside the target and renames, so that a failure leaves the earlier file as it was.
#include "src/store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <xxhash.h>

enum { OUTPUT_BUFFER = 1 << 16 };

const char *folder_path(const Folder *folder, const char *name) {
  const size_t length = strlen(folder->path);
  const bool has_slash = length > 0 && folder->path[length - 1] == '/';
  return arena_format(folder->arena, "%s%s%s", folder->path, has_slash ? "" : "/", name);
}

const char *path_base(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

int make_directories(Arena *arena, const char *path) {
  char *parent = arena_format(arena, "%s/", path);
  for (char *slash = parent; (slash = strchr(slash + 1, '/')); *slash = '/') {
    *slash = '\0';
    if (mkdir(parent, 0777) != 0 && errno != EEXIST) return errno;
  }
  return 0;
}

bool report_unwritable(Messages *messages, const char *path, int error) {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  report_error(messages, span_in_file(path, 0), "cannot write this: %s", strerror(error));
  report_note(messages, (Span){0}, "%s",
              full ? "there is no room left; free some space, or write to another disk"
                   : "check that you may write there, or choose another place");
  return false;
}

bool report_damage(Messages *messages, const char *path, const char *what) {
  report_error(messages, span_in_file(path, 0),
               "this run is damaged: %s; restore it from a copy, or run the model again", what);
  return false;
}

// A file server's clock may be ahead of ours, and then waiting too often is the lesser harm.
bool file_is_old(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && fabs(difftime(time(NULL), status.st_mtime)) >= SYNC_SECONDS;
}

bool folder_is_old(const Folder *folder) {
  return file_is_old(folder_path(folder, LAYOUT_FILE));
}

int file_sync(const char *path) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  // A directory may be written without being readable.
  if (descriptor < 0) return errno == ENOENT || errno == EACCES ? 0 : errno;
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  (void)close(descriptor);
  return error == EINVAL || error == ENOTSUP ? 0 : error; // not every file system can
}

static int sync_parent(const char *path) {
  char parent[PATH_MAX];
  const int length = snprintf(parent, sizeof parent, "%.*s.", (int)(path_base(path) - path), path);
  return length < PATH_MAX ? file_sync(parent) : ENAMETOOLONG;
}

// After a power cut, a file that was renamed before it was synced may be empty, and the old file
// may be back unless the directory was synced afterwards.
int file_rename(const char *from, const char *to, Durability durability) {
  const int error = durability == SYNCED ? file_sync(from) : 0;
  if (error) return error;
  if (rename(from, to) != 0) return errno;
  return durability == SYNCED ? sync_parent(to) : 0;
}

// Returns an errno.
static int put_in_place(FILE *stream, const char *partial_path, const char *path,
                        Durability durability) {
  int error = ferror(stream) ? errno : 0;
  if (ferror(stream) && !error) error = EIO;
  if (fclose(stream) != 0 && !error) error = errno;
  if (!error) error = file_rename(partial_path, path, durability);
  if (error) (void)remove(partial_path);
  return error;
}

bool output_open(const Folder *folder, const char *name, Output *output) {
  char *buffer = NEW(folder->arena, char, OUTPUT_BUFFER);
  output->folder = folder;
  output->path = folder_path(folder, name);
  output->partial_path = arena_format(folder->arena, "%s" PARTIAL_SUFFIX, output->path);
  output->stream = fopen(output->partial_path, "wb");
  if (!output->stream) return report_unwritable(folder->messages, output->path, errno);
  (void)setvbuf(output->stream, buffer, _IOFBF, OUTPUT_BUFFER);
  return true;
}

void output_abandon(Output *output) {
  (void)fclose(output->stream);
  (void)remove(output->partial_path);
}

bool output_finish(Output *output) {
  const int failure = errno; // of a write, if one failed
  const bool synced = access(output->path, F_OK) == 0 && folder_is_old(output->folder);
  errno = failure;
  const int error =
      put_in_place(output->stream, output->partial_path, output->path, synced ? SYNCED : CACHED);
  return !error || report_unwritable(output->folder->messages, output->path, error);
}

bool folder_write(const Folder *folder, const char *name, Bytes bytes) {
  Output output;
  if (!output_open(folder, name, &output)) return false;
  if (bytes.size > 0) (void)fwrite(bytes.data, 1, bytes.size, output.stream);
  return output_finish(&output);
}

int file_replace(Arena *arena, const char *path, Bytes bytes, Durability durability) {
  const char *partial_path = arena_format(arena, "%s" PARTIAL_SUFFIX, path);
  FILE *stream = fopen(partial_path, "wb");
  if (!stream) return errno;
  (void)fwrite(bytes.data, 1, bytes.size, stream);
  return put_in_place(stream, partial_path, path, durability);
}

Bytes folder_read(const Folder *folder, const char *name) {
  return file_read(folder->arena, folder_path(folder, name));
}

Bytes file_read(Arena *arena, const char *path) {
  struct stat status;
  if (stat(path, &status) != 0) return (Bytes){0};
  if (!S_ISREG(status.st_mode)) {
    errno = EINVAL;
    return (Bytes){0};
  }
  unsigned char *data = NEW(arena, unsigned char, (size_t)status.st_size + 1);
  FILE *stream = fopen(path, "rb");
  if (!stream) return (Bytes){0};
  const size_t size = fread(data, 1, (size_t)status.st_size, stream);
  const bool failed = ferror(stream);
  (void)fclose(stream);
  return failed ? (Bytes){0} : (Bytes){data, size};
}

const char *bytes_hash(Arena *arena, Bytes bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data, bytes.size);
  return arena_format(arena, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
}
