// Opens, reads, writes and locks files on Windows.
#include "os/files.h"
#include "os/windows/win32.h"

#include <errno.h>
#include <io.h>
#include <string.h>

static HANDLE handle_of(OpenFile file) {
  return (HANDLE)_get_osfhandle(file.descriptor); // NOLINT(performance-no-int-to-ptr)
}

static OVERLAPPED place_at(uint64_t offset) {
  return (OVERLAPPED){.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32U)};
}

static DWORD one_transfer(size_t size) {
  enum { LARGEST = 1 << 24 }; // file servers refuse much more
  return size < LARGEST ? (DWORD)size : LARGEST;
}

static int open_file(const char *path, DWORD access, DWORD disposition, OpenFile *file) {
  HANDLE handle;
  const int error = open_handle(path, access, disposition, 0, &handle);
  file->descriptor = error ? -1 : descriptor_of(handle);
  if (error == EACCES && os_is_directory(path)) return disposition == CREATE_NEW ? EEXIST : EISDIR;
  return error || file->descriptor >= 0 ? error : EMFILE;
}

FILE *os_open_stream(const char *path, const char *mode) {
  const bool reading = mode[0] == 'r';
  const DWORD disposition = reading             ? OPEN_EXISTING
                            : strchr(mode, 'x') ? CREATE_NEW
                                                : CREATE_ALWAYS;
  OpenFile file;
  const int error = open_file(path, reading ? GENERIC_READ : GENERIC_WRITE, disposition, &file);
  FILE *stream = error ? NULL : _fdopen(file.descriptor, reading ? "rb" : "wb");
  if (stream) return stream;
  os_close(&file);
  errno = error ? error : EMFILE;
  return NULL;
}

int os_open(const char *path, OpenMode mode, OpenFile *file) {
  if (mode == OPEN_TO_READ) return open_file(path, GENERIC_READ, OPEN_EXISTING, file);
  return open_file(path, GENERIC_READ | GENERIC_WRITE, OPEN_ALWAYS, file);
}

void os_close(OpenFile *file) {
  if (file->descriptor >= 0) (void)_close(file->descriptor);
  file->descriptor = -1;
}

int os_size(OpenFile file, uint64_t *size) {
  LARGE_INTEGER found;
  const int error = GetFileSizeEx(handle_of(file), &found) ? 0 : last_errno();
  *size = error ? 0 : (uint64_t)found.QuadPart;
  return error;
}

int os_read_at(OpenFile file, uint64_t offset, void *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    OVERLAPPED place = place_at(offset + done);
    DWORD got;
    if (!ReadFile(handle_of(file), (char *)bytes + done, one_transfer(size - done), &got, &place))
      return last_errno();
    if (got == 0) return EIO;
    done += got;
  }
  return 0;
}

int os_append(OpenFile file, const void *bytes, size_t size, size_t *written) {
  for (*written = 0; *written < size;) {
    OVERLAPPED end = place_at(UINT64_MAX);
    DWORD put;
    if (!WriteFile(handle_of(file), (const char *)bytes + *written, one_transfer(size - *written),
                   &put, &end))
      return last_errno();
    *written += put;
  }
  return 0;
}

int os_truncate(OpenFile file, uint64_t size) {
  FILE_END_OF_FILE_INFO end = {.EndOfFile.QuadPart = (LONGLONG)size};
  return SetFileInformationByHandle(handle_of(file), FileEndOfFileInfo, &end, sizeof end)
             ? 0
             : last_errno();
}

// Windows bars others from reading what is locked, so the lock is on a byte far past the end.
bool os_lock(OpenFile file) {
  OVERLAPPED place = place_at(INT32_MAX);
  return LockFileEx(handle_of(file), LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0,
                    &place) ||
         GetLastError() != ERROR_LOCK_VIOLATION;
}
