// Calls a C function whose arguments are known only at run time, and makes callbacks with a
// context.
#ifndef TGM_PLUGIN_ROUTINE_H
#define TGM_PLUGIN_ROUTINE_H

#include "runtime/dist/distribution.h"
#include "src/plugin/libraries.h"

#include <ffi.h>

enum { MAX_ARGUMENTS = KERNEL_MAX_INPUTS, MAX_TRAILING = 2 };

// The numbers that a function takes. Each is a double, unless it is an int.
typedef struct NativeArguments {
  size_t count;
  Domain domain[MAX_ARGUMENTS];
  bool is_int[MAX_ARGUMENTS];
} NativeArguments;

// What follows the numbers.
typedef enum Convention {
  GIVES_NUMBER,   // double f(numbers)
  GIVES_PARTIALS, // void f(numbers, double *partials)
  GIVES_DRAW,     // double f(numbers, double (*uniform)(void *), void *stream)
} Convention;

typedef struct Routine {
  const char *symbol;
  Span span;
  Address address;
  NativeArguments arguments;
  Convention convention;
  ffi_cif *interface;
} Routine;

const Routine *routine_new(Arena *arena, Routine described);
// "double f(double, int)"
const char *routine_prototype(Arena *arena, const Routine *routine);

// Whether each number is in its domain, and fits its type. The calls below require it.
bool arguments_accept(const NativeArguments *arguments, const double *numbers);

double routine_number(const Routine *routine, const double *numbers);
void routine_partials(const Routine *routine, const double *numbers, double *partials);
double routine_draw(const Routine *routine, const double *numbers, gsl_rng *rng);

// The central difference in number k, over `step` of its scale; 0 if that is a whole number.
double routine_difference(const Routine *routine, const double *numbers, size_t k, double step);

// A C function with the types given, the result's first, that calls `body` with `context`. It lasts
// as long as the arena.
typedef void (*CallbackBody)(ffi_cif *interface, void *result, void **arguments, void *context);
Address callback_new(Arena *arena, CallbackBody body, void *context, ffi_type *const *types,
                     size_t type_count);

#endif
