// Reads one target's aspects, for some successive rows, from a slice of the model.
#ifndef TGM_PREDICT_READOUT_H
#define TGM_PREDICT_READOUT_H

#include "src/predict/submodel.h"
#include "src/predict/targets.h"

typedef struct Readout Readout;

// One for each target. This builds the slice. Log densities can be read only if they are `scored`.
Readout **readouts_new(Submodel *submodel, RowTargetList targets, size_t first, size_t count,
                       bool scored);

// Follows submodel_mixes, and asks the same of each row's law.
bool readout_mixes(const Readout *readout);

void readout_read(const Readout *readout, State *state, PredictionType type, gsl_rng *rng,
                  double *out);

// For a response that has a link: whether its quantiles cost no more than its draws; and each
// row's quantile at a normal score.
bool readout_has_quick_quantiles(const Readout *readout);
void readout_quantiles(const Readout *readout, State *state, double score, double *out);

#endif
