// A map's polygons with their attributes, and the steps from them to a graph.
#ifndef TGM_GRAPH_FEATURES_H
#define TGM_GRAPH_FEATURES_H

#include "src/graph/edges.h"
#include "src/graph/graph.h"

typedef struct Attribute {
  const char *name;
  const char **values; // by feature; NULL where there is none
} Attribute;

typedef struct Features {
  Inputs *inputs;
  const GraphRequest *request;
  Span span; // the file
  size_t count;
  Outline *outlines;
  LIST(Attribute) fields;
} Features;

// Each of these reports its errors, and then returns false or NULL.

bool read_shapefile(Features *features, const InputFile *file);
bool read_geojson(Features *features, const Source *source);

// The field that holds the ids. If there is none and no data need one, its name is NULL and it
// numbers the features.
const Attribute *features_id_field(const Features *features);

// Adds the pairs of features that touch. `ids` name them in messages.
bool features_touching(const Features *features, const char *const *ids, Arena *scratch,
                       EdgeList *pairs);

const Graph *features_graph(const Features *features);

#endif
