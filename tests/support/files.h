// Users' files held in memory, and what was said about them.
#ifndef TGM_TESTS_FILES_H
#define TGM_TESTS_FILES_H

#include "src/data/inputs.h"

// Sealed, so that nothing comes from the disk.
Inputs *memory_inputs(Arena *arena);
const InputFile *add_bytes(Inputs *inputs, const char *name, const void *bytes, size_t size);
const InputFile *add_text(Inputs *inputs, const char *name, const char *text);

// What is written to `stream` until captured_text closes it.
typedef struct Capture {
  FILE *stream;
  char *text;
  size_t size;
} Capture;
Capture *capture_start(Arena *arena);
const char *captured_text(Arena *arena, Capture *capture);

// Flushes the messages into a string.
const char *messages_text(Arena *arena, Messages *messages);

// Fails unless the messages hold `expected`, or, if that is NULL, unless there are none.
void assert_said(const Inputs *inputs, const char *expected, const char *context);

// A new folder that is removed, with its files, when the arena is freed.
const char *temporary_folder(Arena *arena);

#endif
