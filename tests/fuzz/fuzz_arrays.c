// Named arrays: R's dumps, the lists and rectangles of WinBUGS, and JSON. Then the same input as
// initial values, in a file and on the command line.
#include "src/data/arrays.h"
#include "src/run/settings.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>

static bool read_as_data(Inputs *inputs, const InputFile *file) {
  ArrayList arrays = {0};
  if (!arrays_read(inputs, file, &arrays)) return false;
  for (const NamedArray *array = arrays.items; array && array < arrays.items + arrays.count;
       array++) {
    size_t count = 1;
    for (size_t k = 0; k < array->rank; k++)
      count *= array->extent[k];
    if (count != array->count) abort();
    (void)COPY(inputs->arena, double, array->values, count); // for ASan to check
  }
  return true;
}

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  if (file_holds_arrays(file) && !read_as_data(inputs, file)) return false;
  const char *text = arena_text(inputs->arena, (const char *)file->bytes, file->size);
  const bool read = settings_read(inputs, file, &(SettingsByChain){0});
  return settings_parse(inputs, "--init", text, &(Settings){0}) && read;
}
