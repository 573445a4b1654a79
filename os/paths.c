// The questions about a path that every system answers in the same way.
#include "os/paths.h"

#include "os/files.h"

#include <ctype.h>

static bool is_separator(char c) {
  return c == '/' || (c == '\\' && os_has_windows_paths());
}

static bool has_drive(const char *path) {
  return isalpha((unsigned char)path[0]) && path[1] == ':' && os_has_windows_paths();
}

const char *os_path_base(const char *path) {
  const char *base = has_drive(path) ? path + 2 : path;
  for (const char *at = base; *at; at++)
    if (is_separator(*at)) base = at + 1;
  return base;
}

bool os_path_is_absolute(const char *path) {
  return is_separator(path[0]) || has_drive(path);
}

bool os_exists(const char *path) {
  FileStatus status;
  return os_status(path, &status) == 0;
}

bool os_is_directory(const char *path) {
  FileStatus status;
  return os_status(path, &status) == 0 && status.kind == ENTRY_DIRECTORY;
}
