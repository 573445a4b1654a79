// What MinGW's headers lack. The build includes this before every file.
#ifndef TGM_OS_WINDOWS_MISSING_H
#define TGM_OS_WINDOWS_MISSING_H

#include <math.h>

// MinGW's own go by way of the x87, and stop a loop from being vectorised.
#undef isfinite
#undef isinf
#undef isnan
#undef isnormal
#undef signbit
#define isfinite __builtin_isfinite
#define isinf __builtin_isinf
#define isnan __builtin_isnan
#define isnormal __builtin_isnormal
#define signbit __builtin_signbit

#define EDQUOT 10069 // Winsock's number, which no call here returns

// Windows has none that `free` can release. malloc aligns to 16 bytes, and the assembler is told to
// rely on no more, so only a little speed is lost.
#define aligned_alloc(alignment, size) malloc(size)

char *stpcpy(char *to, const char *from);

#endif
