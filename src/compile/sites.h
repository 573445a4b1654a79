// Finds where a variable of the DAG stands among the quantities that the user named.
#ifndef TGM_COMPILE_SITES_H
#define TGM_COMPILE_SITES_H

#include "src/compile/compile.h"

static inline const RandomSite *variable_site(const Compiled *compiled, const Variable *variable) {
  return &compiled->sites.items[variable->statement];
}

static inline const Quantity *variable_quantity(const Compiled *compiled,
                                                const Variable *variable) {
  return &compiled->quantities.items[variable_site(compiled, variable)->quantity];
}

// The position in its quantity of the variable's value number `i`.
static inline Index variable_position(const Compiled *compiled, const Variable *variable,
                                      size_t i) {
  const Index *in_quantity = variable_site(compiled, variable)->element;
  const Index in_statement = variable->element ? variable->element[i] : (Index)i;
  return in_quantity ? in_quantity[in_statement] : in_statement;
}

// A copula's values can round to the edge of their range, so its normal scores are stored too, as a
// hidden series of this name.
static inline const char *scores_name(Arena *arena, const char *field) {
  return arena_format(arena, "%s (normal scores)", field);
}

#endif
