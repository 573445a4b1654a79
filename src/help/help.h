// The reference: for each name of the language, its forms, its formula and an example.
//
// An entry is a comment in a source file, which the build collects; see stdlib/reference.txt. The
// forms come from the compiler's own tables.
#ifndef TGM_HELP_HELP_H
#define TGM_HELP_HELP_H

#include "src/compile/library.h"
#include "src/text/text_list.h"

// The collected comments, without their `#` or `//`. NULL follows the last.
extern const char *const help_lines[];

typedef struct HelpEntry {
  const char *topic;
  TextList names;
  const char *text;
  TextList example; // its lines: statements of a model block
} HelpEntry;

typedef struct Help {
  const Library *library;
  LIST(HelpEntry) entries; // those of a topic are together
} Help;

Help help_load(Arena *arena, Messages *messages);

// The lines that show how each of the entry's names is called.
TextList entry_forms(Arena *arena, const Help *help, const HelpEntry *entry);
// What a distribution's values and arguments must be; or NULL.
const char *entry_domains(Arena *arena, const Help *help, const HelpEntry *entry);

// docs/reference/names.md
void help_write_markdown(Arena *arena, const Help *help, FILE *stream);

#endif
