// Refuses, before the work is done, what is certain to pass a limit. Each
// counts too little rather than too much, so it refuses nothing that could have been built.
#ifndef TGM_COMPILE_FORESIGHT_H
#define TGM_COMPILE_FORESIGHT_H

#include "src/compile/compiler.h"

// foresight_steps.c: whether a def's body may be evaluated within MAX_STEPS. If not: an error.
bool def_may_fit(Compiler *compiler, Overload *overload, Span span);

// foresight_recurrences.c: whether a statement, with its loops expanded, may be built within
// MAX_PARTS. If not: an error.
bool recurrence_may_fit(Compiler *compiler, const Definition *definition);

// foresight_parts.c: the same, for a statement whose call of a def takes each round apart.
bool rounds_may_fit(Compiler *compiler, const Definition *definition);

// foresight_sizes.c: whether the two blocks may be built within the limits on arrays and loops.
// They are charged to the tally, which has the errors if not.
bool arrays_may_fit(Compiler *rehearsal, CompileContext *tally);

#endif
