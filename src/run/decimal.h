// Writes doubles as decimals, several times faster than printf.
#ifndef TGM_RUN_DECIMAL_H
#define TGM_RUN_DECIMAL_H

// With EXACT_DIGITS, reading the text gives back the same double.
enum { EXACT_DIGITS = 17, DECIMAL_SIZE = 40 };

// What "%.*g" writes, for 1 to EXACT_DIGITS digits, but with R's NA, Inf and -Inf. `out` has room
// for DECIMAL_SIZE characters. Returns the end of the text, which is not terminated.
char *write_decimal(char *out, double value, int digits);

#endif
