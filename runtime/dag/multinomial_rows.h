// Evaluates many observed multinomial vectors together, with elementwise nodes.
#ifndef TGM_DAG_MULTINOMIAL_ROWS_H
#define TGM_DAG_MULTINOMIAL_ROWS_H

#include "runtime/dag/model.h"

// The variables from `first` on are multinomial, with known totals. Those that are wholly observed
// get new terms.
void share_multinomial_rows(Model *model, size_t first);

#endif
