// Checks a number's form, and converts it with correct rounding.
#include "src/text/number.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 15 };

static int read_digits(const char **at, uint64_t *digits) {
  int count = 0;
  for (; **at >= '0' && **at <= '9'; ++*at, count++)
    *digits = *digits * 10 + (uint64_t)(**at - '0');
  return count;
}

bool number_parse(const char *text, double *value) {
  static const double powers[EXACT_DIGITS + 1] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const char *at = text + (*text == '-' || *text == '+');
  uint64_t digits = 0;
  const int whole = read_digits(&at, &digits);
  int decimals = 0;
  if (*at == '.') {
    at++;
    decimals = read_digits(&at, &digits);
  }
  if (whole + decimals == 0) return false;
  if (!*at && whole + decimals <= EXACT_DIGITS) {
    // Both operands are exact, so their quotient is rounded once.
    *value = (*text == '-' ? -1 : 1) * ((double)digits / powers[decimals]);
    return true;
  }
  if (*at == 'e' || *at == 'E') {
    at += 1 + (at[1] == '-' || at[1] == '+');
    if (read_digits(&at, &digits) == 0) return false;
  }
  if (*at) return false;
  *value = strtod(text, NULL);
  return isfinite(*value);
}
