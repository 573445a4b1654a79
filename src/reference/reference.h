// The reference: for each name of the language, its forms, its formula and an example.
//
// An entry is a comment in a source file, which the build collects; see stdlib/reference.txt. The
// forms come from the compiler's own tables.
#ifndef TGM_REFERENCE_REFERENCE_H
#define TGM_REFERENCE_REFERENCE_H

#include "src/compile/library.h"
#include "src/text/text_list.h"

// The collected comments, without their `#` or `//`. NULL follows the last.
extern const char *const reference_lines[];

typedef struct Entry {
  const char *topic;
  TextList names;
  const char *text;
  TextList example; // its lines: statements of a model block
} Entry;

typedef struct Reference {
  const Library *library;
  LIST(Entry) entries; // those of a topic are together
} Reference;

Reference reference_load(Arena *arena, Messages *messages);

// The lines that show how each of the entry's names is called.
TextList entry_forms(Arena *arena, const Reference *reference, const Entry *entry);
// What a distribution's values and arguments must be; or NULL.
const char *entry_domains(Arena *arena, const Reference *reference, const Entry *entry);

// docs/reference.md
void reference_write_page(Arena *arena, const Reference *reference, FILE *stream);

#endif
