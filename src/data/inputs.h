// Finds and reads the files that a user names, and lists them so that a run can keep their copies.
#ifndef TGM_DATA_INPUTS_H
#define TGM_DATA_INPUTS_H

#include "src/text/messages.h"

typedef struct InputFile {
  const char *name; // as the command line or the model gave it
  const char *path; // where it was found
  const unsigned char *bytes;
  size_t size;
} InputFile;

// A library of native code. It is never copied, nor loaded by this name.
typedef struct PluginMark {
  const char *name, *hash;
} PluginMark;
typedef LIST(PluginMark) PluginMarks;

// Start with the arena and the messages set, and the rest zeroed.
typedef struct Inputs {
  Arena *arena;
  Messages *messages;
  LIST(const InputFile *) files; // each once, in the order of first reading
  bool sealed;                   // of a stored run: only `files` exist, matched by name
  PluginMarks plugins;           // that the externs use; if `sealed`, that they used in the run
  const struct Table *in_memory; // what table_read gives for the file of its path; or NULL
} Inputs;

// A relative name is looked for in the folder of each of the `beside` paths in turn, and then in
// the current folder. "-" is standard input. On failure: an error at `place`, NULL.
const InputFile *inputs_read(Inputs *inputs, const char *name, const char *const *beside,
                             size_t beside_count, Span span);

// Whether inputs_read would find the file. Reports nothing.
bool inputs_exist(Inputs *inputs, const char *name, const char *const *beside, size_t beside_count);

// The sheet, layer or member in a name such as "book.xlsx:Counts" or "map.gpkg#roads", or NULL.
const char *inputs_sheet(const char *name);

// The file's text, decompressed and decoded. On failure: an error, and NULL.
const Source *inputs_text(Inputs *inputs, const InputFile *file);

// Enough of that text to tell its format by, for little work. Only its ASCII is sure to be right.
void inputs_peek(const InputFile *file, char *start, size_t room);

// A copy of `text` in UTF-8, taking it for Windows-1252 if it is not that already.
char *text_as_utf8(Arena *arena, const char *text);

#endif
