// Arrays that are defined part by part, by loops or by several statements (JAGS's NodeArray).
#ifndef TGM_COMPILE_SHAPE_NODE_ARRAY_H
#define TGM_COMPILE_SHAPE_NODE_ARRAY_H

#include "src/compile/shape/loops.h"

// Where one element is defined, and where its value is once that has been built.
typedef struct ArraySlot {
  Index definition; // NO_INDEX if no statement defines it
  Index iteration;
  NodeId node;
  Index offset;
} ArraySlot;

typedef struct NodeArray {
  Shape shape;
  ArraySlot *slots;
  size_t hole_count;   // elements with neither a statement nor data
  size_t pending;      // iterations yet to be built
  const Value *given;  // the data that observe it, or the values that fix it; or NULL
  const Index *packed; // each element's position once the holes are left out, if there are any
  const Dimension *categories;
  const Counter *counters[MAX_RANK]; // the loop variable that runs along each axis, if one does
} NodeArray;

// node_array_shape.c: sizes the array, and finds the statement behind each element.
bool node_array_allocate(Compiler *compiler, Symbol *symbol);
// The elements that a statement defines in the iterations of `scope`.
bool select_target(Compiler *compiler, Scope *scope, const Definition *definition,
                   Selection *selection);

// lower/node_array_parts.c
// The node of these slots (or, for NULL, of all), with NaN for any that has no value yet.
NodeId gather_slots(CompileContext *ctx, const ArraySlot *slots, const Index *element,
                    size_t count);
// Records that these slots hold the elements of a node, in order.
void place_slots(ArraySlot *slots, const IndexList *elements, NodeId node);
bool node_array_build_batch(Compiler *compiler, const Definition *definition, LoopBatch batch);
// Builds an array whose statements do not read it.
void node_array_build(Compiler *compiler, Symbol *symbol);
// Joins the parts, once all are built.
void node_array_finish(Compiler *compiler, Symbol *symbol);
// The array without its values, for selecting from.
Value *node_array_placeholder(const Compiler *compiler, const Symbol *symbol, Span span);
const Value *node_array_read(Compiler *compiler, Symbol *symbol, Span span,
                             const Subscripts *subscripts);
bool node_array_all_defined(Compiler *compiler, const Symbol *symbol, Span span);

// lower/schedule.c: builds the names of a component in the order in which their elements read each
// other. False, with nothing done, if none of them is defined by parts.
bool build_scc(Compiler *compiler, const SymbolList *scc);

#endif
