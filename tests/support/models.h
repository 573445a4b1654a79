// Compiles a model from text, and evaluates it at a point given by the names of its elements.
#ifndef TGM_TESTS_MODELS_H
#define TGM_TESTS_MODELS_H

#include "runtime/dag/state.h"
#include "src/compile/compile.h"

typedef struct ModelFiles {
  const char *model;
  const char *data, *more_data; // either may be NULL
  const char *edges;            // as "edges.csv"
  const char *library;          // as "library.tgm"
  CompileOptions options;       // but for the paths
} ModelFiles;

typedef struct ModelPoint {
  Arena *arena;
  const Compiled *compiled;
  State *state;
} ModelPoint;

// Fails on any error. `settings` reads like "a=1 b[x]=-2". Any other unknown element is 1 if it is
// discrete, and otherwise a value between 0.2 and 0.8 that depends on its name alone. Those of a
// multivariate law with a transform stay at its origin.
ModelPoint model_at(Arena *arena, ModelFiles files, const char *settings);
// What compiling says, where it must fail.
const char *model_refusal(Arena *arena, ModelFiles files);

const Quantity *point_quantity(const ModelPoint *point, const char *name);
// Of an element such as "phi[37009]".
double point_value(const ModelPoint *point, const char *element);
// The names of a quantity's elements, with spaces between.
const char *point_labels(const ModelPoint *point, const char *name);
// The log density of one quantity's variables, or with no name of all, Jacobians included.
double point_density(const ModelPoint *point, const char *name);

double log_normal_density(double x, double mean, double sd);
double log_poisson_mass(double count, double mean);

#endif
