// Open addressing, at most half full.
#include "src/text/names.h"

#include <string.h>
#include <xxhash.h>

typedef struct NameSlot {
  const char *name;
  Index position;
} NameSlot;

static NameSlot *slot_for(const NameTable *table, const char *name) {
  size_t at = XXH3_64bits(name, strlen(name)) & (table->capacity - 1);
  while (table->slots[at].name && strcmp(table->slots[at].name, name) != 0)
    at = (at + 1) & (table->capacity - 1);
  return &table->slots[at];
}

Index names_find(const NameTable *table, const char *name) {
  const NameSlot *slot = table->count > 0 ? slot_for(table, name) : NULL;
  return slot && slot->name ? slot->position : NO_INDEX;
}

void names_set(Arena *arena, NameTable *table, const char *name, size_t position) {
  if (2 * (table->count + 1) > table->capacity) {
    const NameTable old = *table;
    table->capacity = old.capacity ? 2 * old.capacity : 4;
    table->slots = NEW(arena, NameSlot, table->capacity);
    for (size_t i = 0; i < old.capacity; i++)
      if (old.slots[i].name) *slot_for(table, old.slots[i].name) = old.slots[i];
  }
  NameSlot *slot = slot_for(table, name);
  table->count += !slot->name;
  *slot = (NameSlot){name, (Index)position};
}
