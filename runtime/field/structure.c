// The registry of structures. Each is defined in the file of its name.
#include "runtime/field/structure.h"

#include <string.h>

#define STRUCTURES(X)                                                                              \
  X(iid)                                                                                           \
  X(car)                                                                                           \
  X(icar)                                                                                          \
  X(leroux)                                                                                        \
  X(sar)                                                                                           \
  X(ar1)                                                                                           \
  X(rw1)                                                                                           \
  X(rw2)                                                                                           \
  X(correlated)                                                                                    \
  X(mcar)                                                                                          \
  X(mcar_jin)                                                                                      \
  X(mcar_sain)                                                                                     \
  X(mcar_macnab)                                                                                   \
  X(st_car)

#define DECLARE(name) extern const Structure name##_structure;
#define ADDRESS(name) &name##_structure,

STRUCTURES(DECLARE)
static const Structure *const registry[] = {STRUCTURES(ADDRESS)};

size_t structure_count(void) {
  return COUNT_OF(registry);
}

const Structure *structure_at(size_t position) {
  return registry[position];
}

const Structure *structure_named(const char *name) {
  for (size_t k = 0; k < COUNT_OF(registry); k++)
    if (strcmp(registry[k]->name, name) == 0) return registry[k];
  return NULL;
}
