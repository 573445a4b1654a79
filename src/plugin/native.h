// A plug-in's function or distribution, in the forms that the runtime calls.
#ifndef TGM_PLUGIN_NATIVE_H
#define TGM_PLUGIN_NATIVE_H

#include "src/plugin/routine.h"

// A function has only the first two. A distribution's value is its log density.
typedef enum RoutineKind {
  ROUTINE_VALUE,
  ROUTINE_GRADIENT,
  ROUTINE_CDF,
  ROUTINE_SURVIVAL,
  ROUTINE_QUANTILE,
  ROUTINE_DRAW,
  ROUTINE_MEAN,
  ROUTINE_COUNT,
} RoutineKind;

// NULL where the declaration gives none.
typedef struct Routines {
  const Routine *of[ROUTINE_COUNT];
} Routines;

typedef struct NativeFunction {
  Routines routines;
  Kernel kernel;
} NativeFunction;

// Gives NaN, and calls nothing, where an argument is outside its domain.
const NativeFunction *native_function(Arena *arena, const Routines *routines);

// `described` has the name, the parameters and the support. A quantile, a draw or a mean that is
// not given comes from the CDF.
const Distribution *native_distribution(Arena *arena, const Routines *routines,
                                        Distribution described);

// Lane i of a kernel, whose inputs are `numbers` and are in their domains.
void native_lane(const Routines *routines, const double *numbers, const Lanes *lanes, size_t i);
// The same where they are not.
void lane_undefined(const Lanes *lanes, size_t i, size_t arity, double value);

#endif
