// Shared libraries by dlopen, and isolation by fork. dlsym also searches a library's dependencies,
// so each address is traced to the file that holds it.
#include "os/posix/extensions.h"

#include "os/native_code.h"

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <link.h>
#endif

SharedLibrary *os_library_load(const char *path, const char **fault) {
  SharedLibrary *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) *fault = dlerror();
  return library;
}

bool os_is_c_library(SharedLibrary *library) {
  return os_library_symbol(library, "execve");
}

void *os_library_symbol(SharedLibrary *library, const char *symbol) {
  void *address = dlsym(library, symbol);
  Dl_info place;
  if (!address || !dladdr(address, &place)) return NULL;
  void *holder = dlopen(place.dli_fname, RTLD_LAZY | RTLD_LOCAL | RTLD_NOLOAD);
  if (holder) (void)dlclose(holder);
  return holder == library ? address : NULL;
}

// Only glibc says. Elsewhere a variable is found out on trial, when calling it crashes.
bool os_is_function(const void *address) {
#ifdef __GLIBC__
  void *found = NULL;
  Dl_info place;
  (void)dladdr1(address, &place, &found, RTLD_DL_SYMENT);
  // An IFUNC symbol, which picks its code by processor, resolves to an address with no symbol.
  const ElfW(Sym) *entry = found;
  return !entry || ELF64_ST_TYPE(entry->st_info) == STT_FUNC ||
         ELF64_ST_TYPE(entry->st_info) == STT_GNU_IFUNC;
#else
  return address;
#endif
}

_Noreturn static void be_child(const IsolatedCall *call, void *record) {
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0});
  (void)signal(SIGSEGV, SIG_DFL); // a sanitizer would report the crash as ours
  (void)alarm(call->seconds);
  call->body(call->context, record);
  _exit(0);
}

int os_call_isolated(IsolatedCall *call) {
  void *record =
      mmap(NULL, call->record_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (record == MAP_FAILED) return errno;
  memcpy(record, call->record, call->record_size);
  (void)fflush(NULL); // or a body that calls exit would print our output a second time
  const pid_t child = fork();
  if (child == 0) be_child(call, record);
  const int error = child < 0 ? errno : 0;
  int status = 0;
  while (!error && waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  call->timed_out = WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM;
  memcpy(call->record, record, call->record_size);
  (void)munmap(record, call->record_size);
  return error;
}
