// Inputs and streams in memory, and temporary folders.
#include "tests/support/files.h"

#include "tests/support/check.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>

Inputs *memory_inputs(Arena *arena) {
  const Inputs inputs = {.arena = arena, .messages = messages_new(arena), .sealed = true};
  return COPY(arena, Inputs, &inputs, 1);
}

const InputFile *add_bytes(Inputs *inputs, const char *name, const void *bytes, size_t size) {
  const InputFile file = {name, name, COPY(inputs->arena, unsigned char, bytes, size), size};
  PUSH(inputs->arena, inputs->files, COPY(inputs->arena, InputFile, &file, 1));
  return inputs->files.items[inputs->files.count - 1];
}

const InputFile *add_text(Inputs *inputs, const char *name, const char *text) {
  return add_bytes(inputs, name, text, strlen(text));
}

Capture *capture_start(Arena *arena) {
  Capture *capture = NEW(arena, Capture, 1);
  capture->stream = open_memstream(&capture->text, &capture->size);
  assert_non_null(capture->stream);
  return capture;
}

const char *captured_text(Arena *arena, Capture *capture) {
  assert_int_equal(fclose(capture->stream), 0);
  arena_defer(arena, free, capture->text);
  return capture->text;
}

const char *messages_text(Arena *arena, Messages *messages) {
  Capture *capture = capture_start(arena);
  messages_flush(messages, capture->stream);
  return captured_text(arena, capture);
}

void assert_said(const Inputs *inputs, const char *expected, const char *context) {
  const char *said = messages_text(inputs->arena, inputs->messages);
  if (expected ? !strstr(said, expected) : *said != '\0')
    fail_msg("for\n%s\nexpected \"%s\", but the messages were\n%s", context,
             expected ? expected : "", said);
}

static int remove_entry(const char *path, const struct stat *status __attribute__((unused)),
                        int kind __attribute__((unused)),
                        struct FTW *depth __attribute__((unused))) {
  return remove(path);
}

static void remove_folder(void *path) {
  nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *temporary_folder(Arena *arena) {
  const char *base = getenv("TMPDIR");
  char *path = arena_format(arena, "%s/tgmc-test-XXXXXX", base ? base : "/tmp");
  assert_non_null(mkdtemp(path));
  arena_defer(arena, remove_folder, path);
  return path;
}
