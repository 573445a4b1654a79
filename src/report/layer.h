// One quantity's posterior on a map: its mean, spread and chance of exceeding a threshold.
#ifndef TGM_REPORT_LAYER_H
#define TGM_REPORT_LAYER_H

#include "src/report/map_geometry.h"
#include "src/report/model_result.h"

typedef enum Measure { MEASURE_DATA, MEASURE_MEAN, MEASURE_SD, MEASURE_CHANCE, MEASURES } Measure;

// How the quantity relates to the data.
typedef enum DataRelation {
  RELATION_NONE,
  RELATION_MEAN, // it is their expected value
  RELATION_RATE, // it is their expected value per unit of exposure, such as expected counts
} DataRelation;

typedef struct Layer {
  const MapGeometry *geometry;
  const Quantity *quantity;
  const char *predicted;  // of a surface on a grid: what it is of, such as "Y[a]"; otherwise NULL
  bool expected;          // of a response: what is mapped is its expected value
  const double *exposure; // by element: what that is divided by, to give a rate; or NULL
  Placement placement;
  const Quantity *response; // whose data are shown beside it, or NULL
  DataRelation relation;
  bool data_rate;           // the data are divided by an exposure
  double threshold;         // NaN until it is chosen
  bool averaged;            // some cell is the mean of several elements
  bool data_averaged;       // or of several data
  double *values[MEASURES]; // by cell, which is panel * sites + site; NaN where there is none
} Layer;
typedef LIST(Layer) LayerList;

static inline size_t layer_cells(const Layer *layer) {
  return layer->placement.panel_count * layer->geometry->count;
}

// Unless the quantity has a layer already, is constant, or lies on none of the geometries.
void add_layer(Arena *arena, const ModelResult *result, GeometryList geometries,
               const Quantity *quantity, LayerList *layers);
// What is mapped unless the user says otherwise: what the data depend on most directly comes first.
LayerList usual_layers(Arena *arena, const ModelResult *result, GeometryList geometries);

// 0 for an effect, 1 for a relative risk, and otherwise about the average of a map's means.
double usual_threshold(Sample means, bool is_rate);

// Fills in the rest of each, from the draws.
void layers_measure(Arena *arena, const ModelResult *result, LayerList layers);

#endif
