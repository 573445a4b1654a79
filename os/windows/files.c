// Paths and directories on Windows. What is done with an open file is in open_files.c.
#include "os/files.h"

#include "os/machine.h"
#include "os/paths.h"
#include "os/windows/win32.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct Directory {
  HANDLE search;
  WIN32_FIND_DATAW entry;
  bool has_entry;
  char name[3 * MAX_PATH];
};

bool os_has_windows_paths(void) {
  return true;
}

// From malloc.
static char *joined(const char *directory, const char *name) {
  const size_t size = strlen(directory) + strlen(name) + 2;
  char *path = malloc(size);
  if (path) (void)snprintf(path, size, "%s\\%s", directory, name);
  return path;
}

// A pipe or a device has no volume, no index and no times.
static int describe(const char *path, DWORD flags, BY_HANDLE_FILE_INFORMATION *found) {
  HANDLE handle;
  *found = (BY_HANDLE_FILE_INFORMATION){.dwFileAttributes = FILE_ATTRIBUTE_DEVICE};
  int error = open_handle(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING,
                          FILE_FLAG_BACKUP_SEMANTICS | flags, &handle);
  if (error) return error;
  if (GetFileType(handle) == FILE_TYPE_DISK && !GetFileInformationByHandle(handle, found))
    error = last_errno();
  (void)CloseHandle(handle);
  return error;
}

int os_status(const char *path, FileStatus *status) {
  BY_HANDLE_FILE_INFORMATION found;
  const int error = describe(path, 0, &found);
  FILETIME now;
  GetSystemTimeAsFileTime(&now);
  *status =
      (FileStatus){.kind = found.dwFileAttributes & FILE_ATTRIBUTE_DEVICE      ? ENTRY_OTHER
                           : found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? ENTRY_DIRECTORY
                                                                               : ENTRY_FILE,
                   .size = (uint64_t)found.nFileSizeHigh << 32U | found.nFileSizeLow,
                   .age = seconds_of(now) - seconds_of(found.ftLastWriteTime)};
  return error;
}

bool os_name_is_taken(const char *path) {
  BY_HANDLE_FILE_INFORMATION found;
  return describe(path, FILE_FLAG_OPEN_REPARSE_POINT, &found) == 0;
}

bool os_same_file(const char *path, const char *other) {
  BY_HANDLE_FILE_INFORMATION a, b;
  return describe(path, 0, &a) == 0 && describe(other, 0, &b) == 0 &&
         (a.nFileIndexHigh || a.nFileIndexLow) && a.nFileIndexHigh == b.nFileIndexHigh &&
         a.nFileIndexLow == b.nFileIndexLow && a.dwVolumeSerialNumber == b.dwVolumeSerialNumber;
}

static int call_with_path(BOOL (*call)(const wchar_t *path), const char *path) {
  wchar_t *wide = wide_path(path);
  const int error = !wide ? ENOMEM : call(wide) ? 0 : last_errno();
  free(wide);
  return error;
}

static BOOL create_directory(const wchar_t *path) {
  return CreateDirectoryW(path, NULL);
}

// Access to a drive's root is denied, though it exists.
int os_make_directory(const char *path) {
  const int error = call_with_path(create_directory, path);
  return error && os_name_is_taken(path) ? EEXIST : error;
}

// Access lists and file servers make trying the only sure test.
int os_check_writable(const char *directory) {
  if (os_exists(directory) && !os_is_directory(directory)) return ENOTDIR;
  char name[32];
  (void)snprintf(name, sizeof name, ".tgmc-%" PRIx64, os_random_bits());
  char *path = joined(directory, name);
  if (!path) return ENOMEM;
  HANDLE handle;
  const int error =
      open_handle(path, GENERIC_WRITE, CREATE_NEW, FILE_FLAG_DELETE_ON_CLOSE, &handle);
  if (!error) (void)CloseHandle(handle);
  free(path);
  return error;
}

int os_remove_file(const char *path) {
  const int error = call_with_path(DeleteFileW, path);
  return error == EACCES && os_is_directory(path) ? EISDIR : error;
}

int os_remove_directory(const char *path) {
  return call_with_path(RemoveDirectoryW, path);
}

// Windows refuses while either file is open, as it briefly is to a virus scanner or another tgmc.
int os_rename(const char *from, const char *to) {
  enum { LONGEST_PAUSE = 1024 }; // in milliseconds
  wchar_t *source = wide_path(from), *target = wide_path(to);
  int error = ENOMEM;
  for (DWORD pause = 1; source && target; pause *= 2) {
    error = MoveFileExW(source, target, MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH)
                ? 0
                : last_errno();
    if (error == EACCES && os_is_directory(to)) error = EISDIR;
    if ((error != EACCES && error != EBUSY) || pause > LONGEST_PAUSE) break;
    Sleep(pause);
  }
  free(source);
  free(target);
  return error;
}

// A directory cannot be opened like this, and needs nothing: os_rename writes through.
int os_sync(const char *path) {
  HANDLE handle;
  if (open_handle(path, GENERIC_WRITE, OPEN_EXISTING, 0, &handle) != 0) return 0;
  const int error = FlushFileBuffers(handle) ? 0 : last_errno();
  (void)CloseHandle(handle);
  return error == EINVAL ? 0 : error;
}

Directory *os_directory_open(const char *path) {
  char *pattern = joined(path, "*");
  wchar_t *wide = pattern ? wide_path(pattern) : NULL;
  Directory *directory = wide ? calloc(1, sizeof *directory) : NULL;
  int error = ENOMEM;
  if (directory) {
    directory->search = FindFirstFileW(wide, &directory->entry);
    directory->has_entry = directory->search != INVALID_HANDLE_VALUE;
    // Only a drive's root can be so empty that it lacks "." too.
    error = directory->has_entry || GetLastError() == ERROR_FILE_NOT_FOUND ? 0 : last_errno();
  }
  free(pattern);
  free(wide);
  if (!error) return directory;
  free(directory);
  errno = os_exists(path) && !os_is_directory(path) ? ENOTDIR : error;
  return NULL;
}

const char *os_directory_next(Directory *directory) {
  while (directory->has_entry) {
    (void)WideCharToMultiByte(CP_UTF8, 0, directory->entry.cFileName, -1, directory->name,
                              sizeof directory->name, NULL, NULL);
    directory->has_entry = FindNextFileW(directory->search, &directory->entry);
    if (strcmp(directory->name, ".") != 0 && strcmp(directory->name, "..") != 0)
      return directory->name;
  }
  return NULL;
}

void os_directory_close(Directory *directory) {
  if (directory->search != INVALID_HANDLE_VALUE) (void)FindClose(directory->search);
  free(directory);
}
