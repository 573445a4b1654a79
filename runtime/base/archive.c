// Serialises values end to end, as they lie in memory.
#include "runtime/base/archive.h"

#include <string.h>

Archive archive_for_saving(Arena *arena) {
  return (Archive){.arena = arena};
}

Archive archive_for_loading(const unsigned char *bytes, size_t size) {
  return (Archive){.loading = true, .next = bytes, .left = size};
}

bool archive_is_spent(const Archive *archive) {
  return !archive->failed && archive->left == 0;
}

void archive_bytes(Archive *archive, void *bytes, size_t size) {
  if (archive->loading && size > archive->left) archive->failed = true;
  if (archive->failed || size == 0) return;
  if (archive->loading) {
    memcpy(bytes, archive->next, size);
    archive->next += size;
    archive->left -= size;
    return;
  }
  archive->saved.items = arena_reserve(archive->arena, archive->saved.items,
                                       &archive->saved.capacity, archive->saved.count + size, 1);
  memcpy(archive->saved.items + archive->saved.count, bytes, size);
  archive->saved.count += size;
}

void archive_doubles(Archive *archive, size_t count, double *values) {
  archive_bytes(archive, values, count * sizeof *values);
}

void archive_count(Archive *archive, size_t *count, size_t most) {
  size_t stored = *count;
  ARCHIVE(archive, stored);
  if (archive->loading && stored > most) archive->failed = true;
  if (!archive->failed) *count = stored;
}

void archive_expect(Archive *archive, uint64_t number) {
  uint64_t stored = number;
  ARCHIVE(archive, stored);
  if (stored != number) archive->failed = true;
}
