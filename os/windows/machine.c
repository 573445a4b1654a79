// Asks Windows about the machine.
#define _CRT_RAND_S // NOLINT: declares rand_s
#include "os/machine.h"

#include "os/windows/win32.h"

#include <stdlib.h>

size_t os_processor_count(void) {
  DWORD_PTR allowed = 0, all;
  (void)GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
  // A process that spans several groups of 64 processors has no mask.
  const size_t count = allowed ? (size_t)__builtin_popcountll(allowed)
                               : GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
  return count > 0 ? count : 1;
}

void os_prefer_huge_pages(void *block, size_t size) {
  (void)block, (void)size;
}

double os_elapsed_seconds(void) {
  LARGE_INTEGER ticks, frequency;
  (void)QueryPerformanceCounter(&ticks);
  (void)QueryPerformanceFrequency(&frequency);
  return (double)ticks.QuadPart / (double)frequency.QuadPart;
}

double os_cpu_seconds(void) {
  FILETIME began, ended, kernel, user;
  if (!GetProcessTimes(GetCurrentProcess(), &began, &ended, &kernel, &user)) return 0;
  return seconds_of(kernel) + seconds_of(user);
}

uint64_t os_random_bits(void) {
  unsigned high, low;
  if (rand_s(&high) == 0 && rand_s(&low) == 0) return (uint64_t)high << 32U | low;
  return (uint64_t)(1e9 * os_elapsed_seconds()) * 7919 + GetCurrentProcessId();
}

Platform os_platform(void) {
  return (Platform){"x86_64", "MinGW-w64 " __MINGW64_VERSION_STR};
}
