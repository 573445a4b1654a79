// One quantity's posterior on a map: its mean, spread and chance of exceeding a threshold.
#ifndef TGM_REPORT_LAYER_H
#define TGM_REPORT_LAYER_H

#include "src/report/atlas.h"
#include "src/report/study.h"

typedef enum Measure { MEASURE_DATA, MEASURE_MEAN, MEASURE_SD, MEASURE_CHANCE, MEASURES } Measure;

// How the data stand to the quantity.
typedef enum Kinship {
  KINSHIP_NONE,
  KINSHIP_SAME,     // it is their expected value
  KINSHIP_EXPOSURE, // it is, once they are divided by something known, such as expected counts
} Kinship;

typedef struct Layer {
  const Atlas *atlas;
  const Quantity *quantity;
  bool expected;          // of a response: what is mapped is its expected value
  const double *exposure; // by element: what that is divided by, to give a rate; or NULL
  Placing placing;
  const Quantity *response; // whose data are shown beside it, or NULL
  Kinship kinship;
  bool data_rate;           // the data are divided by an exposure
  double threshold;         // NaN until it is chosen
  bool averaged;            // some cell is the mean of several elements
  bool data_averaged;       // or of several data
  double *values[MEASURES]; // by cell, which is panel * sites + site; NaN where there is none
} Layer;
typedef LIST(Layer) LayerList;

static inline size_t layer_cells(const Layer *layer) {
  return layer->placing.panel_count * layer->atlas->count;
}

// False if the quantity is constant, or lies on none of the atlases.
bool layer_for(Arena *arena, const Study *study, AtlasList atlases, const Quantity *quantity,
               Layer *layer);

// What is mapped unless the user says otherwise: what the data depend on most directly comes first.
LayerList usual_layers(Arena *arena, const Study *study, AtlasList atlases);

// Fills in the rest of each, from the draws.
void layers_measure(Arena *arena, const Study *study, LayerList layers);

#endif
