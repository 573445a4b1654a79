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

// Whether two spellings of one number differ as 1.1 and 1.10 do, which may well be two ids.
bool decimals_differ(const char *a, const char *b);
// Ids are matched as numbers where their spellings differ, so two of them can find the same label
// of `owner`, at `position` (or NO_INDEX). That is a warning; or, if their decimals differ, an
// error.
bool check_pooled_ids(CompileContext *ctx, Span span, const char *const *ids, const Index *position,
                      size_t count, const char *owner);

#endif
