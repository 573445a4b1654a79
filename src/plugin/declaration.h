// Reads what an `extern` declares, and finds its routines in the plug-ins.
#ifndef TGM_PLUGIN_DECLARATION_H
#define TGM_PLUGIN_DECLARATION_H

#include "src/data/inputs.h"
#include "src/plugin/native.h"
#include "src/syntax/tree.h"

typedef struct Declared {
  bool is_distribution;
  NativeArguments parameters; // without a distribution's variate
  Domain support;
  Routines routines;
} Declared;

// The routines have passed their trial. On failure: errors, and false.
bool declaration_read(Inputs *inputs, const Extern *written, Declared *declared);

#endif
