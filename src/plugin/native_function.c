// A plug-in's function as a kernel.
#include "src/plugin/native.h"

// The cube root of the rounding error, which is where a central difference errs least.
static const double STEP = 6e-6;

void lane_undefined(const Lanes *lanes, size_t i, size_t arity, double value) {
  lanes->out[i] = value;
  for (size_t k = 0; k < arity; k++)
    if (lanes->wanted >> k & 1) lanes->partial[k][i] = 0;
}

void native_lane(const Routines *routines, const double *numbers, const Lanes *lanes, size_t i) {
  const Routine *value = routines->of[ROUTINE_VALUE], *gradient = routines->of[ROUTINE_GRADIENT];
  const size_t arity = value->arguments.count;
  const double result = routine_number(value, numbers);
  if (!lanes->wanted || !isfinite(result)) {
    lane_undefined(lanes, i, arity, result);
    return;
  }
  lanes->out[i] = result;
  double partials[MAX_ARGUMENTS] = {0};
  if (gradient) routine_partials(gradient, numbers, partials);
  for (size_t k = 0; k < arity; k++)
    if (lanes->wanted >> k & 1)
      lanes->partial[k][i] = gradient ? partials[k] : routine_difference(value, numbers, k, STEP);
}

static void run_kernel(ffi_cif *interface, void *result, void **arguments, void *context) {
  (void)interface, (void)result;
  const Routines *routines = context;
  const NativeArguments *taken = &routines->of[ROUTINE_VALUE]->arguments;
  const Lanes *lanes = *(const Lanes **)arguments[0];
  for (size_t i = 0; i < lanes->count; i++) {
    double numbers[MAX_ARGUMENTS];
    for (size_t k = 0; k < taken->count; k++)
      numbers[k] = lanes->in[k][i];
    if (arguments_accept(taken, numbers))
      native_lane(routines, numbers, lanes, i);
    else
      lane_undefined(lanes, i, taken->count, NAN);
  }
}

const NativeFunction *native_function(Arena *arena, const Routines *routines) {
  NativeFunction *function = NEW(arena, NativeFunction, 1);
  ffi_type *const types[] = {&ffi_type_void, &ffi_type_pointer};
  function->routines = *routines;
  function->kernel =
      (Kernel)callback_new(arena, run_kernel, &function->routines, types, COUNT_OF(types));
  return function;
}
