// Warns of labels that are read as different, though one was probably meant for another.
#ifndef TGM_VALUES_LOOK_ALIKES_H
#define TGM_VALUES_LOOK_ALIKES_H

#include "src/values/context.h"

// Both look at the columns that have served as labels so far. A graph's ids are left out, since
// the graph has vouched for them.

// `clay` beside `Clay`, or `06037` beside `6037`.
void warn_of_look_alikes(CompileContext *ctx);
// A single word among numbers.
void warn_of_stray_labels(CompileContext *ctx);

#endif
