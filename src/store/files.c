// Writes beside the target and renames, so that a failure leaves the earlier file as it was.
#include "src/store/files.h"

#include "os/files.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <xxhash.h>

enum { OUTPUT_BUFFER = 1 << 16, LONGEST_PATH = 4096 };

const char *folder_path(const Folder *folder, const char *name) {
  const bool has_slash = *folder->path && !*path_base(folder->path);
  return arena_format(folder->arena, "%s%s%s", folder->path, has_slash ? "" : "/", name);
}

const char *path_base(const char *path) {
  return os_path_base(path);
}

int make_directories(Arena *arena, const char *path) {
  int error = os_make_directory(path);
  const size_t parent_length = (size_t)(path_base(path) - path);
  if (error == ENOENT && parent_length > 1) {
    error = make_directories(arena, arena_text(arena, path, parent_length - 1));
    if (!error) error = os_make_directory(path);
  }
  return error == EEXIST ? 0 : error;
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
  FileStatus status;
  return !os_status(path, &status) && fabs(status.age) >= SYNC_SECONDS;
}

bool folder_is_old(const Folder *folder) {
  return file_is_old(folder_path(folder, LAYOUT_FILE));
}

static int sync_parent(const char *path) {
  char parent[LONGEST_PATH];
  const int length = snprintf(parent, sizeof parent, "%.*s.", (int)(path_base(path) - path), path);
  return length < LONGEST_PATH ? os_sync(parent) : ENAMETOOLONG;
}

// After a power cut, a file that was renamed before it was synced may be empty, and the old file
// may be back unless the directory was synced afterwards.
int file_rename(const char *from, const char *to, Durability durability) {
  int error = durability == SYNCED ? os_sync(from) : 0;
  if (!error) error = os_rename(from, to);
  return !error && durability == SYNCED ? sync_parent(to) : error;
}

// Returns an errno.
static int put_in_place(FILE *stream, const char *partial_path, const char *path,
                        Durability durability) {
  int error = ferror(stream) ? errno : 0;
  if (ferror(stream) && !error) error = EIO;
  if (fclose(stream) != 0 && !error) error = errno;
  if (!error) error = file_rename(partial_path, path, durability);
  if (error) (void)os_remove_file(partial_path);
  return error;
}

bool output_open(const Folder *folder, const char *name, Output *output) {
  char *buffer = NEW(folder->arena, char, OUTPUT_BUFFER);
  output->folder = folder;
  output->path = folder_path(folder, name);
  output->partial_path = arena_format(folder->arena, "%s" PARTIAL_SUFFIX, output->path);
  output->stream = os_open_stream(output->partial_path, "w");
  if (!output->stream) return report_unwritable(folder->messages, output->path, errno);
  (void)setvbuf(output->stream, buffer, _IOFBF, OUTPUT_BUFFER);
  return true;
}

void output_abandon(Output *output) {
  (void)fclose(output->stream);
  (void)os_remove_file(output->partial_path);
}

bool output_finish(Output *output) {
  const int failure = errno; // of a write, if one failed
  const bool synced = os_exists(output->path) && folder_is_old(output->folder);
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
  FILE *stream = os_open_stream(partial_path, "w");
  if (!stream) return errno;
  (void)fwrite(bytes.data, 1, bytes.size, stream);
  return put_in_place(stream, partial_path, path, durability);
}

Bytes folder_read(const Folder *folder, const char *name) {
  return file_read(folder->arena, folder_path(folder, name));
}

Bytes file_read(Arena *arena, const char *path) {
  FileStatus status;
  const int error = os_status(path, &status);
  if (error || status.kind != ENTRY_FILE) {
    errno = error ? error : EINVAL;
    return (Bytes){0};
  }
  if (status.size >= SIZE_MAX) arena_exhausted(arena);
  unsigned char *data = NEW(arena, unsigned char, (size_t)status.size + 1);
  FILE *stream = os_open_stream(path, "r");
  if (!stream) return (Bytes){0};
  const size_t size = fread(data, 1, (size_t)status.size, stream);
  const bool failed = ferror(stream);
  (void)fclose(stream);
  return failed ? (Bytes){0} : (Bytes){data, size};
}

const char *bytes_hash(Arena *arena, Bytes bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data, bytes.size);
  return arena_format(arena, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
}
