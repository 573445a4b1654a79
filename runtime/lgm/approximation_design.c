// Finds the pattern of J' B J, and chooses by their work between its whole factor and a separable
// one.
#include "runtime/lgm/approximation_design.h"

#include "runtime/math/ordering.h"
#include "runtime/math/pattern_builder.h"

#include <math.h>

enum { PRECISION_BUDGET = 400000000 };

// Of a product with more cells, the whole factor is too large even to analyse.
enum { LARGEST_COMPARED = 200000 };

// Work in the units of Ordering.cost, of which about ten take a nanosecond: for assembling an
// entry; for a coordinate's part in the densities and solves of a move; and for a cell's changes of
// basis.
static const double ENTRY_COST = 20, COORDINATE_COST = 1500, CELL_COST = 800;

static const Target *without_energies(Arena *arena, const Affine *affine) {
  const Target *target = affine->subgraph->target;
  const IndexList terms =
      target_terms_without(arena, target, affine->energies.items, affine->energies.count);
  return target_new(arena, target->model, &terms);
}

static void add_zeros(Arena *arena, TripletList *entries, const Pattern *pattern, Index offset) {
  for (Index i = 0; i < pattern->rows; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      PUSH(arena, *entries, {offset + i, offset + pattern->column[e], 0});
}

void add_energy_zeros(Arena *arena, TripletList *entries, const ApproximationDesign *design) {
  const Affine *affine = design->affine;
  for (size_t k = 0; k < affine->energies.count; k++)
    if (affine->energies.items[k] != design->product)
      add_zeros(arena, entries, &energy_at(affine, k)->field->pattern,
                affine->row[energy_at(affine, k)->inputs[0]]);
}

static bool find_terms(Arena *arena, ApproximationDesign *design, const Subgraph *latent) {
  const Affine *affine = design->affine = affine_new(arena, latent);
  if (!affine || affine->frontier.count == 0) return false;
  design->colouring =
      colouring_new(arena, subgraph_new(arena, without_energies(arena, affine), &affine->frontier));
  return design->colouring != NULL;
}

// That of J' B J. False if it is too dense.
static bool find_pattern(Arena *arena, const ApproximationDesign *design, Pattern *precision) {
  Arena *scratch = arena_child(arena);
  TripletList entries = {0};
  add_zeros(scratch, &entries, &design->colouring->pattern, 0);
  add_energy_zeros(scratch, &entries, design);
  const size_t rows = design->affine->pattern.rows;
  const Pattern quadratic =
      sparse_from_triplets(scratch, rows, rows, entries.items, entries.count).pattern;
  const bool sparse =
      pattern_congruence(arena, &design->affine->pattern, &quadratic, PRECISION_BUDGET, precision);
  arena_free(scratch);
  return sparse;
}

// `field` is the unknown of the design's product, if it has one.
static ApproximationDesign *with_metric(Arena *arena, ApproximationDesign design, NodeId field) {
  const Subgraph *latent = design.affine->subgraph;
  Pattern precision;
  if (!find_pattern(arena, &design, &precision)) return NULL;
  design.metric = field == NO_NODE ? metric_design_new(arena, latent, &precision)
                                   : metric_design_separable(arena, latent, &precision, field);
  if (!design.metric) return NULL;
  design.shape = congruence_shape(arena, &design.affine->pattern, &design.metric->pattern);
  return COPY(arena, ApproximationDesign, &design, 1);
}

const ApproximationDesign *approximation_design_new(Arena *arena, const Subgraph *latent) {
  ApproximationDesign design = {0};
  return find_terms(arena, &design, latent) ? with_metric(arena, design, NO_NODE) : NULL;
}

// Whether its prior's precision is a multiple of a Kronecker product, on its own coordinates alone.
static bool is_plain_product(const Affine *affine, const Variable *variable) {
  const Model *model = affine->subgraph->target->model;
  const Law *law = &variable->law;
  if (!law->field || !law->field->factors[0] || variable->element ||
      (law->sd != NO_NODE && node_length(model, law->sd) > 1))
    return false;
  for (size_t k = 0; k < affine->energies.count; k++) {
    if (affine->energies.items[k] != variable->terms[0]) continue;
    const Index *start = affine->pattern.start + affine->row[energy_at(affine, k)->inputs[0]];
    return start[law->field->size] - start[0] == law->field->size;
  }
  return false;
}

static const Variable *largest_product(const Affine *affine) {
  const Model *model = affine->subgraph->target->model;
  const Variable *largest = NULL;
  for (size_t s = 0; s < affine->subgraph->sources.count; s++) {
    const Variable *variable =
        &model->variables.items[model_node(model, affine->subgraph->sources.items[s])->variable];
    if (is_plain_product(affine, variable) &&
        (!largest || variable->law.field->size > largest->law.field->size))
      largest = variable;
  }
  return largest;
}

// Of assembling and factoring the precision.
static double whole_cost(Arena *arena, const ApproximationDesign *whole) {
  Arena *scratch = arena_child(arena);
  Pattern precision;
  const double cost = find_pattern(scratch, whole, &precision)
                          ? ordering_best(scratch, &precision, NULL).cost +
                                ENTRY_COST * (double)pattern_entries(&precision)
                          : INFINITY;
  arena_free(scratch);
  return cost;
}

// NULL if there is no product to serve.
static ApproximationDesign *separable_design(Arena *arena, ApproximationDesign design) {
  const Variable *product = largest_product(design.affine);
  if (!product) return NULL;
  design.product = product->terms[0];
  return with_metric(arena, design, product->unknown);
}

static double separable_cost(const MetricDesign *metric) {
  return metric->separable->cost + ENTRY_COST * (double)pattern_entries(&metric->pattern) +
         CELL_COST * (double)metric->separable->cells;
}

const ApproximationDesign *approximation_design_chosen(Arena *arena, const Subgraph *latent,
                                                       FactorChoice choice) {
  ApproximationDesign whole = {0};
  if (!find_terms(arena, &whole, latent)) return NULL;
  ApproximationDesign *separable = separable_design(arena, whole);
  if (separable) {
    const double shared = COORDINATE_COST * (double)latent->dimension;
    const bool insists =
        choice == FACTOR_SEPARABLE || separable->metric->separable->cells > LARGEST_COMPARED;
    separable->saving = insists ? INFINITY
                                : (whole_cost(arena, &whole) + shared) /
                                      (separable_cost(separable->metric) + shared);
    if (separable->saving > 1) return separable;
  }
  return with_metric(arena, whole, NO_NODE);
}

const ApproximationDesign *approximation_design_whole(Arena *arena,
                                                      const ApproximationDesign *design) {
  return with_metric(
      arena, (ApproximationDesign){.affine = design->affine, .colouring = design->colouring},
      NO_NODE);
}
