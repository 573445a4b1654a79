// The calls and callbacks that go through libffi.
#include "src/plugin/routine.h"

#include "runtime/base/random.h"

#include <limits.h>
#include <string.h>

// `types` must last as long as the result.
static ffi_cif *interface_new(Arena *arena, ffi_type *result, ffi_type **types, size_t count) {
  ffi_cif *interface = NEW(arena, ffi_cif, 1);
  // This fails only for a malformed structure or an unknown ABI, and we use neither.
  (void)ffi_prep_cif(interface, FFI_DEFAULT_ABI, (unsigned)count, result, types);
  return interface;
}

const Routine *routine_new(Arena *arena, Routine described) {
  static const size_t trailing[] = {[GIVES_NUMBER] = 0, [GIVES_PARTIALS] = 1, [GIVES_DRAW] = 2};
  const NativeArguments *arguments = &described.arguments;
  const size_t count = arguments->count + trailing[described.convention];
  ffi_type **types = NEW(arena, ffi_type *, count);
  for (size_t k = 0; k < count; k++)
    types[k] = k >= arguments->count  ? &ffi_type_pointer
               : arguments->is_int[k] ? &ffi_type_sint
                                      : &ffi_type_double;
  ffi_type *result = described.convention == GIVES_PARTIALS ? &ffi_type_void : &ffi_type_double;
  described.interface = interface_new(arena, result, types, count);
  return COPY(arena, Routine, &described, 1);
}

const char *routine_prototype(Arena *arena, const Routine *routine) {
  static const char *const trailing[] = {[GIVES_NUMBER] = "",
                                         [GIVES_PARTIALS] = ", double *partials",
                                         [GIVES_DRAW] =
                                             ", double (*uniform)(void *), void *stream"};
  const char *list = trailing[routine->convention];
  for (size_t k = routine->arguments.count; k-- > 0;)
    list = arena_format(arena, ", %s%s", routine->arguments.is_int[k] ? "int" : "double", list);
  return arena_format(arena, "%s %s(%s)", routine->convention == GIVES_PARTIALS ? "void" : "double",
                      routine->symbol, *list ? list + 2 : "void");
}

bool arguments_accept(const NativeArguments *arguments, const double *numbers) {
  for (size_t k = 0; k < arguments->count; k++)
    if (!domain_contains(arguments->domain[k], numbers[k]) ||
        (arguments->is_int[k] && numbers[k] > INT_MAX))
      return false;
  return true;
}

// `first` and `second` point to the trailing arguments.
static double call(const Routine *routine, const double *numbers, void *first, void *second) {
  double reals[MAX_ARGUMENTS], result = NAN;
  int wholes[MAX_ARGUMENTS];
  void *slots[MAX_ARGUMENTS + MAX_TRAILING];
  const size_t count = routine->arguments.count;
  for (size_t k = 0; k < count; k++) {
    if (routine->arguments.is_int[k]) {
      wholes[k] = (int)numbers[k];
      slots[k] = &wholes[k];
    } else {
      reals[k] = numbers[k];
      slots[k] = &reals[k];
    }
  }
  slots[count] = first;
  slots[count + 1] = second;
  ffi_call(routine->interface, routine->address, &result, slots);
  return result;
}

double routine_number(const Routine *routine, const double *numbers) {
  return call(routine, numbers, NULL, NULL);
}

void routine_partials(const Routine *routine, const double *numbers, double *partials) {
  (void)call(routine, numbers, &partials, NULL);
}

static double uniform_from(void *stream) {
  return random_uniform(stream);
}

double routine_draw(const Routine *routine, const double *numbers, gsl_rng *rng) {
  double (*uniform)(void *) = uniform_from;
  return call(routine, numbers, &uniform, &rng);
}

static double number_at(const Routine *routine, double *numbers, size_t k, double x) {
  numbers[k] = x;
  return arguments_accept(&routine->arguments, numbers) ? routine_number(routine, numbers) : NAN;
}

double routine_difference(const Routine *routine, const double *numbers, size_t k, double step) {
  const Domain domain = routine->arguments.domain[k];
  if (domain_is_discrete(domain)) return 0;
  double moved[MAX_ARGUMENTS];
  memcpy(moved, numbers, routine->arguments.count * sizeof *moved);
  const double x = numbers[k], room = fmin(x - domain_lower(domain), domain_upper(domain) - x);
  const double half = step * (room > 0 && isfinite(room) ? room : fmax(1, 1e-3 * fabs(x)));
  const double left = x - half, below = number_at(routine, moved, k, left);
  const double right = x + half, above = number_at(routine, moved, k, right);
  if (isfinite(above) && isfinite(below)) return (above - below) / (right - left);
  const double middle = number_at(routine, moved, k, x);
  return isfinite(above) ? (above - middle) / (right - x) : (middle - below) / (x - left);
}

Address callback_new(Arena *arena, CallbackBody body, void *context, ffi_type *const *types,
                     size_t type_count) {
  ffi_type **kept = COPY(arena, ffi_type *, types, type_count);
  ffi_cif *interface = interface_new(arena, kept[0], kept + 1, type_count - 1);
  void *code = NULL;
  ffi_closure *closure = ffi_closure_alloc(sizeof *closure, &code);
  if (!closure) arena_exhausted(arena);
  arena_defer(arena, ffi_closure_free, closure);
  if (ffi_prep_closure_loc(closure, interface, body, context, code) != FFI_OK)
    arena_exhausted(arena);
  return (Address)code;
}
