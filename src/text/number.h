// Reads plain decimal numbers.
#ifndef TGM_TEXT_NUMBER_H
#define TGM_TEXT_NUMBER_H

#include <stdbool.h>

// Whether all of `text` is a finite number such as -12, .5 or 1e+05. Hexadecimal, Inf and NaN are
// not.
bool number_parse(const char *text, double *value);

#endif
