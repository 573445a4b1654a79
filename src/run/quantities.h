// Questions about a compiled model's quantities, and their axes.
#ifndef TGM_RUN_QUANTITIES_H
#define TGM_RUN_QUANTITIES_H

#include "runtime/mcmc/plan.h"
#include "src/compile/compile.h"
#include "src/text/text_list.h"

const Quantity *quantity_named(const Compiled *compiled, const char *name); // or NULL

// "the model has no `rh`; did you mean `rho`?"
const char *no_such_quantity(Arena *arena, const Compiled *compiled, const char *name);

// The quantities, then the named graphs, then NULL.
const Quantity *quantity_or_graph_at(const Compiled *compiled, size_t position);

// The first of its variables, or NULL if it is not random.
const Variable *quantity_variable(const Model *model, const Quantity *quantity);

// "Y[a]": a column of a quantity whose first axis is the rows.
const char *quantity_column_name(Arena *arena, const Quantity *quantity, size_t column);

const char *axis_label(Arena *arena, const Axis *axis, size_t position);

// The node at each position of the axis, or NULL if they are not the graph's. An axis without
// labels counts them in order.
const Index *axis_nodes(Arena *arena, const Axis *axis, const Graph *graph);

// The elements that have draws: none of a constant, and the missing ones of what is observed.
size_t quantity_varying_count(const Model *model, const Quantity *quantity);

// Whether any of it is drawn by a sampler, rather than observed or computed.
bool quantity_is_sampled(const Model *model, const Quantity *quantity);

// The quantities that a step of the plan updates, each once.
TextList step_node_names(Arena *arena, const Compiled *compiled, const Step *step);

#endif
