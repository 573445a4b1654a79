// Saves values to bytes, or loads them back, through the same calls: so one function does both for
// a type, and the two cannot drift apart. The bytes suit only the program that wrote them.
#ifndef TGM_BASE_ARCHIVE_H
#define TGM_BASE_ARCHIVE_H

#include "runtime/base/arena.h"

#include <stdint.h>

typedef struct Archive {
  bool loading;
  bool failed; // the bytes do not fit what is asked of them; nothing more is loaded
  Arena *arena;
  LIST(unsigned char) saved;
  const unsigned char *next; // to be loaded
  size_t left;
} Archive;

Archive archive_for_saving(Arena *arena);
Archive archive_for_loading(const unsigned char *bytes, size_t size);

// Whether the bytes were loaded, and to their end.
bool archive_is_spent(const Archive *archive);

void archive_bytes(Archive *archive, void *bytes, size_t size);
void archive_doubles(Archive *archive, size_t count, double *values);
// For a number, an array or a struct that holds no pointer.
#define ARCHIVE(archive, object) archive_bytes(archive, &(object), sizeof(object))

// Loading fails on a count above `most`.
void archive_count(Archive *archive, size_t *count, size_t most);
// Loading fails unless the same number was saved.
void archive_expect(Archive *archive, uint64_t number);

#endif
