// A table of a slow function on x >= 0 that is smooth in log x, such as a Bessel function.
//
// Each octave has eight polynomial pieces. A piece is fitted when first used, and depends only on
// its place. The error is about 1e-12 of the function's size nearby.
#ifndef TGM_MATH_INTERP_LOG1D_H
#define TGM_MATH_INTERP_LOG1D_H

#include "runtime/base/arena.h"

typedef double (*InterpolatedFunction)(double x, double parameter);

// It belongs to one thread.
typedef struct LogInterpolant LogInterpolant;
LogInterpolant *log_interpolant_new(Arena *arena, InterpolatedFunction exact);

// out[k] = f(x[k], parameter), and `out` may be `x`. A new parameter empties the table.
void log_interpolant_evaluate(LogInterpolant *interpolant, double parameter, size_t count,
                              const double *x, double *out);

#endif
