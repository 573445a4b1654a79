// What each system tells paths.c.
#ifndef TGM_OS_PATHS_H
#define TGM_OS_PATHS_H

#include <stdbool.h>

// Whether a path may start with a drive, and have backslashes between its names.
bool os_has_windows_paths(void);

#endif
