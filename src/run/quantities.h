// Questions about a compiled model's quantities, as the options of a command name them.
#ifndef TGM_RUN_QUANTITIES_H
#define TGM_RUN_QUANTITIES_H

#include "runtime/sample/plan.h"
#include "src/compile/compile.h"
#include "src/store/text_list.h"

const Quantity *quantity_named(const Compiled *compiled, const char *name); // or NULL

// "the model has no `rh`; did you mean `rho`?"
const char *no_such_quantity(Arena *arena, const Compiled *compiled, const char *name);

// The elements that have draws: none of a constant, and the missing ones of what is observed.
size_t quantity_varying_count(const Model *model, const Quantity *quantity);

// Whether any of it is drawn by a sampler, rather than observed or computed.
bool quantity_is_sampled(const Model *model, const Quantity *quantity);

// The quantities that a step of the plan updates, each once.
TextList step_node_names(Arena *arena, const Compiled *compiled, const Step *step);

#endif
