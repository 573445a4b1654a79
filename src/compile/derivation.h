// Reads how the data block makes a response from columns, so that a simulation can undo it.
#ifndef TGM_COMPILE_DERIVATION_H
#define TGM_COMPILE_DERIVATION_H

#include "src/compile/compiler.h"

// NULL unless the data block defines the random name.
const Derivation *derivation_of(const Compiler *compiler, const Symbol *symbol);

#endif
