// Translates text, errors and handles between C's forms and Windows'.
#include "os/windows/win32.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdint.h>
#include <stdlib.h>
#include <wchar.h>

char *utf8_of(const wchar_t *text) {
  const int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
  char *utf8 = malloc((size_t)size);
  if (utf8) (void)WideCharToMultiByte(CP_UTF8, 0, text, -1, utf8, size, NULL, NULL);
  return utf8;
}

static wchar_t *utf16_of(const char *text) {
  const int length = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
  wchar_t *utf16 = calloc((size_t)length, sizeof *utf16);
  if (utf16) (void)MultiByteToWideChar(CP_UTF8, 0, text, -1, utf16, length);
  return utf16;
}

// C:\a becomes \\?\C:\a, and \\server\a becomes \\?\UNC\server\a.
wchar_t *wide_path(const char *path) {
  enum { LONGEST_PLAIN = MAX_PATH - 12, PREFIX_ROOM = 8 }; // a directory leaves room for a name
  wchar_t *given = utf16_of(path);
  const DWORD length = given ? GetFullPathNameW(given, 0, NULL, NULL) : 0;
  if (length < LONGEST_PLAIN || wcsncmp(given, L"\\\\?\\", 4) == 0) return given;
  wchar_t *extended = calloc(length + PREFIX_ROOM, sizeof *extended);
  if (extended) {
    wchar_t *full = extended + PREFIX_ROOM;
    (void)GetFullPathNameW(given, length, full, NULL);
    const int remote = full[0] == L'\\';
    wcscpy(extended, remote ? L"\\\\?\\UNC" : L"\\\\?\\");
    wmemmove(extended + wcslen(extended), full + remote, wcslen(full + remote) + 1);
  }
  free(given);
  return extended;
}

int last_errno(void) {
  switch (GetLastError()) {
  case ERROR_FILE_NOT_FOUND:
  case ERROR_PATH_NOT_FOUND:
  case ERROR_INVALID_DRIVE:
  case ERROR_BAD_NETPATH:
  case ERROR_BAD_NET_NAME:
  case ERROR_BAD_PATHNAME:
    return ENOENT;
  case ERROR_FILE_EXISTS:
  case ERROR_ALREADY_EXISTS:
    return EEXIST;
  case ERROR_ACCESS_DENIED:
    return EACCES;
  case ERROR_SHARING_VIOLATION:
  case ERROR_LOCK_VIOLATION:
    return EBUSY;
  case ERROR_DISK_FULL:
  case ERROR_HANDLE_DISK_FULL:
    return ENOSPC;
  case ERROR_NOT_ENOUGH_MEMORY:
  case ERROR_OUTOFMEMORY:
    return ENOMEM;
  case ERROR_INVALID_NAME:
  case ERROR_INVALID_PARAMETER:
  case ERROR_INVALID_FUNCTION:
  case ERROR_NOT_SUPPORTED:
    return EINVAL;
  case ERROR_DIRECTORY:
    return ENOTDIR;
  case ERROR_DIR_NOT_EMPTY:
    return ENOTEMPTY;
  case ERROR_FILENAME_EXCED_RANGE:
    return ENAMETOOLONG;
  case ERROR_WRITE_PROTECT:
    return EROFS;
  case ERROR_NOT_SAME_DEVICE:
    return EXDEV;
  case ERROR_TOO_MANY_OPEN_FILES:
    return EMFILE;
  default:
    return EIO;
  }
}

int open_handle(const char *path, DWORD access, DWORD disposition, DWORD flags, HANDLE *handle) {
  wchar_t *wide = wide_path(path);
  *handle = INVALID_HANDLE_VALUE;
  if (!wide) return ENOMEM;
  *handle = CreateFileW(wide, access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                        disposition, flags, NULL);
  const int error = *handle == INVALID_HANDLE_VALUE ? last_errno() : 0;
  free(wide);
  return error;
}

int descriptor_of(HANDLE handle) {
  const int descriptor = _open_osfhandle((intptr_t)handle, _O_BINARY);
  if (descriptor < 0) (void)CloseHandle(handle);
  return descriptor;
}

double seconds_of(FILETIME time) {
  return 1e-7 * (double)((uint64_t)time.dwHighDateTime << 32U | time.dwLowDateTime);
}
