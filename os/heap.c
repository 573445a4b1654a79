// In a virtual machine a page fault can take 10 microseconds, and the faults of a small model's run
// then take longer than its summaries. So the heap begins on huge pages, and keeps what is freed.
#include "os/heap.h"

#include "os/machine.h"

#include <stdlib.h>

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

enum { HUGE_PAGE = 2 << 20, RESERVE = 4 * HUGE_PAGE };

// Once glibc has freed a mapped block, it serves smaller ones from its heap, and lets twice that
// much lie free there. Asking for the same by mallopt would stop those limits from rising further.
void os_prepare_heap(void) {
  static void *volatile block; // volatile, or the compiler would drop these calls
  block = malloc(RESERVE + HUGE_PAGE);
  free(block);
  block = malloc(RESERVE);
  if (!block) return;
  os_prefer_huge_pages(block, RESERVE);
  // What lies before the first huge page stays taken, and so is never touched.
  block = realloc(block, HUGE_PAGE - (uintptr_t)block % HUGE_PAGE);
}

#else

void os_prepare_heap(void) {}

#endif
