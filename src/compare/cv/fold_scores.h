// Scores a fold's observations by the draws of a model that was trained without them.
#ifndef TGM_COMPARE_CV_FOLD_SCORES_H
#define TGM_COMPARE_CV_FOLD_SCORES_H

#include "src/compare/cv/observations.h"
#include "src/compare/cv/result.h"
#include "src/compare/cv/training.h"

// The observations are in the order of CvObservations. Sets the numbers of each one's point from
// CV_MEAN on, given CV_OBSERVED.
void score_fold(Arena *arena, const Training *training, const CvObservation *observations,
                size_t count, gsl_rng *rng, CvPoint *points);

#endif
