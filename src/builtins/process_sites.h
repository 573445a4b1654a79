// Turns coordinates, copies and classes into the nodes and the sites of a process.
#ifndef TGM_BUILTINS_PROCESS_SITES_H
#define TGM_BUILTINS_PROCESS_SITES_H

#include "src/builtins/law.h"

// Fills in the sites of `process` and the repeats of `laid`, and returns the field's nodes. `by`
// and `classes` are labels, or NULL.
const Dimension *place_sites(CompileContext *ctx, const Value *points, const Value *by,
                             const Value *classes, Process *process, StructureValue *laid);

#endif
