// The type of a stored position: 32 bits, so that index arrays cost half as much cache as values.
#ifndef TGM_BASE_INDEX_H
#define TGM_BASE_INDEX_H

#include "runtime/base/arena.h"

#include <stdint.h>

typedef uint32_t Index;
typedef LIST(Index) IndexList;

#define NO_INDEX UINT32_MAX

#endif
