// Arenas as rings of separate allocations, so that ASan sees the bounds of each.
#include "runtime/base/arena.h"

#include "os/machine.h"
#include "runtime/base/team.h"

#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Header {
  _Alignas(max_align_t) struct Header *older;
  struct Header *newer;
  void (*release)(void *resource);
  void *resource;
} Header;

struct Arena {
  Header ring;
  jmp_buf *escape;
  Team *team;
};

static Header *header_of(void *items) {
  return (Header *)items - 1;
}

static void link_between_neighbours(Header *header) {
  header->older->newer = header;
  header->newer->older = header;
}

static void release_block(Header *header) {
  header->older->newer = header->newer;
  header->newer->older = header->older;
  if (header->release) header->release(header->resource);
  free(header);
}

static void release_contents(void *resource) {
  Arena *arena = resource;
  for (Header *header = arena->ring.older, *older; header != &arena->ring; header = older) {
    older = header->older;
    release_block(header);
  }
}

static void open_arena(Arena *arena, jmp_buf *escape, Team *team) {
  arena->ring.older = arena->ring.newer = &arena->ring;
  arena->escape = escape;
  arena->team = team;
}

// Apart from arena_scope, so that no local variable changes between setjmp and longjmp.
static bool run_guarded(Arena *arena, void (*body)(Arena *, void *), void *context) {
  if (setjmp(*arena->escape)) return false;
  body(arena, context);
  return true;
}

bool arena_scope(void (*body)(Arena *arena, void *context), void *context) {
  jmp_buf escape;
  Arena arena;
  open_arena(&arena, &escape, NULL);
  const bool finished = run_guarded(&arena, body, context);
  release_contents(&arena);
  return finished;
}

_Noreturn void arena_exhausted(Arena *arena) {
  longjmp(*arena->escape, 1);
}

static size_t block_size(Arena *arena, size_t count, size_t size) {
  if (size != 0 && count > (PTRDIFF_MAX - sizeof(Header)) / size) arena_exhausted(arena);
  return sizeof(Header) + count * size;
}

// Faulting in small pages can cost more than the work that fills them.
static void prefer_huge_pages(Header *block, size_t size) {
  enum { WORTHWHILE = 4 << 20 };
  if (size >= WORTHWHILE) os_prefer_huge_pages(block, size);
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
  const size_t bytes = block_size(arena, count, size);
  Header *header = calloc(1, bytes);
  if (!header) arena_exhausted(arena);
  prefer_huge_pages(header, bytes);
  header->older = arena->ring.older;
  header->newer = &arena->ring;
  link_between_neighbours(header);
  return header + 1;
}

double *arena_lines(Arena *arena, size_t count) {
  const size_t line = 64, per_line = line / sizeof(double);
  if (count < per_line || count > SIZE_MAX - per_line) return NEW(arena, double, count);
  double *values = NEW(arena, double, count + per_line);
  return values + (line - (uintptr_t)values % line) / sizeof(double);
}

Arena *arena_child(Arena *parent) {
  Arena *child = NEW(parent, Arena, 1);
  open_arena(child, parent->escape, parent->team);
  header_of(child)->release = release_contents;
  header_of(child)->resource = child;
  return child;
}

void arena_free(Arena *child) {
  release_block(header_of(child));
}

void arena_set_team(Arena *arena, Team *team) {
  arena->team = team;
}

Team *arena_team(const Arena *arena) {
  return arena->team;
}

void arena_defer(Arena *arena, void (*release)(void *resource), void *resource) {
  Header *header = header_of(arena_alloc(arena, 0, 0));
  header->release = release;
  header->resource = resource;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
  void *copy = arena_alloc(arena, count, size);
  if (count > 0) memcpy(copy, items, count * size);
  return copy;
}

void *arena_reserve(Arena *arena, void *items, size_t *capacity, size_t needed, size_t size) {
  if (items && needed <= *capacity) return items;
  *capacity = needed > 2 * *capacity + 4 ? needed : 2 * *capacity + 4;
  if (!items) return arena_alloc(arena, *capacity, size);
  const size_t bytes = block_size(arena, *capacity, size);
  Header *moved = realloc(header_of(items), bytes);
  if (!moved) arena_exhausted(arena);
  prefer_huge_pages(moved, bytes);
  link_between_neighbours(moved);
  return moved + 1;
}

char *arena_text(Arena *arena, const char *text, size_t length) {
  char *copy = NEW(arena, char, length + 1);
  if (length > 0) memcpy(copy, text, length);
  return copy;
}

char *arena_vformat(Arena *arena, const char *format, va_list arguments) {
  va_list measured;
  va_copy(measured, arguments);
  const int length = vsnprintf(NULL, 0, format, measured);
  va_end(measured);
  if (length < 0) arena_exhausted(arena);
  char *text = NEW(arena, char, (size_t)length + 1);
  (void)vsnprintf(text, (size_t)length + 1, format, arguments);
  return text;
}

char *arena_format(Arena *arena, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = arena_vformat(arena, format, arguments);
  va_end(arguments);
  return text;
}
