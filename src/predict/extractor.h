// Reads one target's predictions, for some successive rows, from a submodel.
#ifndef TGM_PREDICT_EXTRACTOR_H
#define TGM_PREDICT_EXTRACTOR_H

#include "src/predict/submodel.h"
#include "src/predict/targets.h"

typedef struct Extractor Extractor;

// One for each target. This builds the submodel. Log densities can be read only if they are
// `scored`.
Extractor **extractors_new(Submodel *submodel, RowTargetList targets, size_t first, size_t count,
                           bool scored);

// Follows submodel_mixes, and asks the same of each row's law.
bool extractor_mixes(const Extractor *extractor);

void extractor_read(const Extractor *extractor, State *state, PredictionType type, gsl_rng *rng,
                    double *out);

// For a response that has a link: whether its quantiles cost no more than its draws; and each
// row's quantile at a normal score.
bool extractor_has_quick_quantiles(const Extractor *extractor);
void extractor_quantiles(const Extractor *extractor, State *state, double score, double *out);

#endif
