// The former name of broadcast.h.
#include "src/values/broadcast.h"
