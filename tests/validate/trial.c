// Writes a trial's model and table, and draws its parameters and its response.
#include "tests/validate/trial.h"

#include "tests/support/definitions.h"

#include <gsl/gsl_randist.h>
#include <math.h>

Trial trial_new(Arena *arena, gsl_rng *rng) {
  return (Trial){.arena = arena, .rng = rng, .statements = "", .log_likelihood = NAN};
}

void trial_write(Trial *trial, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *line = arena_vformat(trial->arena, format, arguments);
  va_end(arguments);
  trial->statements = arena_format(trial->arena, "%s  %s\n", trial->statements, line);
}

void trial_rank(Trial *trial, const char *name, size_t element, double value) {
  PUSH(trial->arena, trial->truths, {name, element, value});
}

double *trial_column(Trial *trial, const char *name) {
  double *values = NEW(trial->arena, double, trial->rows);
  PUSH(trial->arena, trial->columns, {name, values});
  return values;
}

const double *trial_covariate(Trial *trial) {
  double *x = trial_column(trial, "x");
  for (size_t i = 0; i < trial->rows; i++)
    x[i] = gsl_ran_ugaussian(trial->rng);
  return x;
}

// The density serves only as a statistic to rank, and plays no part in making the data.
void trial_observe(Trial *trial, const char *distribution, const char *spelled,
                   const Arguments *by_row) {
  const Distribution *law = distribution_named(distribution);
  double *y = trial_column(trial, "y");
  trial_write(trial, "y ~ %s(%s)", distribution, spelled);
  trial->log_likelihood = 0;
  for (size_t i = 0; i < trial->rows; i++) {
    y[i] = law->draw(trial->rng, by_row[i].at);
    if (i != WITHHELD_ROW)
      trial->log_likelihood += distribution_log_density(law, y[i], by_row[i].at);
  }
  trial_rank(trial, "y", WITHHELD_ROW, y[WITHHELD_ROW]);
  y[WITHHELD_ROW] = NAN;
}

const char *trial_model(const Trial *trial) {
  return arena_format(trial->arena, "model {\n%s}\n", trial->statements);
}

const char *trial_table(const Trial *trial) {
  const size_t count = trial->columns.count;
  const char *text = "";
  for (size_t row = 0; row <= trial->rows; row++) {
    const char *line = "";
    for (size_t k = 0; k < count; k++) {
      const TrialColumn *column = &trial->columns.items[k];
      const char *cell = row == 0 ? column->name
                         : isnan(column->values[row - 1])
                             ? "NA"
                             : arena_format(trial->arena, "%.17g", column->values[row - 1]);
      line = arena_format(trial->arena, "%s%s%c", line, cell, k + 1 < count ? ',' : '\n');
    }
    text = arena_format(trial->arena, "%s%s", text, line);
  }
  return text;
}

static double scalar(Trial *trial, const char *name, const char *law, double first, double second,
                     double value) {
  trial_write(trial, "%s ~ %s(%.15g, %.15g)", name, law, first, second);
  trial_rank(trial, name, 0, value);
  return value;
}

double prior_normal(Trial *trial, const char *name, double mean, double sd) {
  return scalar(trial, name, "normal", mean, sd, mean + gsl_ran_gaussian(trial->rng, sd));
}

double prior_uniform(Trial *trial, const char *name, double lower, double upper) {
  return scalar(trial, name, "uniform", lower, upper, gsl_ran_flat(trial->rng, lower, upper));
}

double prior_gamma(Trial *trial, const char *name, double shape, double rate) {
  return scalar(trial, name, "gamma", shape, rate, gsl_ran_gamma(trial->rng, shape, 1 / rate));
}

double prior_beta(Trial *trial, const char *name, double a, double b) {
  return scalar(trial, name, "beta", a, b, gsl_ran_beta(trial->rng, a, b));
}

void prior_gammas(Trial *trial, const char *name, double shape, double rate, size_t order,
                  double *out) {
  out[0] = prior_gamma(trial, name, shape, rate);
  for (size_t k = 1; k < order; k++)
    out[k] = gsl_ran_gamma(trial->rng, shape, 1 / rate);
}

// The sum of df outer products of normal vectors.
void prior_wishart(Trial *trial, const char *name, double mean_diagonal, size_t order,
                   double *out) {
  enum { DF = 8 };
  trial_write(trial, "%s ~ wishart(%.15g * identity(%zu), %d)", name, DF / mean_diagonal, order,
              DF);
  double *z = NEW(trial->arena, double, (DF * order));
  for (size_t k = 0; k < DF * order; k++)
    z[k] = gsl_ran_gaussian(trial->rng, sqrt(mean_diagonal / DF));
  for (size_t k = 0; k < order * order; k++) {
    out[k] = 0;
    for (size_t m = 0; m < DF; m++)
      out[k] += z[m * order + k / order] * z[m * order + k % order];
  }
  trial_rank(trial, name, 1, out[1]);
  trial_rank(trial, name, order * order - 1, out[order * order - 1]);
}

// Uniform entries, kept with a probability of the determinant if they are positive definite.
void prior_lkj(Trial *trial, const char *name, size_t order, double *out) {
  trial_write(trial, "%s ~ lkj(2)", name);
  double *values = NEW(trial->arena, double, order);
  double *vectors = NEW(trial->arena, double, (order * order));
  for (double determinant = 0; !(gsl_rng_uniform(trial->rng) < determinant);) {
    for (size_t i = 0; i < order; i++)
      for (size_t j = 0; j <= i; j++)
        out[i * order + j] = out[j * order + i] = i == j ? 1 : gsl_ran_flat(trial->rng, -1, 1);
    symmetric_eigen(order, out, values, vectors);
    determinant = 1;
    for (size_t k = 0; k < order; k++)
      determinant *= fmax(values[k], 0);
  }
  trial_rank(trial, name, order * order - 2, out[order * order - 2]);
}
