// Gaussian draws from an eigendecomposition of the matrix that the manual defines.
#include "tests/validate/gaussian.h"

#include "tests/support/definitions.h"
#include "tests/support/field_cases.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum { VARIABLES = 2, GRAPH_STEPS = 3, COPIES = 2, COPY_LENGTH = 6 };

static const Index edges[][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {2, 3},
                                 {3, 4}, {4, 5}, {6, 7}, {7, 8}};
static const double uneven_times[COPY_LENGTH] = {1, 2, 4, 5, 8, 9};
static const double even_times[COPY_LENGTH] = {1, 2, 3, 4, 5, 6};

static const char *const layout_arguments[] = {
    [NODES_GROUPS] = "level",
    [NODES_GRAPH] = "W",
    [NODES_TIMES] = "level",
    [NODES_STEPS] = "level",
    [NODES_GRAPH_VARIABLE] = "W, level",
    [NODES_GRAPH_STEPS] = "W, level",
    [NODES_VARIABLES] = "level",
};

static bool are_neighbours(Index i, Index j) {
  for (size_t e = 0; e < COUNT_OF(edges); e++)
    if ((edges[e][0] == i && edges[e][1] == j) || (edges[e][0] == j && edges[e][1] == i))
      return true;
  return false;
}

static const Pattern *add_graph(Trial *trial) {
  trial_write(trial, "W = graph(\"edges.csv\", area)");
  trial->edges = arena_format(trial->arena, "from,to\n%d,\n", ISLAND + 1);
  for (size_t e = 0; e < COUNT_OF(edges); e++)
    trial->edges =
        arena_format(trial->arena, "%s%u,%u\n", trial->edges, edges[e][0] + 1, edges[e][1] + 1);
  Index *start = NEW(trial->arena, Index, AREAS + 1);
  Index *column = NEW(trial->arena, Index, 2 * COUNT_OF(edges));
  for (Index i = 0; i < AREAS; i++) {
    start[i + 1] = start[i];
    for (Index j = 0; j < AREAS; j++)
      if (are_neighbours(i, j)) column[start[i + 1]++] = j;
  }
  const Pattern graph = {.rows = AREAS, .columns = AREAS, .start = start, .column = column};
  return COPY(trial->arena, Pattern, &graph, 1);
}

// With no graph, the components are copies made by `by`.
Sites lay_sites(Trial *trial, NodeSet layout) {
  Sites sites = {.count = layout == NODES_GRAPH                                         ? 1
                          : layout == NODES_GRAPH_VARIABLE || layout == NODES_VARIABLES ? VARIABLES
                          : layout == NODES_GRAPH_STEPS ? GRAPH_STEPS
                                                        : COPY_LENGTH,
                 .times = layout == NODES_TIMES ? uneven_times : even_times};
  if (sites.count != COPY_LENGTH && layout != NODES_VARIABLES) sites.graph = add_graph(trial);
  trial->rows = sites.count * (sites.graph                 ? AREAS
                               : layout == NODES_VARIABLES ? COPY_LENGTH
                                                           : COPIES);
  double *outer = trial_column(trial, sites.graph ? "area" : "copy");
  double *inner = trial_column(trial, "level");
  for (size_t i = 0; i < trial->rows; i++) {
    const size_t block = i / sites.count;
    outer[i] = (double)block + 1;
    inner[i] = sites.times[i % sites.count];
  }
  return sites;
}

// A structure with no written definition supplies its own entries, and nothing else.
static const double *precision(Trial *trial, const Structure *structure, const Sites *sites,
                               const double *theta) {
  const size_t n = trial->rows, copies = sites->graph ? 1 : n / sites->count, size = n / copies;
  PrecisionEntry *entry = precision_definition(structure);
  if (!entry) {
    Sites *all = NEW(trial->arena, Sites, copies);
    for (size_t c = 0; c < copies; c++)
      all[c] = *sites;
    const Field *field = field_new(trial->arena, structure, all, copies, false);
    return field_dense_precision(trial->arena, field_work_new(trial->arena, field), field, theta);
  }
  double *q = NEW(trial->arena, double, (n * n));
  for (size_t first = 0; first < n; first += size)
    for (size_t i = 0; i < size; i++)
      for (size_t j = 0; j < size; j++)
        q[(first + i) * n + first + j] = entry(sites, theta, i, j);
  return q;
}

