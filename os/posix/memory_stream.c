// Streams into memory, which POSIX provides.
#include "os/memory_stream.h"

#include <stdlib.h>

bool os_memory_stream_open(MemoryStream *memory) {
  *memory = (MemoryStream){0};
  memory->stream = open_memstream(&memory->text, &memory->size);
  return memory->stream;
}

bool os_memory_stream_flush(MemoryStream *memory) {
  return fflush(memory->stream) == 0 && !ferror(memory->stream);
}

void os_memory_stream_close(MemoryStream *memory) {
  if (memory->stream) (void)fclose(memory->stream);
  free(memory->text);
  *memory = (MemoryStream){0};
}
