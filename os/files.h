// Files and directories. Paths are in UTF-8, and files are read and written byte for byte.
//
// A function that returns an int returns 0 or an errno. Any thread may call any of them.
#ifndef TGM_OS_FILES_H
#define TGM_OS_FILES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

// What follows the last separator.
const char *os_path_base(const char *path);
bool os_path_is_absolute(const char *path);

typedef enum EntryKind { ENTRY_FILE, ENTRY_DIRECTORY, ENTRY_OTHER } EntryKind;

typedef struct FileStatus {
  EntryKind kind;
  uint64_t size;
  double age; // seconds since it was written; negative if a file server's clock is ahead of ours
} FileStatus;

int os_status(const char *path, FileStatus *status);
bool os_exists(const char *path);
bool os_is_directory(const char *path);
bool os_name_is_taken(const char *path);                // if only by a link to nothing
bool os_same_file(const char *path, const char *other); // or the same directory

int os_make_directory(const char *path); // EEXIST if the name is taken
int os_check_writable(const char *directory);
int os_remove_file(const char *path);
int os_remove_directory(const char *path);       // which must be empty
int os_rename(const char *from, const char *to); // in one step, replacing any file `to`
// Waits until a file, or a directory's list of names, is on the disk. It is no error that the path
// does not exist, or that the file system cannot say.
int os_sync(const char *path);

typedef struct Directory Directory;

Directory *os_directory_open(const char *path); // or NULL, and errno says why
// A name other than . and .., which lasts until the next call; or NULL at the end.
const char *os_directory_next(Directory *directory);
void os_directory_close(Directory *directory);

// As fopen. The mode is "r", "w", or "wx" to fail with EEXIST if the name is taken.
FILE *os_open_stream(const char *path, const char *mode);

// An open file, with no buffer. Opening a pipe does not wait for its other end.
typedef struct OpenFile {
  int descriptor; // negative while it is closed
} OpenFile;

typedef enum OpenMode {
  OPEN_TO_READ,
  OPEN_TO_APPEND, // this and the next create the file if need be
  OPEN_TO_LOCK
} OpenMode;

int os_open(const char *path, OpenMode mode, OpenFile *file);
void os_close(OpenFile *file); // if it is open
int os_size(OpenFile file, uint64_t *size);
int os_read_at(OpenFile file, uint64_t offset, void *bytes, size_t size); // EIO if it ends first
int os_append(OpenFile file, const void *bytes, size_t size, size_t *written);
int os_truncate(OpenFile file, uint64_t size);
// False if another process holds the lock, which lasts until the file is closed or the process
// ends, however it ends. True on a file system that has no locks.
bool os_lock(OpenFile file);

#endif
