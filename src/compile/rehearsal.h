// A second compiler of the same model, with little to spend. Nothing that it says or learns is
// kept, so it can be asked for a value ahead of the order in which names are built.
#ifndef TGM_COMPILE_REHEARSAL_H
#define TGM_COMPILE_REHEARSAL_H

#include "src/compile/loops.h"

enum { LITTLE_WORK = 10000000 }; // values that a compiler makes in about a tenth of a second

// `like` gives the options, the program and the library.
Compiler *rehearsal_open(const Compiler *like, Session *session, const Rows *rows);
void rehearsal_close(Compiler *rehearsal);

// An expression of a statement in one of the two blocks, in these rounds of its loops; with no
// rounds, it may not use their variables. NULL unless it is numbers that the data settle cheaply.
const Value *rehearse(Compiler *rehearsal, const Definition *definition, const Expr *expr,
                      LoopBatch rounds);

#endif
