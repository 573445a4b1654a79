// Extends a set of nodes, marked by id, up or down the DAG.
#ifndef TGM_DAG_ANALYSIS_ANCESTRY_H
#define TGM_DAG_ANALYSIS_ANCESTRY_H

#include "runtime/dag/model.h"

// To everything that they are computed from.
void mark_ancestors(const Model *model, bool *marked);
// To everything that is computed from them.
void mark_descendants(const Model *model, bool *marked);
// To everything that they are computed or drawn from: an unknown leads on to its law's inputs.
void mark_lineage(const Model *model, bool *marked);

#endif
