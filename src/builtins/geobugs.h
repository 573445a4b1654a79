// What the CAR and the kriging distributions of GeoBUGS share.
#ifndef TGM_BUILTINS_GEOBUGS_H
#define TGM_BUILTINS_GEOBUGS_H

#include "src/builtins/builtin.h"
#include "src/builtins/law.h"

// One number above 0, the argument `name` of the call.
const Value *geobugs_positive(const Call *call, const Value *value, const char *name);
// 1 / sqrt(tau)
const Value *geobugs_sd(const Call *call, const Value *tau);
// The law of a field over positions 1 to `size`. `mean` may be NULL.
const Value *geobugs_field(const Call *call, const StructureValue *laid, size_t size,
                           const Value *sd, const Value *mean);

#endif
