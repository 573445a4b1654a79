// Lists of names.
#ifndef TGM_TEXT_TEXT_LIST_H
#define TGM_TEXT_TEXT_LIST_H

#include "runtime/base/arena.h"

typedef LIST(const char *) TextList;

bool text_list_has(TextList list, const char *text);

// As a Listing shows them.
const char *text_list_join(Arena *arena, TextList list);

// Adds the pieces of "a, b,c", less their spaces. A comma within brackets divides nothing.
void text_list_split(Arena *arena, TextList *list, const char *text);

// The length of the text before the first `mark` that is outside brackets.
size_t text_span_to(const char *text, char mark);
const char *text_trimmed(Arena *arena, const char *text, size_t length);

#endif
