// Evaluates a statement for many iterations of its loops at once.
#ifndef TGM_COMPILE_SHAPE_LOOPS_H
#define TGM_COMPILE_SHAPE_LOOPS_H

#include "src/compile/lower/lower.h"

enum { MAX_ITERATIONS = 5000000 }; // of one statement

// Flattens the loops around a statement, however nested and ragged, into one list of iterations.
bool expand_loops(Compiler *compiler, Definition *definition);

typedef struct LoopBatch {
  const Index *iterations;
  size_t count;
} LoopBatch;

// Goes through iterations in as few batches as it can: at first one, which is divided whenever
// its evaluation asks for that (see CompileContext.split).
//
//     LoopWalk walk = loop_walk(...);
//     while (loop_walk_next(&walk)) walk.ok = work(walk.scope, walk.batch);
//     return walk.ok;
typedef struct LoopWalk {
  Compiler *compiler;
  const Definition *definition;
  LIST(LoopBatch) waiting;
  const Index *outer_split;
  LoopBatch batch;
  Scope *scope; // where the loops' variables hold the batch's values
  bool ok;
} LoopWalk;

LoopWalk loop_walk(Compiler *compiler, const Definition *definition, LoopBatch batch);
// Outside any loop, a statement has one iteration.
LoopWalk loop_walk_all(Compiler *compiler, const Definition *definition);
bool loop_walk_next(LoopWalk *walk);

// The items (for NULL: 0, 1, 2, ...) in order of their keys, which are sorted too.
Index *sort_by_key(Arena *arena, const Index *items, Index *keys, size_t count);

// The scope of a statement that stands in no loop.
Scope *statement_scope(const Compiler *compiler, const Definition *definition);

#endif
