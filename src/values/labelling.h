// Text, groups and ids: values whose elements are labels.
#ifndef TGM_VALUES_LABELLING_H
#define TGM_VALUES_LABELLING_H

#include "src/values/value.h"

// Any known value, with its distinct values as levels.
const Value *as_labels(CompileContext *ctx, const Value *value);
// Each element's level, or NO_INDEX where it is missing.
Index *label_codes(const CompileContext *ctx, const Value *labels);
const Value *labels_from_codes(const CompileContext *ctx, const Value *like,
                               const Dimension *levels, const Index *code);
// The combinations that occur, ordered by the first, then the second; labelled "AC02,1998".
const Value *labels_cross(CompileContext *ctx, const Value *const *values, size_t count, Span span);

// The same labels, with the levels that `stated` lists, in its order. Any other label is an error.
const Value *labels_reorder(CompileContext *ctx, const Value *labels, const Value *stated);

// The dimension of what is given for each of these labels: the nodes, if they are an id column.
const Dimension *labels_dimension(const Value *labels);
// Whether the value is an id column. The attempt goes stale if it turns out to be one only later.
bool value_is_id(const Value *value);
// Makes `ids` the column that names `nodes`.
void declare_ids(CompileContext *ctx, const Value *ids, const Dimension *nodes);

// Each element's position in `dimension`, which `owner` describes. Otherwise an error, and NULL.
Index *labels_locate(CompileContext *ctx, const Value *labels, const Dimension *dimension,
                     const char *owner);

#endif
