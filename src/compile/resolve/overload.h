// Chooses the form of a function that a call's arguments fit.
#ifndef TGM_COMPILE_RESOLVE_OVERLOAD_H
#define TGM_COMPILE_RESOLVE_OVERLOAD_H

#include "src/compile/compiler.h"

// formal[k] becomes the parameter that argument k is given for, or NO_INDEX for one of the rest.
// On failure: an error, and NULL.
Overload *choose_overload(Compiler *compiler, const Scope *scope, const Expr *call, Index *formal);

#endif
