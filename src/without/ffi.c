// Without libffi there are no plug-ins.
#include "src/builtins/externs.h"
#include "src/plugin/libraries.h"
#include "src/without/without.h"

bool plugin_load(Arena *arena, Messages *messages, const char *path) {
  return require_library(messages, span_in_file(path, 0), "ffi", "load plug-ins");
}

void extern_bind(Inputs *inputs, const Extern *declaration, BuiltinList *bound) {
  (void)require_library(inputs->messages, declaration->name->span, "ffi", "call native code");
}
