// Shields a call from the state that the C library shares with the rest of a program.
#ifndef TGM_OS_C_LIBRARY_H
#define TGM_OS_C_LIBRARY_H

#include <stdbool.h>

// Runs `body` with this thread in the C locale, where numbers have a decimal point. False, without
// running it, if memory ran out.
bool os_in_c_locale(void (*body)(void *context), void *context);

// Runs `body`, which may seed and draw from rand(), undisturbed by other such calls and leaving the
// program's own rand() as it was. `body` must return, and not leave by longjmp.
void os_with_own_rand(void (*body)(void *context), void *context);

#endif
