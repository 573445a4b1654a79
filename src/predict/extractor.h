// Reads one target's predictions, for some successive rows, from a submodel.
#ifndef TGM_PREDICT_EXTRACTOR_H
#define TGM_PREDICT_EXTRACTOR_H

#include "runtime/dag/analysis/linearity.h"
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

// Whether the prediction is affine, given the linearity of the submodel's nodes: for an
// observation, but for normal noise whose sd is constant.
bool extractor_is_affine(const Extractor *extractor, PredictionType type, const Linearity *by_node);

// For a response that has a link: each row's quantile at a normal score.
void extractor_quantiles(const Extractor *extractor, State *state, double score, double *out);

#endif
