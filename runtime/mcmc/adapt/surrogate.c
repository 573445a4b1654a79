// Fits log h by ridge regression on log q and a polynomial. With log q among the terms, the fit can
// undo the bumps of a kernel density; and with little evidence it shrinks to h = 1.
#include "runtime/mcmc/adapt/surrogate.h"

#include "runtime/math/dense.h"
#include "runtime/math/vector.h"

#include <math.h>

enum { MOST_DEGREE = 4, PROPOSALS_FOR_A_TERM = 5 };
// The variance of a ratio's noise over that of a coefficient's prior.
static const double RIDGE = 1;
// Beyond these, a score or a log ratio says little about where the posterior's mass is.
static const double FARTHEST_SCORE = 8, TYPICAL_LOG_RATIO = 3;

// log q and the monomials, of which there are (size + degree choose degree) - 1.
static size_t term_count(size_t size, size_t degree) {
  size_t count = 1;
  for (size_t k = 1; k <= degree; k++)
    count = count * (size + k) / k;
  return count;
}

// The polynomial is in 2 asinh(score / 2), so that a few far points do not bend it. Those of one
// degree are each a variable times those of the last degree that have no earlier variable.
static void find_terms(size_t size, size_t degree, ScoredPoint point, double *terms) {
  size_t first[MOST_SURROGATE_TERMS], count = 1 + size;
  const double *variable = terms + 1;
  terms[0] = point.log_q;
  for (size_t i = 0; i < size; i++) {
    first[i] = 1 + i;
    terms[1 + i] = 2 * asinh(point.scores[i] / 2);
  }
  for (size_t power = 2; power <= degree; power++) {
    const size_t end = count;
    for (size_t i = 0; i < size; i++) {
      const size_t begin = first[i];
      first[i] = count;
      for (size_t t = begin; t < end; t++)
        terms[count++] = variable[i] * terms[t];
    }
  }
}

double surrogate_factor(const Surrogate *surrogate, size_t size, ScoredPoint point) {
  if (surrogate->degree == 0) return 1;
  double terms[MOST_SURROGATE_TERMS];
  find_terms(size, surrogate->degree, point, terms);
  const double log_factor =
      vector_dot(term_count(size, surrogate->degree), surrogate->coefficients, terms);
  return fmin(fmax(exp(log_factor - surrogate->level), LEAST_SURROGATE_FACTOR),
              MOST_SURROGATE_FACTOR);
}

static size_t highest_degree(size_t size, size_t most_terms) {
  size_t degree = 0;
  while (degree < MOST_DEGREE && term_count(size, degree + 1) < most_terms)
    degree++;
  return degree;
}

void surrogate_archive(Surrogate *surrogate, size_t size, Archive *archive) {
  archive_count(archive, &surrogate->degree, highest_degree(size, MOST_SURROGATE_TERMS));
  ARCHIVE(archive, surrogate->level);
  ARCHIVE(archive, surrogate->coefficients);
}

// Below a quadratic, there is nothing to stand in for log q.
void surrogate_begin(SurrogateRegression *regression, size_t size, size_t count) {
  const size_t borne = count / PROPOSALS_FOR_A_TERM;
  const size_t degree =
      highest_degree(size, borne < MOST_SURROGATE_TERMS ? borne : MOST_SURROGATE_TERMS);
  const size_t terms = term_count(size, degree) + 1;
  regression->size = size, regression->degree = degree < 2 ? 0 : degree;
  regression->terms = terms, regression->count = 0;
  vector_fill(terms * terms, 0, regression->gram);
  vector_fill(terms, 0, regression->moments);
  vector_fill(terms, 0, regression->origins);
}

static bool is_near(size_t size, ScoredPoint point) {
  return vector_dot(size, point.scores, point.scores) < FARTHEST_SCORE * FARTHEST_SCORE;
}

// A ratio also has noise from the latent values, whose mean is negative and goes as the squared
// length of the step. The last term takes that up, and is no part of h.
void surrogate_add(SurrogateRegression *regression, ScoredPoint from, ScoredPoint to,
                   double log_ratio) {
  const size_t size = regression->size, p = regression->terms;
  if (regression->degree == 0 || !is_near(size, from) || !is_near(size, to)) return;
  double origin[MOST_SURROGATE_TERMS], row[MOST_SURROGATE_TERMS];
  find_terms(size, regression->degree, from, origin);
  find_terms(size, regression->degree, to, row);
  vector_add_scaled(p - 1, -1, origin, row);
  row[p - 1] = vector_dot(size, row + 1, row + 1);
  const double root_weight = 1 / (1 + pow(log_ratio / TYPICAL_LOG_RATIO, 2));
  const double weight = root_weight * root_weight;
  for (size_t i = 0; i < p; i++)
    vector_add_scaled(i + 1, weight * row[i], row, regression->gram + i * p);
  vector_add_scaled(p, weight * (log_ratio - (to.log_q - from.log_q)), row, regression->moments);
  vector_add_scaled(p - 1, 1, origin, regression->origins);
  regression->count++;
}

// Ratios leave the level open. It is set so that log h is 0 on average, where the chain has been.
Surrogate surrogate_finish(const SurrogateRegression *regression) {
  if (regression->count == 0) return (Surrogate){0};
  const size_t p = regression->terms;
  double gram[MOST_SURROGATE_TERMS * MOST_SURROGATE_TERMS];
  double factor[MOST_SURROGATE_TERMS * MOST_SURROGATE_TERMS];
  for (size_t i = 0; i < p; i++)
    for (size_t j = 0; j <= i; j++)
      gram[i * p + j] = gram[j * p + i] = regression->gram[i * p + j] + (i == j ? RIDGE : 0);
  if (!dense_cholesky(p, gram, factor)) return (Surrogate){0};
  Surrogate surrogate = {.degree = regression->degree};
  vector_copy(p, regression->moments, surrogate.coefficients);
  dense_solve_lower(p, factor, surrogate.coefficients);
  dense_solve_upper(p, factor, surrogate.coefficients);
  surrogate.level =
      vector_dot(p - 1, surrogate.coefficients, regression->origins) / (double)regression->count;
  return surrogate;
}
