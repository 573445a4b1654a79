// A withheld value is missing to its own `~` statement alone. The data block, and so every size,
// level and site, sees it as recorded: the model keeps the unknowns that it has with all the data.
#include "src/compile/lower/withheld.h"

#include <math.h>
#include <string.h>

bool is_withheld(const Compiler *compiler, const Symbol *symbol, size_t element) {
  for (size_t k = 0; k < compiler->options->withheld_count; k++) {
    const Withheld *withheld = &compiler->options->withheld[k];
    if (strcmp(withheld->name, symbol->full_name) == 0)
      return element < withheld->count && withheld->elements[element];
  }
  return false;
}

const double *data_not_withheld(const Compiler *compiler, const Symbol *symbol, const double *data,
                                const Index *elements, size_t count) {
  if (!data || compiler->options->withheld_count == 0) return data;
  double *kept = COPY(compiler->ctx->arena, double, data, count);
  for (size_t i = 0; i < count; i++)
    if (is_withheld(compiler, symbol, elements ? elements[i] : i)) kept[i] = NAN;
  return kept;
}
