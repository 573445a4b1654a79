// The machine's processors, memory, clocks and randomness.
#ifndef TGM_OS_MACHINE_H
#define TGM_OS_MACHINE_H

#include <stddef.h>
#include <stdint.h>

// Those that this process may use: on a cluster, the job's and not the node's. At least 1.
size_t os_processor_count(void);

// Advice that a large block from malloc is about to be filled.
void os_prefer_huge_pages(void *block, size_t size);

double os_elapsed_seconds(void); // since some fixed moment; it never goes back
double os_cpu_seconds(void);     // of all this process's threads

// Different at each call, and in each process.
uint64_t os_random_bits(void);

// What decides how the mathematical functions round: "x86_64" and "glibc 2.36".
typedef struct Platform {
  char processor[72], c_library[72];
} Platform;

Platform os_platform(void);

#endif
