// Each structure's precision as the manual defines it, written entry by entry.
#include "tests/support/definitions.h"

#include <gsl/gsl_eigen.h>
#include <math.h>
#include <string.h>

enum { MOST_VARIABLES = 4 };

void symmetric_eigen(size_t n, const double *matrix, double *values, double *vectors) {
  const gsl_matrix_const_view given = gsl_matrix_const_view_array(matrix, n, n);
  gsl_vector_view e = gsl_vector_view_array(values, n);
  gsl_matrix_view v = gsl_matrix_view_array(vectors, n, n);
  gsl_matrix *copy = gsl_matrix_alloc(n, n);
  gsl_eigen_symmv_workspace *work = gsl_eigen_symmv_alloc(n);
  gsl_matrix_memcpy(copy, &given.matrix);
  gsl_eigen_symmv(copy, &e.vector, &v.matrix, work);
  gsl_eigen_symmv_free(work);
  gsl_matrix_free(copy);
}

static double w(const Sites *s, size_t i, size_t j) {
  const Index entry = pattern_find(s->graph, i, j);
  return entry == NO_INDEX ? 0 : s->weights ? s->weights[entry] : 1;
}

static double degree(const Sites *s, size_t i) {
  double sum = 0;
  for (size_t j = 0; j < s->graph->rows; j++)
    sum += w(s, i, j);
  return sum;
}

static double d(const Sites *s, size_t i, size_t j) {
  return i != j ? 0 : degree(s, i) > 0 ? degree(s, i) : 1;
}

static double iid(const Sites *s, const double *theta, size_t i, size_t j) {
  (void)s, (void)theta;
  return i == j;
}

static double car(const Sites *s, const double *theta, size_t i, size_t j) {
  return d(s, i, j) - theta[0] * w(s, i, j);
}

static double icar(const Sites *s, const double *theta, size_t i, size_t j) {
  (void)theta;
  return d(s, i, j) - w(s, i, j);
}

static double leroux(const Sites *s, const double *theta, size_t i, size_t j) {
  if (degree(s, i) == 0) return i == j;
  return i == j ? theta[0] * degree(s, i) + 1 - theta[0] : -theta[0] * w(s, i, j);
}

static double sar(const Sites *s, const double *theta, size_t i, size_t j) {
  double sum = 0;
  for (size_t k = 0; k < s->graph->rows; k++)
    sum += ((k == i) - theta[0] * w(s, k, i) / d(s, k, k)) *
           ((k == j) - theta[0] * w(s, k, j) / d(s, k, k));
  return sum;
}

// From the innovations (x_k - r x_(k-1)) / sqrt(1 - r^2).
static double ar1(const Sites *s, const double *theta, size_t i, size_t j) {
  double sum = i == 0 && j == 0;
  for (size_t k = 1; k < s->count; k++) {
    const double r = pow(theta[0], s->times[k] - s->times[k - 1]);
    sum += ((k == i) - r * (k - 1 == i)) * ((k == j) - r * (k - 1 == j)) / (1 - r * r);
  }
  return sum;
}

// The gap `shift` places on from the one after node i. Beyond the ends of an open walk it is
// infinite.
static double gap(const Sites *s, size_t i, int shift) {
  const int n = (int)s->count, at = (int)i + shift;
  if (!s->cyclic && (at < 0 || at >= n - 1)) return INFINITY;
  return s->gaps ? s->gaps[(at + n) % n] : 1;
}

// Whether node j is so many steps after node i.
static bool follows(const Sites *s, size_t i, size_t j, size_t steps) {
  return (s->cyclic ? (i + steps) % s->count : i + steps) == j;
}

static double rw1(const Sites *s, const double *theta, size_t i, size_t j) {
  if (s->count < 2) return iid(s, theta, i, j);
  if (i == j) return 1 / gap(s, i, -1) + 1 / gap(s, i, 0);
  return -(follows(s, i, j, 1) / gap(s, i, 0) + follows(s, j, i, 1) / gap(s, j, 0));
}