GaussianDraw draw_dense(Trial *trial, const double *matrix, double power, bool singular) {
  const size_t n = trial->rows;
  double *values = NEW(trial->arena, double, n), *vectors = NEW(trial->arena, double, (n * n));
  symmetric_eigen(n, matrix, values, vectors);
  GaussianDraw draw = {.value = NEW(trial->arena, double, n), .sd = NEW(trial->arena, double, n)};
  for (size_t k = 0; k < n; k++) {
    if (singular && fabs(values[k]) < 1e-9) continue;
    if (!(values[k] > 0)) return (GaussianDraw){0};
    const double scale = pow(values[k], power / 2), z = gsl_ran_ugaussian(trial->rng);
    for (size_t i = 0; i < n; i++) {
      draw.value[i] += vectors[i * n + k] * scale * z;
      draw.sd[i] = hypot(draw.sd[i], vectors[i * n + k] * scale);
    }
  }
  return draw;
}

GaussianDraw draw_structure_at(Trial *trial, const Structure *structure, const Sites *sites,
                               const double *theta) {
  GaussianDraw draw = draw_dense(trial, precision(trial, structure, sites, theta), -1,
                                 structure->null_space != NULL);
  const char *arguments = layout_arguments[structure->layout];
  for (size_t k = 0; k < structure->parameter_count; k++)
    arguments = arena_format(trial->arena, "%s, %s", arguments, structure->parameters[k].name);
  draw.spelled = arena_format(trial->arena, "%s(%s%s)", structure->name, arguments,
                              sites->graph ? "" : ", by = copy");
  return draw;
}

// A scalar's prior reaches past the valid set where that is not a box, so that the cut is tested.
static void draw_parameter(Trial *trial, const StructureParameter *parameter, double *out) {
  const char *name = parameter->name;
  if (parameter->rank == RANK_SCALAR) {
    const double lower = fmax(parameter->lower, -1.5), upper = fmin(parameter->upper, lower + 3);
    const double inset = (upper - lower) / 20;
    *out = prior_uniform(trial, name, lower + inset, upper - inset);
  } else if (parameter->rank == RANK_VECTOR) {
    prior_gammas(trial, name, 8, 8 / parameter->example, VARIABLES, out);
  } else if (parameter->unit_diagonal) {
    prior_lkj(trial, name, VARIABLES, out);
  } else {
    prior_wishart(trial, name, parameter->example, VARIABLES, out);
  }
}

GaussianDraw draw_structure(Trial *trial, const Structure *structure) {
  const Sites sites = lay_sites(trial, structure->layout);
  double theta[STRUCTURE_MAX_PARAMETERS * VARIABLES * VARIABLES], *next = theta;
  for (size_t k = 0; k < structure->parameter_count; k++) {
    draw_parameter(trial, &structure->parameters[k], next);
    next += rank_length(structure->parameters[k].rank, VARIABLES);
  }
  return draw_structure_at(trial, structure, &sites, theta);
}

// Draws the structure's parameters under names of their own, and returns its call.
static const char *draw_factor(Trial *trial, const Structure *structure, const char *suffix,
                               double *theta) {
  const char *arguments = layout_arguments[structure->layout];
  for (size_t k = 0; k < structure->parameter_count; k++) {
    StructureParameter parameter = structure->parameters[k];
    parameter.name = arena_format(trial->arena, "%s_%s", parameter.name, suffix);
    draw_parameter(trial, &parameter, theta);
    theta += rank_length(parameter.rank, VARIABLES);
    arguments = arena_format(trial->arena, "%s, %s", arguments, parameter.name);
  }
  return arena_format(trial->arena, "%s(%s)", structure->name, arguments);
}

GaussianDraw draw_product(Trial *trial, const Structure *areal, const Structure *other) {
  const Sites sites =
      lay_sites(trial, other->layout == NODES_VARIABLES ? NODES_GRAPH_VARIABLE : NODES_GRAPH_STEPS);
  double theta[2][STRUCTURE_MAX_PARAMETERS * VARIABLES * VARIABLES];
  const char *first = draw_factor(trial, areal, "a", theta[0]);
  const char *second = draw_factor(trial, other, "b", theta[1]);
  const size_t n = trial->rows, m = sites.count;
  double *q = NEW(trial->arena, double, (n * n));
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++)
      q[i * n + j] = precision_definition(areal)(&sites, theta[0], i / m, j / m) *
                     precision_definition(other)(&sites, theta[1], i % m, j % m);
  GaussianDraw draw = draw_dense(trial, q, -1, areal->null_space || other->null_space);
  draw.spelled = arena_format(trial->arena, "kron(%s, %s)", first, second);
  return draw;
}

void rank_field(Trial *trial, const char *name, const double *values) {
  trial_rank(trial, name, WITHHELD_ROW, values[WITHHELD_ROW]);
  trial_rank(trial, name, trial->rows - 1, values[trial->rows - 1]);
}
