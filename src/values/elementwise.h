// Applies a function to arrays element by element. A missing value gives a missing result.
#ifndef TGM_VALUES_ELEMENTWISE_H
#define TGM_VALUES_ELEMENTWISE_H

#include "src/values/value.h"

const Value *elementwise(CompileContext *ctx, Function function, const Value *const *arguments,
                         size_t arity, Span span);
const Value *unary(CompileContext *ctx, Function function, const Value *x, Span span);
const Value *binary(CompileContext *ctx, Function function, const Value *x, const Value *y,
                    Span span);
// The others refuse infinite data beside anything random, except in min and max.
const Value *binary_with_infinities(CompileContext *ctx, Function function, const Value *x,
                                    const Value *y, Span span);

#endif
