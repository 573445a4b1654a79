// Formats a double m 2^e by rounding m 5^k 2^(e + k). That product is exact in 128 bits for every
// magnitude that is common; the rest go to printf.
#include "src/run/decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

// clang-format off
static const uint64_t power_of_five[] = {
    1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625,
    1220703125, 6103515625, 30517578125, 152587890625, 762939453125, 3814697265625, 19073486328125,
    95367431640625, 476837158203125, 2384185791015625, 11920928955078125, 59604644775390625,
    298023223876953125, 1490116119384765625, 7450580596923828125};
// clang-format on
enum { LARGEST_POWER = 27 };

// |value| is about `digits` 10^(exponent + 1 - their number).
typedef struct Decimal {
  uint64_t digits;
  int exponent;
} Decimal;

static bool find_digits(double value, int count, Decimal *decimal) {
#ifdef __SIZEOF_INT128__
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  const int binary = (int)(bits >> 52 & 0x7FF) - 1023;
  const uint64_t one = UINT64_C(1) << 52, mantissa = one | (bits & (one - 1));
  const uint64_t too_many = power_of_five[count] << count;
  // 78913 / 2^18 is log10(2): the first guess is right, or too small by one.
  for (decimal->exponent = binary * 78913 >> 18;; decimal->exponent++) {
    const int k = count - 1 - decimal->exponent, shift = 52 - binary - k;
    if (k < 0 || k > LARGEST_POWER || shift < 1 || shift > 127) return false;
    const __uint128_t scaled = (__uint128_t)mantissa * power_of_five[k];
    const __uint128_t half_to_even = ((__uint128_t)1 << (shift - 1)) - 1 + (scaled >> shift & 1);
    decimal->digits = (uint64_t)((scaled + half_to_even) >> shift);
    if (decimal->digits < too_many) return true;
  }
#else
  (void)value, (void)count, (void)decimal;
  return false;
#endif
}

static void spell_pair(char *out, uint32_t number) {
  static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                              "25262728293031323334353637383940414243444546474849"
                              "50515253545556575859606162636465666768697071727374"
                              "75767778798081828384858687888990919293949596979899";
  memcpy(out, pairs + 2 * (size_t)number, 2);
}

static inline void spell_eight(char *out, uint32_t number) {
  const uint32_t high = number / 10000, low = number % 10000;
  spell_pair(out, high / 100);
  spell_pair(out + 2, high % 100);
  spell_pair(out + 4, low / 100);
  spell_pair(out + 6, low % 100);
}

static char *copy(char *out, const char *text, int count) {
  memcpy(out, text, (size_t)count);
  return out + count;
}

// Copies more than it keeps, since a copy of a fixed size needs no call.
static char *copy_digits(char *out, const char *digits, int count) {
  memcpy(out, digits, EXACT_DIGITS);
  return out + count;
}

static char *lay_out(char *out, Decimal decimal, int count) {
  const uint64_t eight_digits = 100000000, high = decimal.digits / eight_digits;
  char spelled[2 * EXACT_DIGITS] = {(char)('0' + high / eight_digits)};
  spell_eight(spelled + 1, (uint32_t)(high % eight_digits));
  spell_eight(spelled + 9, (uint32_t)(decimal.digits % eight_digits));
  const char *digits = spelled + EXACT_DIGITS - count;
  while (count > 1 && digits[count - 1] == '0')
    count--;

  const bool scientific = decimal.exponent < -4;
  if (decimal.exponent < 0 && !scientific) {
    copy(out, "0.000", 5);
    return copy_digits(out + 1 - decimal.exponent, digits, count);
  }
  const int whole = scientific ? 1 : decimal.exponent + 1;
  out = copy_digits(out, digits, whole);
  if (count > whole) out = copy_digits(copy(out, ".", 1), digits + whole, count - whole);
  if (!scientific) return out;
  spell_pair(copy(out, "e-", 2), (uint32_t)-decimal.exponent);
  return out + 4;
}

// Counts, labels and the numbers of draws need no rounding.
static char *write_whole(char *out, uint32_t number) {
  char spelled[8 + EXACT_DIGITS] = {0};
  spell_eight(spelled, number);
  int zeros = 0;
  while (spelled[zeros] == '0')
    zeros++;
  return copy_digits(out, spelled + zeros, 8 - zeros);
}

char *write_decimal(char *out, double value, int digits) {
  if (isnan(value)) return copy(out, "NA", 2);
  if (value < 0) *out++ = '-';
  if (isinf(value)) return copy(out, "Inf", 3);
  if (value == 0) return copy(out, "0", 1);
  const double size = fabs(value);
  if (digits >= 8 && size < 1e8 && size == (uint32_t)size) return write_whole(out, (uint32_t)size);
  Decimal decimal;
  if (find_digits(value, digits, &decimal)) return lay_out(out, decimal, digits);
  return out + snprintf(out, DECIMAL_SIZE - 1, "%.*g", digits, size);
}
