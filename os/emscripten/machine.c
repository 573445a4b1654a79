// The machine as WebAssembly sees it: one processor, and the host's clocks and randomness.
#include "os/machine.h"

#include "os/emscripten/host.h"
#include "os/emscripten/interrupts.h"

#include <stdio.h>

size_t os_processor_count(void) {
  return 1;
}

void os_prefer_huge_pages(void *block, size_t size) {
  (void)block, (void)size;
}

double os_elapsed_seconds(void) {
  poll_interrupts();
  return host_elapsed_seconds();
}

double os_cpu_seconds(void) {
  return host_cpu_seconds();
}

uint64_t os_random_bits(void) {
  uint64_t bits;
  host_random(&bits, sizeof bits);
  return bits;
}

Platform os_platform(void) {
  Platform platform = {.processor = "wasm32"};
  (void)snprintf(platform.c_library, sizeof platform.c_library, "Emscripten %d.%d.%d",
                 __EMSCRIPTEN_major__, __EMSCRIPTEN_minor__, __EMSCRIPTEN_tiny__);
  return platform;
}
