// What MinGW's C library lacks.
#include "os/windows/missing.h"

char *stpcpy(char *to, const char *from) {
  while ((*to = *from++))
    to++;
  return to;
}
