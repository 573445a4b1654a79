// Adds up the arrays that ranges, `rep`, loops, subscripts and arithmetic are certain to make,
// where the ends of the ranges can be read off. What is too large alone counts as nothing, since it
// has a refusal of its own.
#include "src/compile/foresight.h"

#include "src/compile/loops.h"
#include "src/compile/random.h"

#include <math.h>
#include <string.h>

typedef struct Count {
  Compiler *compiler;
  const Definition *definition;
  double rounds; // of that definition
  double total;
} Count;

typedef struct Extent {
  double length; // in one round, or 0 if the text does not tell
  bool varies;   // from round to round
} Extent;

static bool is_counter(const Definition *definition, const Expr *expr) {
  for (size_t k = 0; expr->kind == EXPR_NAME && k < definition->depth; k++)
    if (strcmp(definition->loops[k]->target->text, expr->text) == 0) return true;
  return false;
}

static bool calls_builtin(const Count *count, const Expr *expr, const char *name) {
  return expr_calls(expr, name) && expr->arguments.count == 2 &&
         !library_find(count->compiler->library, name)->by_user;
}

// NaN unless it is a number, a scalar of the data, or a sum, difference, product or name of such.
static double number_in(const Count *count, const Definition *definition, const Expr *expr,
                        int depth) {
  enum { MOST_DEPTH = 4 };
  if (expr->kind == EXPR_NUMBER) return expr->number;
  if (depth == MOST_DEPTH) return NAN;
  const double sign = calls_builtin(count, expr, "+") - calls_builtin(count, expr, "-");
  if (sign != 0)
    return number_in(count, definition, expr_operand(expr, 0), depth + 1) +
           sign * number_in(count, definition, expr_operand(expr, 1), depth + 1);
  if (calls_builtin(count, expr, "*"))
    return number_in(count, definition, expr_operand(expr, 0), depth + 1) *
           number_in(count, definition, expr_operand(expr, 1), depth + 1);
  if (expr->kind != EXPR_NAME || is_counter(definition, expr)) return NAN;
  const Compiler *compiler = count->compiler;
  const Symbol *symbol = lookup_symbol(compiler, definition->scope, expr->text);
  if (symbol && symbol->scope == compiler->given && value_length(symbol->value) == 1)
    return value_known(compiler->pass, symbol->value)[0];
  if (!symbol || symbol->random || symbol->definitions.count != 1) return NAN;
  const Definition *own = symbol->definitions.items[0];
  const bool plain = own->target->kind == EXPR_NAME && own->inverse_link == FN_COUNT;
  return plain ? number_in(count, own, own->value, depth + 1) : NAN;
}

static double number_of(const Count *count, const Expr *expr) {
  return number_in(count, count->definition, expr, 0);
}

// 0 if it is not a range of known length.
static double range_length(const Count *count, const Expr *expr) {
  if (!calls_builtin(count, expr, ":")) return 0;
  const double length =
      number_of(count, expr_operand(expr, 1)) - number_of(count, expr_operand(expr, 0)) + 1;
  return length >= 1 && length <= MAX_ARRAY_SIZE ? length : 0;
}

static Extent add_array(Count *count, Extent extent) {
  const double size = fmax(extent.length, 1) * (extent.varies ? count->rounds : 1);
  if (size <= MAX_ARRAY_SIZE) count->total += size;
  return extent;
}

static Extent add_arrays_of(Count *count, const Expr *expr) {
  if (is_counter(count->definition, expr)) return (Extent){1, true};
  if (!isnan(number_of(count, expr))) return (Extent){1, false};
  const double length = range_length(count, expr);
  if (length > 0) return add_array(count, (Extent){length, false});

  if (calls_builtin(count, expr, "rep") && !expr->arguments.items[0].name) {
    const Extent repeated = add_arrays_of(count, expr_operand(expr, 0));
    const double times = number_of(count, expr_operand(expr, 1));
    if (!(times >= 1)) return (Extent){0};
    return add_array(count, (Extent){fmax(repeated.length, 1) * times, repeated.varies});
  }

  Extent joint = {0};
  bool known = true, subscripts_vary = false;
  for (size_t k = 0; k < expr->arguments.count; k++) {
    const Extent operand = add_arrays_of(count, expr_operand(expr, k));
    joint = (Extent){fmax(joint.length, operand.length), joint.varies || operand.varies};
    known &= operand.length > 0;
    subscripts_vary |= k > 0 && operand.varies;
  }
  if (!known) joint.length = 0;
  if (expr->kind == EXPR_INDEX && subscripts_vary) return add_array(count, (Extent){0, true});
  // With an operand that is not known, `*` may be a product of matrices.
  if (calls_builtin(count, expr, "*")) return known ? add_array(count, joint) : joint;
  const bool elementwise = calls_builtin(count, expr, "+") || calls_builtin(count, expr, "-") ||
                           calls_builtin(count, expr, "/") || calls_builtin(count, expr, "^");
  return elementwise ? add_array(count, joint) : (Extent){0};
}

static bool add_definition(Count *count, const Definition *definition) {
  count->definition = definition;
  count->rounds = 1;
  for (size_t k = 0; k < definition->depth; k++)
    count->rounds *= range_length(count, definition->loops[k]->value);
  if (count->rounds == 0 || count->rounds > MAX_ITERATIONS || observes_function(definition))
    return true;
  if (definition->depth > 0) {
    count->total += count->rounds;
    add_arrays_of(count, definition->target);
  }
  add_arrays_of(count, definition->value);
  if (count->total <= MAX_TOTAL_SIZE) return true;
  return pass_refuse_total(count->compiler->pass, definition->target->place);
}

static bool add_block(Count *count, const Scope *block) {
  for (size_t i = 0; i < block->symbols.count; i++)
    for (size_t d = 0; d < block->symbols.items[i]->definitions.count; d++)
      if (!add_definition(count, block->symbols.items[i]->definitions.items[d])) return false;
  return true;
}

bool arrays_may_fit(Compiler *compiler) {
  Count count = {.compiler = compiler};
  return !compiler->pass->exhausted && add_block(&count, compiler->data) &&
         add_block(&count, compiler->model);
}
