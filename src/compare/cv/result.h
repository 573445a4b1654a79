// What a cross-validation finds: for each observation, for each fold, and in all.
#ifndef TGM_COMPARE_CV_RESULT_H
#define TGM_COMPARE_CV_RESULT_H

#include "src/compare/ranking.h"
#include "src/text/text_list.h"

// The numbers of one observation, in the order of their file. What it lacks is NaN.
typedef enum CvColumn {
  CV_ROW, // these three count from 1
  CV_LINE,
  CV_FOLD,
  CV_OBSERVED, // NaN if it is censored
  CV_MEAN,
  CV_SD,
  CV_LOW,
  CV_MEDIAN,
  CV_HIGH,
  CV_PIT,     // the predictive CDF there; at a step, its middle
  CV_COVERED, // by the central 95%; at a step, the share of it that is
  CV_CRPS,
  CV_LOG_SCORE, // of a vector: all at its first value
  CV_MCSE,      // of the log score
  CV_COLUMNS,
} CvColumn;

typedef struct CvPoint {
  const char *name, *response, *group;
  double numbers[CV_COLUMNS];
} CvPoint;

typedef struct CvFold {
  size_t number;
  size_t masses;       // its values whose likelihood is a probability
  const char *problem; // why it has not converged, or NULL
} CvFold;

typedef struct CvResult {
  const char *model;
  TextList data;
  const char *method; // "mcmc", or that of the fits
  const char *scheme; // as in Folds
  uint64_t seed;
  size_t fold_count;
  const char *setup;    // a hash of the inputs and options, which jobs to be pooled must share
  LIST(CvFold) folds;   // those that are done, in order
  LIST(CvPoint) points; // by row
} CvResult;

// Puts the folds and the points in order.
void cv_result_sort(Arena *arena, CvResult *result);

typedef enum CvCriterion { CV_TOTAL_LOG_SCORE, CV_RMSE, CV_MEAN_CRPS, CV_COVERAGE } CvCriterion;
enum { CV_CRITERIA = CV_COVERAGE + 1 };

const char *cv_criterion_key(CvCriterion criterion);
const char *cv_criterion_title(CvCriterion criterion);

typedef struct CvScore {
  Score score; // with a term for each group that has the response
  size_t groups, observations;
} CvScore;

TextList cv_responses(Arena *arena, const CvResult *result);

// Of one response, or for NULL of them all.
CvScore cv_score(Arena *arena, const CvResult *result, const char *response, CvCriterion criterion);

// Why no figure can be trusted, and why the log score alone cannot; or NULL.
const char *cv_convergence_doubt(Arena *arena, const CvResult *result);
const char *cv_log_score_doubt(Arena *arena, const CvResult *result);

#endif
