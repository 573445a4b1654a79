// Files and directories under Emscripten: the host's, which are on a disk or in a page's memory.
#define _GNU_SOURCE // NOLINT: for fopencookie
#include "os/files.h"

#include "os/emscripten/host.h"
#include "os/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct Directory {
  size_t size, next;
  char names[];
};

static int error_of(double result) {
  return result < 0 ? (int)-result : 0;
}

bool os_has_windows_paths(void) {
  return host_has_windows_paths();
}

int os_status(const char *path, FileStatus *status) {
  HostStatus found = {.kind = ENTRY_OTHER};
  const int error = error_of(host_status(path, &found));
  *status = (FileStatus){(EntryKind)found.kind, (uint64_t)found.size, found.age};
  return error;
}

bool os_name_is_taken(const char *path) {
  return host_name_is_taken(path);
}

bool os_same_file(const char *path, const char *other) {
  return host_same_file(path, other);
}

int os_make_directory(const char *path) {
  return error_of(host_make_directory(path));
}

int os_check_writable(const char *directory) {
  if (os_exists(directory) && !os_is_directory(directory)) return ENOTDIR;
  return error_of(host_check_writable(directory));
}

int os_remove_file(const char *path) {
  return error_of(host_remove_file(path));
}

int os_remove_directory(const char *path) {
  return error_of(host_remove_directory(path));
}

int os_rename(const char *from, const char *to) {
  return error_of(host_rename(from, to));
}

int os_sync(const char *path) {
  return error_of(host_sync(path));
}

// The first pass only measures, and another process may add names before the second.
Directory *os_directory_open(const char *path) {
  for (size_t room = 0;;) {
    Directory *directory = calloc(1, sizeof *directory + room);
    const int size = directory ? host_list(path, directory->names, room) : -ENOMEM;
    if (size >= 0 && (size_t)size <= room) {
      directory->size = (size_t)size;
      return directory;
    }
    free(directory);
    errno = error_of(size);
    if (size < 0) return NULL;
    room = (size_t)size;
  }
}

const char *os_directory_next(Directory *directory) {
  if (directory->next == directory->size) return NULL;
  const char *name = directory->names + directory->next;
  directory->next += strlen(name) + 1;
  return name;
}

void os_directory_close(Directory *directory) {
  free(directory);
}

static int with_errno(int result) {
  if (result < 0) errno = -result;
  return result < 0 ? -1 : result;
}

static ssize_t read_stream(void *descriptor, char *bytes, size_t size) {
  return with_errno(host_read((int)(intptr_t)descriptor, bytes, size, -1));
}

static ssize_t write_stream(void *descriptor, const char *bytes, size_t size) {
  size_t written;
  const int error = os_append((OpenFile){(int)(intptr_t)descriptor}, bytes, size, &written);
  return with_errno(error ? -error : (int)written);
}

static int close_stream(void *descriptor) {
  return with_errno(host_close((int)(intptr_t)descriptor));
}

FILE *os_open_stream(const char *path, const char *mode) {
  const int descriptor = with_errno(host_open(path, mode));
  if (descriptor < 0) return NULL;
  const cookie_io_functions_t calls = {read_stream, write_stream, NULL, close_stream};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the cookie is never dereferenced
  FILE *stream = fopencookie((void *)(intptr_t)descriptor, mode, calls);
  if (!stream) (void)host_close(descriptor);
  return stream;
}

int os_open(const char *path, OpenMode mode, OpenFile *file) {
  static const char *const modes[] = {
      [OPEN_TO_READ] = "r", [OPEN_TO_APPEND] = "a", [OPEN_TO_LOCK] = "lock"};
  file->descriptor = host_open(path, modes[mode]);
  return error_of(file->descriptor);
}

void os_close(OpenFile *file) {
  if (file->descriptor >= 0) (void)host_close(file->descriptor);
  file->descriptor = -1;
}

int os_size(OpenFile file, uint64_t *size) {
  const double found = host_size(file.descriptor);
  *size = found < 0 ? 0 : (uint64_t)found;
  return error_of(found);
}

int os_read_at(OpenFile file, uint64_t offset, void *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    const int got =
        host_read(file.descriptor, (char *)bytes + done, size - done, (double)(offset + done));
    if (got <= 0) return got == 0 ? EIO : -got;
    done += (size_t)got;
  }
  return 0;
}

int os_append(OpenFile file, const void *bytes, size_t size, size_t *written) {
  for (*written = 0; *written < size;) {
    const int put = host_write(file.descriptor, (const char *)bytes + *written, size - *written);
    if (put < 0) return -put;
    *written += (size_t)put;
  }
  return 0;
}

int os_truncate(OpenFile file, uint64_t size) {
  return error_of(host_truncate(file.descriptor, (double)size));
}

bool os_lock(OpenFile file) {
  return host_lock(file.descriptor);
}
