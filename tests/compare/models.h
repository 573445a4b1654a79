// Small models on a strip of areas, and their marginal covariances by dense algebra.
#ifndef TGM_TESTS_COMPARE_MODELS_H
#define TGM_TESTS_COMPARE_MODELS_H

#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "src/compile/compile.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

enum { AREAS = 24, CELLS = AREAS * AREAS };

// Areas 1 to 20 are a strip, each touching the two on either side; 21 to 23 a path; 24 an island.
static inline bool touch(int i, int j) {
  const int low = i < j ? i : j, high = i + j - low;
  return low != high && (high < 20 ? high - low <= 2 : low >= 20 && high < 23 && high - low == 1);
}

static inline int component(int i) {
  return (i >= 20) + (i >= 23);
}

static inline double y_at(int i) {
  return 1 + sin(i / 3.0) + 0.6 * cos(i * i);
}

static inline double count_at(int i) {
  return floor(exp(1.5 * y_at(i)) * (i % 5 > 0));
}

// The data have `area`, `pair`, `x`, `y`, `count` and `found`; the graph is W.
static inline const Compiled *compile_model(Arena *arena, const char *statements) {
  const char *rows = "area,pair,x,y,count,found\n", *edges = "from,to\n24,\n";
  for (int i = 0; i < AREAS; i++) {
    rows = arena_format(arena, "%s%d,p%d,%d,%.17g,%g,%d\n", rows, i + 1, i / 2, i % 7 - 3, y_at(i),
                        count_at(i), i % 3 > 0);
    for (int j = 0; j < i; j++)
      if (touch(i, j)) edges = arena_format(arena, "%s%d,%d\n", edges, j + 1, i + 1);
  }
  Inputs *inputs = memory_inputs(arena);
  add_text(inputs, "rows.csv", rows);
  add_text(inputs, "edges.csv", edges);
  add_text(
      inputs, "model.tgm",
      arena_format(arena, "data { W = graph(\"edges.csv\", area) }\nmodel {\n%s\n}\n", statements));
  const char *const data[] = {"rows.csv"};
  const Compiled *compiled = compile(
      inputs, &(CompileOptions){.model_path = "model.tgm", .data_paths = data, .data_count = 1});
  if (!compiled) fail_msg("%s", messages_text(arena, inputs->messages));
  return compiled;
}

static inline bool invert(const double *matrix, double *inverse) {
  double root[CELLS];
  if (!dense_cholesky(AREAS, matrix, root)) return false;
  dense_inverse(AREAS, root, inverse);
  return true;
}

// Of gmrf(car(W, rho)); at rho = 1, of gmrf(icar(W)), through (Q + P)^-1 - P, where P averages each
// component. False if the precision is indefinite.
static inline bool field_covariance(double rho, double *covariance) {
  double q[CELLS] = {0}, p[CELLS] = {0};
  for (int i = 0; i < AREAS; i++)
    for (int j = 0; j < AREAS; j++) {
      q[i * AREAS + j] -= rho * touch(i, j);
      q[i * AREAS + i] += touch(i, j);
      if (rho == 1 && component(i) == component(j) && i < 23)
        p[i * AREAS + j] = i < 20 ? 1 / 20.0 : 1 / 3.0;
    }
  q[CELLS - 1] = 1;
  vector_add_scaled(CELLS, 1, p, q);
  if (!invert(q, covariance)) return false;
  vector_add_scaled(CELLS, -1, p, covariance);
  return true;
}

// Of y = level + sd field + noise, where the level is normal(0, 2).
static inline void data_covariance(const double *field, double sd, double noise, double *out) {
  for (int cell = 0; cell < CELLS; cell++)
    out[cell] = 4 + sd * sd * field[cell] + (cell % (AREAS + 1) == 0) * noise * noise;
}

static inline double log_normal(double x, double mean, double variance) {
  return -((x - mean) * (x - mean) / variance + log(2 * M_PI * variance)) / 2;
}

#endif
