// Numbers as different countries write them: 1,234.5 and 1.234,5 and 1 234,5.
#ifndef TGM_DATA_NUMERALS_H
#define TGM_DATA_NUMERALS_H

#include <stdbool.h>

enum { NUMERAL_SIZE = 64 };

// Whether `text` is a number whose decimal mark is `mark`. If so, `plain` receives its spelling
// with a point and no grouping, and `value` its value.
bool numeral_read(const char *text, char mark, char plain[NUMERAL_SIZE], double *value);

// Whether `text` is a number under either mark, or would be but for a sign such as %, $ or <.
bool numeral_resembles(const char *text);

#endif
