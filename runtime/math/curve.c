// Finds a piece from the leading bits of x, and the place within it from the rest.
#include "runtime/math/curve.h"

#include "runtime/base/simd.h"
#include "runtime/math/chebyshev.h"

#include <stdint.h>
#include <string.h>

// The table runs from 2^-REACH to 2^REACH, and the exact function serves outside it.
enum { TERMS = 8, PIECE_BITS = 3, REACH = 32, PIECES = 2 * REACH << PIECE_BITS };
enum { PLACE_BITS = 52 - PIECE_BITS, FIRST_PIECE = (1023 - REACH) << PIECE_BITS };

struct Curve {
  CurveFunction exact;
  double parameter, at_zero;
  bool fitted[PIECES];
  double powers[PIECES][TERMS]; // of a t that runs from -1 to 1 across the piece
};

typedef union Bits {
  double value;
  uint64_t bits;
} Bits;

Curve *curve_new(Arena *arena, CurveFunction exact) {
  Curve *curve = NEW(arena, Curve, 1);
  curve->exact = exact;
  curve->parameter = NAN;
  return curve;
}

static double piece_start(uint64_t piece) {
  return (Bits){.bits = (piece + FIRST_PIECE) << PLACE_BITS}.value;
}

static void fit_piece(Curve *curve, uint64_t piece) {
  const double from = piece_start(piece), half = (piece_start(piece + 1) - from) / 2;
  double series[TERMS];
  for (size_t k = 0; k < TERMS; k++)
    series[k] = curve->exact(from + half * (1 + chebyshev_node(k, TERMS)), curve->parameter);
  chebyshev_fit(&(Chebyshev){1, TERMS, series});

  // basis[k] holds the powers in T_k = 2 t T_(k-1) - T_(k-2).
  double basis[TERMS][TERMS] = {{1}, {0, 1}}, *powers = curve->powers[piece];
  for (size_t j = 0; j < TERMS; j++) {
    powers[j] = 0;
    for (size_t k = 0; k < TERMS; k++) {
      if (k > 1) basis[k][j] = (j > 0 ? 2 * basis[k - 1][j - 1] : 0) - basis[k - 2][j];
      powers[j] += series[k] * basis[k][j];
    }
  }
  curve->fitted[piece] = true;
}

VECTORISED void curve_evaluate(Curve *curve, double parameter, size_t count, const double *x,
                               double *out) {
  if (parameter != curve->parameter) {
    memset(curve->fitted, 0, sizeof curve->fitted);
    curve->parameter = parameter;
    curve->at_zero = curve->exact(0, parameter);
  }
  for (size_t k = 0; k < count; k++) {
    const uint64_t bits = (Bits){x[k]}.bits, piece = (bits >> PLACE_BITS) - FIRST_PIECE;
    if (piece >= PIECES) {
      out[k] = bits == 0 ? curve->at_zero : curve->exact(x[k], parameter);
      continue;
    }
    if (!curve->fitted[piece]) fit_piece(curve, piece);
    // The bits that remain, under the exponent of 2, make a number from 2 to 4.
    const uint64_t place = bits << (64 - PLACE_BITS) >> 12;
    const double t = (Bits){.bits = place | (Bits){2}.bits}.value - 3, square = t * t;
    const double *c = curve->powers[piece];
    out[k] = c[0] + t * c[1] + square * (c[2] + t * c[3]) +
             square * square * (c[4] + t * c[5] + square * (c[6] + t * c[7]));
  }
}