// The entries above the diagonal, from the bands of Lindgren and Rue (2008).
static double rw2_ahead(const Sites *s, size_t i, size_t j) {
  const double before = gap(s, i, -1), after = gap(s, i, 0), next = gap(s, i, 1);
  return follows(s, i, j, 1) * -2 / (after * after) * (1 / before + 1 / next) +
         follows(s, i, j, 2) * 2 / (after * next * (after + next));
}

static double rw2(const Sites *s, const double *theta, size_t i, size_t j) {
  if (s->count < 3) return iid(s, theta, i, j);
  if (i != j) return rw2_ahead(s, i, j) + rw2_ahead(s, j, i);
  const double before = gap(s, i, -1), after = gap(s, i, 0);
  return 2 / (before * before * (gap(s, i, -2) + before)) +
         2 / (before * after) * (1 / before + 1 / after) +
         2 / (after * after * (after + gap(s, i, 1)));
}

static double correlated(const Sites *s, const double *theta, size_t i, size_t j) {
  return theta[i * s->count + j];
}

static double mcar(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t p = s->count;
  return car(s, theta, i / p, j / p) * theta[1 + i % p * p + j % p];
}

// With Lambda = V diag(e) V', its symmetric root is V diag(sqrt(e)) V'.
static double mcar_jin(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t p = s->count, a = i % p, b = j % p;
  const double *lambda = theta + p * p;
  if (w(s, i / p, j / p) == 0) return d(s, i / p, j / p) * lambda[a * p + b];
  double e[MOST_VARIABLES], v[MOST_VARIABLES * MOST_VARIABLES];
  double root[MOST_VARIABLES * MOST_VARIABLES] = {0}, sum = 0;
  symmetric_eigen(p, lambda, e, v);
  for (size_t k = 0; k < p * p; k++)
    for (size_t m = 0; m < p; m++)
      root[k] += v[k / p * p + m] * sqrt(e[m]) * v[k % p * p + m];
  for (size_t k = 0; k < p * p; k++)
    sum += root[a * p + k / p] * theta[k] * root[k % p * p + b];
  return -sum * w(s, i / p, j / p);
}

static double mcar_sain(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t p = s->count, k = i % p * p + j % p;
  const double *sd = theta + 2 * p * p;
  return ((i / p == j / p) * theta[k] - w(s, i / p, j / p) * theta[p * p + k]) /
         (sd[i % p] * sd[j % p]);
}

static double mcar_macnab(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t p = s->count, k = i % p * p + j % p;
  const double *sd = theta + 2 * p * p, m = (double)p * d(s, i / p, i / p) + (double)p - 1;
  const double within = (i == j) * m - (i / p == j / p) * ((i == j) - theta[k]);
  return (within - w(s, i / p, j / p) * theta[p * p + k]) / (sd[i % p] * sd[j % p]);
}

static double st_car(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t steps = s->count, t = i % steps, u = j % steps;
  const double a = degree(s, i / steps), b = (t > 0) + (t + 1 < steps);
  const double near = w(s, i / steps, j / steps), next = t + 1 == u || u + 1 == t;
  if (i == j) return a + b > 0 ? a + b + a * b : 1;
  return -theta[0] * near * (t == u) - theta[1] * next * (i / steps == j / steps) -
         theta[2] * near * next;
}

static const struct {
  const char *name;
  PrecisionEntry *entry;
} definitions[] = {{"iid", iid},
                   {"car", car},
                   {"icar", icar},
                   {"leroux", leroux},
                   {"sar", sar},
                   {"ar1", ar1},
                   {"rw1", rw1},
                   {"rw2", rw2},
                   {"correlated", correlated},
                   {"mcar", mcar},
                   {"mcar_jin", mcar_jin},
                   {"mcar_sain", mcar_sain},
                   {"mcar_macnab", mcar_macnab},
                   {"st_car", st_car}};

PrecisionEntry *precision_definition(const Structure *structure) {
  for (size_t k = 0; k < COUNT_OF(definitions); k++)
    if (strcmp(definitions[k].name, structure->name) == 0) return definitions[k].entry;
  return NULL;
}
