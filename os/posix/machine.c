// Asks a POSIX system about the machine, using more than POSIX wherever it is there.
#include "os/posix/extensions.h"

#include "os/machine.h"

#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

size_t os_processor_count(void) {
#if defined(__linux__) && defined(CPU_COUNT)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return (size_t)CPU_COUNT(&allowed);
#endif
  const long count = sysconf(_SC_NPROCESSORS_ONLN);
  return count > 0 ? (size_t)count : 1;
}

// The advice covers whole pages, since realloc cannot move a mapping that it has split.
void os_prefer_huge_pages(void *block, size_t size) {
#if defined(__linux__) && defined(MADV_HUGEPAGE)
  const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
  (void)madvise((char *)block - lead, lead + size, MADV_HUGEPAGE);
#else
  (void)block, (void)size;
#endif
}

static double clock_seconds(clockid_t clock) {
  struct timespec now = {0};
  (void)clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double os_elapsed_seconds(void) {
  return clock_seconds(CLOCK_MONOTONIC);
}

double os_cpu_seconds(void) {
  return clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
}

uint64_t os_random_bits(void) {
  uint64_t bits;
  if (getentropy(&bits, sizeof bits) == 0) return bits;
  return (uint64_t)(1e9 * clock_seconds(CLOCK_REALTIME)) * 7919 + (uint64_t)getpid();
}

Platform os_platform(void) {
  struct utsname system = {0};
  (void)uname(&system);
  Platform platform;
  (void)snprintf(platform.processor, sizeof platform.processor, "%.64s", system.machine);
#ifdef __GLIBC__
  (void)confstr(_CS_GNU_LIBC_VERSION, platform.c_library, sizeof platform.c_library);
#else
  (void)snprintf(platform.c_library, sizeof platform.c_library, "%.32s %.32s", system.sysname,
                 system.release);
#endif
  return platform;
}
