// What the JavaScript around the engine does for it; interfaces/engine/calls.js is the other side.
//
// Sizes and offsets cross as doubles, which hold 53 bits. A negative result is minus an errno.
#ifndef TGM_OS_EMSCRIPTEN_HOST_H
#define TGM_OS_EMSCRIPTEN_HOST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct HostStatus {
  double kind; // an EntryKind
  double size, age;
} HostStatus;

int host_status(const char *path, HostStatus *status);
bool host_name_is_taken(const char *path);
bool host_same_file(const char *path, const char *other);
int host_make_directory(const char *path);
int host_check_writable(const char *directory);
int host_remove_file(const char *path);
int host_remove_directory(const char *path);
int host_rename(const char *from, const char *to);
int host_sync(const char *path);
// The size of the directory's names, each ended by a zero. They are copied only if they fit.
int host_list(const char *path, char *names, size_t room);

// A descriptor. The mode is "r", "w", "wx", "a", or "lock".
int host_open(const char *path, const char *mode);
int host_close(int descriptor);
double host_size(int descriptor);
// These two return a count of bytes. A negative offset means where the last read ended.
int host_read(int descriptor, void *bytes, size_t size, double offset);
int host_write(int descriptor, const void *bytes, size_t size);
int host_truncate(int descriptor, double size);
bool host_lock(int descriptor);

bool host_has_windows_paths(void);
bool host_is_terminal(int descriptor);
void host_catch_interrupts(void);
bool host_is_interrupted(void);
double host_elapsed_seconds(void);
double host_cpu_seconds(void);
void host_random(void *bytes, size_t size);

#endif
