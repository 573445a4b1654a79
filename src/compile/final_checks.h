// What can be said of a model only once all its names are built: that it draws nothing, say, or
// observes nothing.
#ifndef TGM_COMPILE_FINAL_CHECKS_H
#define TGM_COMPILE_FINAL_CHECKS_H

#include "src/compile/compiler.h"

void check_model(Compiler *compiler);

#endif
