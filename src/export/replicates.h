// Replicates of a response from the posterior predictive distribution, as columns of a table.
#ifndef TGM_EXPORT_REPLICATES_H
#define TGM_EXPORT_REPLICATES_H

#include "src/export/feature_table.h"
#include "src/report/model_result.h"

// Adds sim_1, sim_2 and so on to a table that has a row for each element of the response.
void add_replicates(Arena *arena, const ModelResult *result, const Quantity *response, size_t count,
                    uint64_t seed, FeatureTable *table);

#endif
