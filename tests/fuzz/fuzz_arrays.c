// Named arrays: R's dumps, the lists and rectangles of WinBUGS, and JSON.
#include "src/data/arrays.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  ArrayList arrays = {0};
  if (!file_holds_arrays(file)) return true;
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
