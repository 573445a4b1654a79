// Memory by ownership: everything allocated from an arena is freed with it.
//
// Allocation never returns NULL. When memory runs out, control leaves for the enclosing
// arena_scope, which frees everything and returns false. An arena and its children belong to one
// thread; another thread may read what they hold, and opens its own scope to allocate.
#ifndef TGM_BASE_ARENA_H
#define TGM_BASE_ARENA_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct Arena Arena;

// Runs `body` with a new arena, then frees it. False if memory ran out.
bool arena_scope(void (*body)(Arena *arena, void *context), void *context);

// An arena that is freed with `parent`, or earlier by arena_free.
Arena *arena_child(Arena *parent);
void arena_free(Arena *child);

// Calls `release(resource)` when the arena is freed, latest first: for what a library allocated.
void arena_defer(Arena *arena, void (*release)(void *resource), void *resource);

// Leaves for the enclosing scope: for a library that ran out of memory.
_Noreturn void arena_exhausted(Arena *arena);

void *arena_alloc(Arena *arena, size_t count, size_t size);
// `count` zeros, which start on a cache line if they fill one, so that no vector straddles two.
double *arena_lines(Arena *arena, size_t count);
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
void *arena_reserve(Arena *arena, void *items, size_t *capacity, size_t needed, size_t size);

char *arena_text(Arena *arena, const char *text, size_t length);
char *arena_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_vformat(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

// `count` zeroed values of `Type`.
#define NEW(arena, Type, count) ((Type *)arena_alloc(arena, count, sizeof(Type)))
#define COPY(arena, Type, items, count) ((Type *)arena_copy(arena, items, count, sizeof(Type)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// A growing array, empty when zeroed. PUSH may move `items`, and takes the same arena every time.
#define LIST(Type)                                                                                 \
  struct {                                                                                         \
    Type *items;                                                                                   \
    size_t count, capacity;                                                                        \
  }
#define PUSH(arena, list, ...)                                                                     \
  do {                                                                                             \
    const __typeof__(*(list).items) pushed_ = __VA_ARGS__;                                         \
    if ((list).count == (list).capacity)                                                           \
      (list).items =                                                                               \
          arena_reserve(arena, (list).items, &(list).capacity, (list).count + 1, sizeof pushed_);  \
    (list).items[(list).count++] = pushed_;                                                        \
  } while (0)

#endif
