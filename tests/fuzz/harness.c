// libFuzzer's entry point: presents the bytes as a user's file.
#include "tests/fuzz/harness.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

InputFile fuzz_take_part(InputFile *rest, const char *name) {
  const unsigned char *end = memchr(rest->bytes, '\f', rest->size);
  const InputFile part = {name, name, rest->bytes, end ? (size_t)(end - rest->bytes) : rest->size};
  rest->bytes += part.size + (end != NULL);
  rest->size -= part.size + (end != NULL);
  return part;
}

static void read_file(Arena *arena, void *context) {
  const InputFile *file = context;
  Inputs inputs = {.arena = arena, .messages = messages_new(arena), .sealed = true};
  PUSH(arena, inputs.files, file);
  const bool accepted = fuzz_read(&inputs, file);
  if (accepted != (messages_error_count(inputs.messages) == 0)) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  InputFile file = {"input", "input", bytes, size};
  if (!arena_scope(read_file, &file)) abort();
  return 0;
}
