// One simulated data set: the text of its model, its table, and the values that generated it.
//
// Each prior_* function writes a statement and draws from it by GSL, so the two stay in step.
#ifndef TGM_VALIDATE_TRIAL_H
#define TGM_VALIDATE_TRIAL_H

#include "runtime/dist/distribution.h"

// A value that is to be ranked among its posterior draws.
typedef struct Truth {
  const char *name;
  size_t element;
  double value;
} Truth;

typedef struct TrialColumn {
  const char *name;
  const double *values; // NaN where missing
} TrialColumn;

typedef struct Trial {
  Arena *arena;
  gsl_rng *rng;
  const char *statements;
  const char *edges; // the text of edges.csv
  size_t rows;       // set before any column is added
  LIST(TrialColumn) columns;
  LIST(Truth) truths;
  double log_likelihood; // of the response `y` at the true values; NaN if there is no `y`
} Trial;

// The row whose response is withheld, and must be predicted.
enum { WITHHELD_ROW = 1 };

typedef struct Arguments {
  double at[MAX_PARAMETERS];
} Arguments;

Trial trial_new(Arena *arena, gsl_rng *rng);
void trial_write(Trial *trial, const char *format, ...) __attribute__((format(printf, 2, 3)));
void trial_rank(Trial *trial, const char *name, size_t element, double value);

// Adds a column, for the caller to fill.
double *trial_column(Trial *trial, const char *name);
// Adds the column `x`, of standard normals.
const double *trial_covariate(Trial *trial);
// Adds the response `y`, drawn at each row's arguments, which `spelled` gives in the model's terms.
void trial_observe(Trial *trial, const char *distribution, const char *spelled,
                   const Arguments *by_row);

const char *trial_model(const Trial *trial);
const char *trial_table(const Trial *trial);

double prior_normal(Trial *trial, const char *name, double mean, double sd);
double prior_uniform(Trial *trial, const char *name, double lower, double upper);
double prior_gamma(Trial *trial, const char *name, double shape, double rate);
double prior_beta(Trial *trial, const char *name, double a, double b);

// These write `order` values, or `order` by `order`.
void prior_gammas(Trial *trial, const char *name, double shape, double rate, size_t order,
                  double *out);
void prior_wishart(Trial *trial, const char *name, double mean_diagonal, size_t order, double *out);
void prior_lkj(Trial *trial, const char *name, size_t order, double *out);

#endif
