// Fits and evaluates the interpolant's pieces. The leading bits of x name a piece, and the rest
// give the place within it.
#include "runtime/math/interp_log1d.h"

#include "runtime/base/simd.h"
#include "runtime/math/chebyshev.h"

#include <stdint.h>
#include <string.h>

// The table runs from 2^-REACH to 2^REACH, and the exact function serves outside it.
enum { TERMS = 8, PIECE_BITS = 3, REACH = 32, PIECES = 2 * REACH << PIECE_BITS };
enum { PLACE_BITS = 52 - PIECE_BITS, FIRST_PIECE = (1023 - REACH) << PIECE_BITS };

struct LogInterpolant {
  InterpolatedFunction exact;
  double parameter, at_zero;
  bool fitted[PIECES];
  double powers[PIECES][TERMS]; // of a t that runs from -1 to 1 across the piece
};

typedef union Bits {
  double value;
  uint64_t bits;
} Bits;

LogInterpolant *log_interpolant_new(Arena *arena, InterpolatedFunction exact) {
  LogInterpolant *interpolant = NEW(arena, LogInterpolant, 1);
  interpolant->exact = exact;
  interpolant->parameter = NAN;
  return interpolant;
}

static double piece_start(uint64_t piece) {
  return (Bits){.bits = (piece + FIRST_PIECE) << PLACE_BITS}.value;
}

static void fit_piece(LogInterpolant *interpolant, uint64_t piece) {
  const double from = piece_start(piece), half = (piece_start(piece + 1) - from) / 2;
  double series[TERMS];
  for (size_t k = 0; k < TERMS; k++)
    series[k] =
        interpolant->exact(from + half * (1 + chebyshev_node(k, TERMS)), interpolant->parameter);
  chebyshev_fit(&(Chebyshev){1, TERMS, series});

  // basis[k] holds the powers in T_k = 2 t T_(k-1) - T_(k-2).
  double basis[TERMS][TERMS] = {{1}, {0, 1}}, *powers = interpolant->powers[piece];
  for (size_t j = 0; j < TERMS; j++) {
    powers[j] = 0;
    for (size_t k = 0; k < TERMS; k++) {
      if (k > 1) basis[k][j] = (j > 0 ? 2 * basis[k - 1][j - 1] : 0) - basis[k - 2][j];
      powers[j] += series[k] * basis[k][j];
    }
  }
  interpolant->fitted[piece] = true;
}

VECTORISED void log_interpolant_evaluate(LogInterpolant *interpolant, double parameter,
                                         size_t count, const double *x, double *out) {
  if (parameter != interpolant->parameter) {
    memset(interpolant->fitted, 0, sizeof interpolant->fitted);
    interpolant->parameter = parameter;
    interpolant->at_zero = interpolant->exact(0, parameter);
  }
  for (size_t k = 0; k < count; k++) {
    const uint64_t bits = (Bits){x[k]}.bits, piece = (bits >> PLACE_BITS) - FIRST_PIECE;
    if (piece >= PIECES) {
      out[k] = bits == 0 ? interpolant->at_zero : interpolant->exact(x[k], parameter);
      continue;
    }
    if (!interpolant->fitted[piece]) fit_piece(interpolant, piece);
    // The bits that remain, under the exponent of 2, make a number from 2 to 4.
    const uint64_t place = bits << (64 - PLACE_BITS) >> 12;
    const double t = (Bits){.bits = place | (Bits){2}.bits}.value - 3, square = t * t;
    const double *c = interpolant->powers[piece];
    out[k] = c[0] + t * c[1] + square * (c[2] + t * c[3]) +
             square * square * (c[4] + t * c[5] + square * (c[6] + t * c[7]));
  }
}
