// Loads shared libraries, and tries their code where a crash does no harm. Only plug-ins need it.
#ifndef TGM_OS_NATIVE_CODE_H
#define TGM_OS_NATIVE_CODE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct SharedLibrary SharedLibrary;

// `path` names a folder, so that the system's are not searched. One file always gives the same
// result, and stays loaded. On failure: NULL, and `fault` says why.
SharedLibrary *os_library_load(const char *path, const char **fault);
bool os_is_c_library(SharedLibrary *library);

// NULL unless the library defines the symbol itself, rather than by way of one that it needs.
void *os_library_symbol(SharedLibrary *library, const char *symbol);
bool os_is_function(const void *address);

// Work for a copy of this process, in which only the calling thread runs.
typedef struct IsolatedCall {
  void (*body)(void *context, void *record);
  void *context;
  void *record; // comes back as `body` left it, however that ended; no other change does
  size_t record_size;
  unsigned seconds; // after which it is stopped
  bool timed_out;
} IsolatedCall;

// Returns an errno if the copy could not be started.
int os_call_isolated(IsolatedCall *call);

#endif
