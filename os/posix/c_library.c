// A thread's own locale, and turns at rand(), on POSIX systems.
#include "os/c_library.h"

#include <locale.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

bool os_in_c_locale(void (*body)(void *context), void *context) {
  const locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
  if (!plain) return false;
  const locale_t callers = uselocale(plain);
  body(context);
  (void)uselocale(callers);
  freelocale(plain);
  return true;
}

// glibc's rand() draws from the state of random(), which can be swapped. Other C libraries offer no
// way to keep the program's.
void os_with_own_rand(void (*body)(void *context), void *context) {
  static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
  int32_t state[32]; // as large as the default one
  (void)pthread_mutex_lock(&turn);
  char *callers = initstate(1, (char *)state, sizeof state);
  body(context);
  (void)setstate(callers);
  (void)pthread_mutex_unlock(&turn);
}
