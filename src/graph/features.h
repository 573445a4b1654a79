// The steps from a map's polygons to a graph.
#ifndef TGM_GRAPH_FEATURES_H
#define TGM_GRAPH_FEATURES_H

#include "src/graph/edges.h"
#include "src/graph/graph.h"

// Each of these reports its errors, and then returns false or NULL.

// The field that holds the ids. If there is none and no data need one, its name is NULL and it
// numbers the features.
const Attribute *features_id_field(const Features *features, const GraphRequest *request);

// The field's value, which may be NULL, as `data_ids` spell it: a CSV file in the code page of a
// .dbf is misread as Windows-1252, but its ids still match.
const char *feature_id(const Attribute *field, size_t feature, const Labels *data_ids);

// Adds the pairs of features that touch. `ids` name them in messages.
bool features_touching(const Features *features, const GraphRequest *request,
                       const char *const *ids, Arena *scratch, EdgeList *pairs);

const Graph *features_graph(const Features *features, const GraphRequest *request);

#endif
