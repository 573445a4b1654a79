// Windows' own interface, and translation to and from its UTF-16 text and its error codes.
#ifndef TGM_OS_WINDOWS_WIN32_H
#define TGM_OS_WINDOWS_WIN32_H

#define WIN32_LEAN_AND_MEAN
#define NOGDI
#define OpenFile OpenFileOfWindows3 // the name is also that of a type of ours
#include <windows.h>
#undef OpenFile

// These two return text from malloc, or NULL if memory ran out.
char *utf8_of(const wchar_t *text);
// In the form that has no limit of 260 characters, if it is near that.
wchar_t *wide_path(const char *path);

// The errno for GetLastError().
int last_errno(void);

// As CreateFileW, sharing every access. Returns an errno.
int open_handle(const char *path, DWORD access, DWORD disposition, DWORD flags, HANDLE *handle);

// The C library's descriptor for the handle, which it then owns; or -1, and the handle is closed.
int descriptor_of(HANDLE handle);

double seconds_of(FILETIME time);

#endif
