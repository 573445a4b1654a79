// Random graphs, series and valid parameters for the structures.
#include "tests/support/field_cases.h"

#include "runtime/base/random.h"

#include <math.h>

static void add_edge(Arena *arena, TripletList *edges, Index a, Index b) {
  PUSH(arena, *edges, (Triplet){a, b, 1});
  PUSH(arena, *edges, (Triplet){b, a, 1});
}

static const Pattern *graph_of(Arena *arena, size_t n, const TripletList *edges) {
  const Sparse graph = sparse_from_triplets(arena, n, n, edges->items, edges->count);
  return COPY(arena, Pattern, &graph.pattern, 1);
}

const Pattern *rook_lattice(Arena *arena, Index rows, Index columns) {
  TripletList edges = {0};
  for (Index row = 0, node = 0; row < rows; row++)
    for (Index column = 0; column < columns; column++, node++) {
      if (column > 0) add_edge(arena, &edges, node, node - 1);
      if (row > 0) add_edge(arena, &edges, node, node - columns);
    }
  return graph_of(arena, (size_t)rows * columns, &edges);
}

// Odd and even nodes are never joined, and every seventh node is an island.
static const Pattern *random_graph(Arena *arena, gsl_rng *rng, Index n) {
  TripletList edges = {0};
  for (Index a = 0; a < n; a++)
    for (Index b = a + 2; b < n && b <= a + 8; b += 2)
      if (a % 7 != 0 && b % 7 != 0 && random_uniform(rng) < 0.7) add_edge(arena, &edges, a, b);
  return graph_of(arena, n, &edges);
}

static Sites random_sites(Arena *arena, gsl_rng *rng, NodeSet layout, Index n, size_t variables) {
  double *times = NEW(arena, double, n);
  for (size_t t = 1; t < n; t++)
    times[t] = times[t - 1] + (t % 3 ? (double)(t % 3) : 0.2 + random_uniform(rng));
  const size_t count = layout == NODES_GRAPH_VARIABLE || layout == NODES_VARIABLES ? variables
                       : layout == NODES_GRAPH_STEPS                               ? 1 + n / 6
                                                                                   : n;
  return (Sites){.graph = random_graph(arena, rng, n), .count = count, .times = times};
}

// Gives a graph weights of 1 or less, and a walk unequal steps or a cycle, or both.
static void make_uneven(Arena *arena, Sites *sites, bool unequal, bool cyclic) {
  const Pattern *graph = sites->graph;
  double *weights = NEW(arena, double, pattern_entries(graph));
  double *gaps = NEW(arena, double, sites->count);
  for (Index i = 0; i < graph->rows; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1]; e++)
      weights[e] = 0.6 + 0.4 * sin(i + graph->column[e]);
  for (size_t t = 0; t < sites->count; t++)
    gaps[t] = 1.2 + 0.7 * sin((double)(t * t));
  sites->weights = weights;
  sites->gaps = unequal ? gaps : NULL;
  sites->cyclic = cyclic;
}

static void fill_parameter(gsl_rng *rng, const StructureParameter *parameter, size_t order,
                           double *out) {
  for (size_t k = 0; k < rank_length(parameter->rank, order); k++)
    out[k] = parameter->example * (0.8 + 0.2 * random_uniform(rng));
  for (size_t a = 0; parameter->rank == RANK_MATRIX && a < order; a++) {
    if (parameter->unit_diagonal) out[a * order + a] = 1;
    for (size_t b = 0; b < a; b++)
      out[a * order + b] = out[b * order + a] =
          parameter->example * (random_uniform(rng) - 0.5) / (double)order;
  }
}

static FieldCase case_of(Arena *arena, gsl_rng *rng, const Structure *structure, size_t variables,
                         bool scaled, const Index *sizes, size_t copies) {
  FieldCase made = {.variables = variables};
  for (size_t c = 0; c < copies; c++)
    made.copies[c] = random_sites(arena, rng, structure->layout, sizes[c], variables);
  if (copies > 1) make_uneven(arena, &made.copies[1], variables != 2, variables > 1);
  made.field = field_new(arena, structure, made.copies, copies, scaled);
  made.work = field_work_new(arena, made.field);
  made.theta = NEW(arena, double, made.field->theta_count);
  for (size_t k = 0, at = 0; k < structure->parameter_count; k++) {
    fill_parameter(rng, &structure->parameters[k], variables, made.theta + at);
    at += rank_length(structure->parameters[k].rank, variables);
  }
  return made;
}

FieldCase field_case(Arena *arena, gsl_rng *rng, const Structure *structure, size_t variables,
                     bool scaled) {
  const Index sizes[] = {18, 6, (Index)(1 + variables % 3)};
  return case_of(arena, rng, structure, variables, scaled, sizes, COUNT_OF(sizes));
}

FieldCase small_field_case(Arena *arena, gsl_rng *rng, const Structure *structure, Index nodes,
                           bool scaled) {
  return case_of(arena, rng, structure, 2, scaled, &nodes, 1);
}

FieldCase product_case(Arena *arena, FieldCase a, FieldCase b) {
  FieldCase made = {field_kronecker(arena, a.field, b.field), .variables = 2};
  made.work = field_work_new(arena, made.field);
  made.theta = NEW(arena, double, made.field->theta_count);
  for (size_t k = 0, first = a.field->theta_count; k < made.field->theta_count; k++)
    made.theta[k] = k < first ? a.theta[k] : b.theta[k - first];
  return made;
}

double *field_dense_precision(Arena *arena, FieldWork *work, const Field *field,
                              const double *theta) {
  const Pattern *pattern = &field->pattern;
  double *coefficients = NEW(arena, double, field->coefficient_count);
  double *values = NEW(arena, double, pattern_entries(pattern));
  double *dense = NEW(arena, double, field->size * field->size);
  field_coefficients(work, theta, coefficients);
  field_precision(field, coefficients, values);
  for (size_t i = 0; i < field->size; i++)
    for (size_t e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      dense[i * field->size + pattern->column[e]] = values[e];
  return dense;
}
