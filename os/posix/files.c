// Files and directories on POSIX systems.
#include "os/posix/extensions.h"

#include "os/files.h"
#include "os/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static int error_of(int result) {
  return result < 0 ? errno : 0;
}

bool os_has_windows_paths(void) {
  return false;
}

int os_status(const char *path, FileStatus *status) {
  struct stat found;
  *status = (FileStatus){.kind = ENTRY_OTHER};
  if (stat(path, &found) != 0) return errno;
  if (S_ISREG(found.st_mode)) status->kind = ENTRY_FILE;
  if (S_ISDIR(found.st_mode)) status->kind = ENTRY_DIRECTORY;
  status->size = (uint64_t)found.st_size;
  status->age = difftime(time(NULL), found.st_mtime);
  return 0;
}

bool os_name_is_taken(const char *path) {
  struct stat found;
  return lstat(path, &found) == 0;
}

bool os_same_file(const char *path, const char *other) {
  struct stat a, b;
  return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
         a.st_ino == b.st_ino;
}

int os_make_directory(const char *path) {
  return error_of(mkdir(path, 0777));
}

int os_check_writable(const char *directory) {
  if (os_exists(directory) && !os_is_directory(directory)) return ENOTDIR;
  return error_of(access(directory, W_OK | X_OK));
}

int os_remove_file(const char *path) {
  return error_of(unlink(path));
}

int os_remove_directory(const char *path) {
  return error_of(rmdir(path));
}

int os_rename(const char *from, const char *to) {
  return error_of(rename(from, to));
}

static int sync_descriptor(int descriptor) {
#ifdef F_FULLFSYNC // the fsync of macOS stops at the drive's cache
  if (fcntl(descriptor, F_FULLFSYNC) == 0) return 0;
#endif
  return error_of(fsync(descriptor));
}

int os_sync(const char *path) {
  OpenFile file;
  int error = os_open(path, OPEN_TO_READ, &file);
  // A directory may be written without being readable.
  if (error) return error == ENOENT || error == EACCES ? 0 : error;
  error = sync_descriptor(file.descriptor);
  os_close(&file);
  return error == EINVAL || error == ENOTSUP ? 0 : error;
}

Directory *os_directory_open(const char *path) {
  return (Directory *)opendir(path);
}

const char *os_directory_next(Directory *directory) {
  for (const struct dirent *entry; (entry = readdir((DIR *)directory));)
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) return entry->d_name;
  return NULL;
}

void os_directory_close(Directory *directory) {
  (void)closedir((DIR *)directory);
}

FILE *os_open_stream(const char *path, const char *mode) {
  return fopen(path, mode);
}

int os_open(const char *path, OpenMode mode, OpenFile *file) {
  static const int flags[] = {[OPEN_TO_READ] = O_RDONLY,
                              [OPEN_TO_APPEND] = O_WRONLY | O_CREAT | O_APPEND,
                              [OPEN_TO_LOCK] = O_RDWR | O_CREAT};
  file->descriptor = open(path, flags[mode] | O_CLOEXEC | O_NONBLOCK, 0666);
  return error_of(file->descriptor);
}

void os_close(OpenFile *file) {
  if (file->descriptor >= 0) (void)close(file->descriptor);
  file->descriptor = -1;
}

int os_size(OpenFile file, uint64_t *size) {
  struct stat found;
  const int error = error_of(fstat(file.descriptor, &found));
  *size = error ? 0 : (uint64_t)found.st_size;
  return error;
}

int os_read_at(OpenFile file, uint64_t offset, void *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t got =
        pread(file.descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
    if (got > 0)
      done += (size_t)got;
    else if (got == 0 || errno != EINTR)
      return got == 0 ? EIO : errno;
  }
  return 0;
}

int os_append(OpenFile file, const void *bytes, size_t size, size_t *written) {
  for (*written = 0; *written < size;) {
    const ssize_t put = write(file.descriptor, (const char *)bytes + *written, size - *written);
    if (put >= 0)
      *written += (size_t)put;
    else if (errno != EINTR)
      return errno;
  }
  return 0;
}

int os_truncate(OpenFile file, uint64_t size) {
  return error_of(ftruncate(file.descriptor, (off_t)size));
}

bool os_lock(OpenFile file) {
  return flock(file.descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}
