// Builds a sparse pattern row by row, each row as a union of rows of other patterns.
#ifndef TGM_MATH_PATTERN_BUILDER_H
#define TGM_MATH_PATTERN_BUILDER_H

#include "runtime/math/sparse.h"

typedef struct PatternBuilder {
  Arena *arena;
  size_t columns;
  IndexList start, column;
  Index *last_row; // by column: 1 + the latest row that holds it
  size_t work;     // columns offered so far, repeats included
} PatternBuilder;

PatternBuilder builder_new(Arena *arena, size_t columns);
void builder_add(PatternBuilder *builder, Index column);
void builder_add_row(PatternBuilder *builder, const Pattern *from, size_t row);
void builder_end_row(PatternBuilder *builder);
Pattern builder_pattern(const PatternBuilder *builder);

// The pattern of A' B A + I, with B = I if it is NULL. False if that takes over `budget` steps.
bool pattern_congruence(Arena *arena, const Pattern *a, const Pattern *b, size_t budget,
                        Pattern *out);

Pattern pattern_identity(Arena *arena, size_t size);
Pattern pattern_copy(Arena *arena, Pattern pattern);

#endif
