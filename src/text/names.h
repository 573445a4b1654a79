// A hash table from names to positions in some list.
#ifndef TGM_TEXT_NAMES_H
#define TGM_TEXT_NAMES_H

#include "runtime/base/index.h"

// Empty when zeroed.
typedef struct NameTable {
  struct NameSlot *slots;
  size_t count, capacity;
} NameTable;

Index names_find(const NameTable *table, const char *name); // or NO_INDEX
// The name is not copied.
void names_set(Arena *arena, NameTable *table, const char *name, size_t position);

#endif
