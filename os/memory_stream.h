// A stream whose output is kept in memory.
#ifndef TGM_OS_MEMORY_STREAM_H
#define TGM_OS_MEMORY_STREAM_H

#include <stdbool.h>
#include <stdio.h>

// It must not move while it is open.
typedef struct MemoryStream {
  FILE *stream;
  char *text; // ended by a zero
  size_t size;
} MemoryStream;

// Each returns false if memory ran out.
bool os_memory_stream_open(MemoryStream *memory);
// Makes `text` and `size` hold all that has been written, until more is.
bool os_memory_stream_flush(MemoryStream *memory);

// Frees the text too. Harmless if it is zeroed, or closed already.
void os_memory_stream_close(MemoryStream *memory);

#endif
