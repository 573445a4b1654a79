// Each structure's precision against its definition, written here entry by entry.
#include "runtime/base/random.h"
#include "tests/support/check.h"
#include "tests/support/field_cases.h"

#include <string.h>

// Entry (i, j) of one copy's precision.
typedef double Entry(const Sites *sites, const double *theta, size_t i, size_t j);

static double w(const Sites *s, size_t i, size_t j) {
  return pattern_find(s->graph, i, j) != NO_INDEX;
}

static double degree(const Sites *s, size_t i) {
  return s->graph->start[i + 1] - s->graph->start[i];
}

static double d(const Sites *s, size_t i, size_t j) {
  return i == j ? fmax(degree(s, i), 1) : 0;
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

static double rw1(const Sites *s, const double *theta, size_t i, size_t j) {
  double sum = s->count < 2 ? iid(s, theta, i, j) : 0;
  for (size_t k = 1; k < s->count; k++)
    sum += ((k == i) - (k - 1 == i)) * ((k == j) - (k - 1 == j));
  return sum;
}

static double rw2(const Sites *s, const double *theta, size_t i, size_t j) {
  double sum = s->count < 3 ? iid(s, theta, i, j) : 0;
  for (size_t k = 2; k < s->count; k++)
    sum +=
        ((k == i) - 2 * (k - 1 == i) + (k - 2 == i)) * ((k == j) - 2 * (k - 1 == j) + (k - 2 == j));
  return sum;
}

static double mcar(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t p = s->count;
  return car(s, theta, i / p, j / p) * theta[1 + i % p * p + j % p];
}

// The root comes from the iteration S += (Lambda - S^2) / 6, which suits eigenvalues below 9.
static double mcar_jin(const Sites *s, const double *theta, size_t i, size_t j) {
  const size_t p = s->count, a = i % p, b = j % p;
  const double *lambda = theta + p * p;
  if (w(s, i / p, j / p) == 0) return d(s, i / p, j / p) * lambda[a * p + b];
  double root[16] = {0}, next[16], sum = 0;
  for (int step = 0; step < 100; step++) {
    for (size_t k = 0; k < p * p; k++) {
      next[k] = root[k] + lambda[k] / 6;
      for (size_t m = 0; m < p; m++)
        next[k] -= root[k / p * p + m] * root[m * p + k % p] / 6;
    }
    memcpy(root, next, p * p * sizeof *root);
  }
  for (size_t k = 0; k < p * p; k++)
    sum += root[a * p + k / p] * theta[k] * root[k % p * p + b];
  return -sum;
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
  if (i == j) return fmax(a + b + a * b, 1);
  return -theta[0] * near * (t == u) - theta[1] * next * (i / steps == j / steps) -
         theta[2] * near * next;
}

static const struct {
  const char *name;
  Entry *entry;
} definitions[] = {{"iid", iid},
                   {"car", car},
                   {"icar", icar},
                   {"leroux", leroux},
                   {"sar", sar},
                   {"ar1", ar1},
                   {"rw1", rw1},
                   {"rw2", rw2},
                   {"mcar", mcar},
                   {"mcar_jin", mcar_jin},
                   {"mcar_sain", mcar_sain},
                   {"mcar_macnab", mcar_macnab},
                   {"st_car", st_car}};

static size_t copy_size(Layout layout, const Sites *sites) {
  const bool has_graph =
      layout == LAYOUT_GRAPH || layout == LAYOUT_GRAPH_VARIABLE || layout == LAYOUT_GRAPH_STEPS;
  return (has_graph ? sites->graph->rows : 1) * (layout == LAYOUT_GRAPH ? 1 : sites->count);
}

static void check_definition(Arena *arena, const FieldCase *c, Entry *entry) {
  const size_t n = c->field->size;
  const double *q = field_dense_precision(arena, c->work, c->field, c->theta);
  size_t first = 0;
  for (size_t copy = 0; copy < COUNT_OF(c->copies); copy++) {
    const Sites *sites = &c->copies[copy];
    const size_t end = first + copy_size(c->field->structure->layout, sites);
    for (size_t i = first; i < end; i++)
      for (size_t j = 0; j < n; j++)
        assert_near(q[i * n + j],
                    j >= first && j < end ? entry(sites, c->theta, i - first, j - first) : 0,
                    1e-12);
    first = end;
  }
  assert_int_equal(first, n);
}

TEST(precisions_follow_their_definitions) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < COUNT_OF(definitions); k++)
    for (size_t variables = 1; variables <= 4; variables++) {
      const FieldCase made =
          field_case(arena, rng, structure_named(definitions[k].name), variables, false);
      check_definition(arena, &made, definitions[k].entry);
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(precisions_follow_their_definitions)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
