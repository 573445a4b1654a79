// On Windows there is nothing to shield: only the command is built, which never leaves the C
// locale, and each thread has its own rand().
#include "os/c_library.h"

bool os_in_c_locale(void (*body)(void *context), void *context) {
  body(context);
  return true;
}

void os_with_own_rand(void (*body)(void *context), void *context) {
  body(context);
}
