// Makes built-ins of a model's `extern` declarations.
#include "src/builtins/externs.h"

void extern_bind(Arena *arena, Messages *messages, const Extern *declaration, BuiltinList *bound) {
  (void)arena, (void)bound;
  report_error(messages, declaration->name->place, "no plug-in is loaded");
}
