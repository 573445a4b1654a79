// Matches a model that has more rows to the fitted one, element by element, by name and label.
#ifndef TGM_PREDICT_EXTENSION_H
#define TGM_PREDICT_EXTENSION_H

#include "runtime/dag/analysis/reads.h"
#include "src/compile/compile.h"
#include "src/predict/field_growth.h"

// One element of a variable. Its `variable` is NO_INDEX if there is none.
typedef struct Member {
  Index variable, index;
} Member;

// A field that has new nodes.
typedef struct FieldExtension {
  const Field *field;
  const Variable *fitted;   // of the fitted model: the one that has the field's terms
  const Index *fitted_node; // of each node, or NO_INDEX
} FieldExtension;

typedef struct Extension {
  const Compiled *fitted, *extended;
  // These are by unobserved variable of the extended model, and then by element of its unknown.
  const Member **stored; // the element of a fitted unknown that it is
  const bool **is_new;   // NULL if none is
  const FieldExtension **fields;
} Extension;

// If something new has no law to be drawn from: errors, and NULL.
const Extension *extension_new(Arena *arena, Messages *messages, const Compiled *fitted,
                               const Compiled *extended);

// For each element of a quantity, the element of a variable that it is.
const Member *quantity_elements(Arena *arena, const Compiled *compiled, const Quantity *quantity);

// Those elements of a variable's unknown, none of them new, as the fitted state has them.
void extension_copy(const Extension *extension, Index variable, const IndexList *elements,
                    State *fitted, double *out);

static inline FieldGrowth growth_of(const FieldExtension *extension) {
  return (FieldGrowth){extension->fitted->law.field, extension->field, extension->fitted_node};
}

// The fitted field's values on all its nodes, as they would be with an sd of 1.
const double *fitted_unit_field(State *fitted, const FieldExtension *extension);
const double *fitted_theta(State *fitted, const FieldExtension *extension);

#endif
