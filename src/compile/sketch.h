// Follows an expression as `evaluate` would, but with lengths in place of arrays, and charges a
// pass for the arrays that evaluating it is certain to make.
#ifndef TGM_COMPILE_SKETCH_H
#define TGM_COMPILE_SKETCH_H

#include "src/compile/compiler.h"

enum { UNKNOWN_RANK = -1 };

typedef struct Sketch {
  double length; // in one round; at least this, and exactly this if the rank is known
  int rank;
  bool varies;    // from round to round
  bool is_design; // and `length` is that of its product with coefficients
  bool is_law;    // of independent elements, with arguments of this shape
  double number;  // NaN unless it is one, and plain to see
  // Where a block has the expression, so that its number can be rehearsed.
  const Expr *origin;
  const Definition *home;
} Sketch;

typedef struct Sketcher {
  Compiler *rehearsal;
  CompileContext *tally;
  // Sketches a name from its statements, which happens once.
  Sketch (*define)(struct Sketcher *sketcher, Symbol *symbol);
  const Definition *statement;  // the one being followed, in its block
  double rounds;                // of that statement
  LIST(const Overload *) calls; // the defs being followed
  size_t depth, steps;
} Sketcher;

Sketch sketch_array(double length, int rank, bool varies);
Sketch sketch_unknown(void);
Sketch sketch_expr(Sketcher *sketcher, Scope *scope, const Expr *expr);
Sketch sketch_symbol(Sketcher *sketcher, Symbol *symbol);
// Charges for one array in each round, or in all. Returns it, unless it is too large.
Sketch sketch_charge(Sketcher *sketcher, Span span, Sketch array);

#endif
