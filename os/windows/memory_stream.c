// Windows' C library has streams only on files. These are on a temporary one, which the system
// keeps in its cache, and deletes however the process ends.
#include "os/memory_stream.h"

#include "os/files.h"
#include "os/windows/win32.h"

#include <io.h>
#include <stdlib.h>

bool os_memory_stream_open(MemoryStream *memory) {
  *memory = (MemoryStream){0};
  wchar_t folder[MAX_PATH + 1], path[MAX_PATH];
  if (!GetTempPathW(MAX_PATH + 1, folder) || !GetTempFileNameW(folder, L"tgm", 0, path))
    return false;
  HANDLE handle = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, 0, NULL, CREATE_ALWAYS,
                              FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL);
  if (handle == INVALID_HANDLE_VALUE) return false;
  OpenFile file = {descriptor_of(handle)};
  if (file.descriptor >= 0) memory->stream = _fdopen(file.descriptor, "wb");
  if (!memory->stream) os_close(&file);
  return memory->stream;
}

// Reading to the end leaves the file's position there, where the stream expects it.
bool os_memory_stream_flush(MemoryStream *memory) {
  const OpenFile file = {_fileno(memory->stream)};
  uint64_t size;
  if (fflush(memory->stream) != 0 || ferror(memory->stream) || os_size(file, &size) != 0)
    return false;
  char *text = realloc(memory->text, size + 1);
  if (!text) return false;
  memory->text = text;
  if (os_read_at(file, memory->size, text + memory->size, size - memory->size) != 0) return false;
  memory->size = size;
  text[size] = '\0';
  return true;
}

void os_memory_stream_close(MemoryStream *memory) {
  if (memory->stream) (void)fclose(memory->stream);
  free(memory->text);
  *memory = (MemoryStream){0};
}
