// Sorts the coordinates into their three parts, and analyses each matrix that will be factored.
#include "runtime/lgm/separable_design.h"

#include "runtime/field/kronecker.h"
#include "runtime/math/ordering.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

#include <math.h>

// The border's matrix is dense.
enum { LARGEST_BORDER = 500 };

// The part of the pooled matrix that a place belongs to: a site or a main effect.
static Index pooled_place(const SeparableDesign *design, size_t place) {
  return (Index)(place < design->cells ? place % design->sites
                                       : place - design->cells + design->sites);
}

// The sites that each of a source's elements meets in G, on average. Only cells have places yet.
static double sites_met(Arena *arena, const SeparableDesign *design, const Pattern *pattern,
                        const Index *place, Index first, size_t length) {
  Index *met_by = NEW(arena, Index, design->sites); // 1 + the latest element to meet it
  size_t met = 0;
  for (Index i = first; i < first + length; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
      if (place[pattern->column[e]] >= design->cells) continue;
      Index *site = &met_by[place[pattern->column[e]] % design->sites];
      met += *site != i + 1;
      *site = i + 1;
    }
  return (double)met / (double)length;
}

// Returns each coordinate's place.
static const Index *order_coordinates(Arena *arena, SeparableDesign *design,
                                      const Subgraph *subgraph, NodeId field,
                                      const Pattern *pattern) {
  const bool time_first = design->time == design->product->factors[0];
  Index *place = NEW(arena, Index, design->dimension);
  for (size_t i = 0; i < design->dimension; i++)
    place[i] = NO_INDEX;
  IndexList order = {0}, border = {0};
  for (size_t t = 0; t < design->periods; t++)
    for (size_t s = 0; s < design->sites; s++) {
      const size_t node = time_first ? t * design->sites + s : s * design->periods + t;
      place[subgraph->offset[field] + node] = (Index)order.count;
      PUSH(arena, order, subgraph->offset[field] + (Index)node);
    }
  for (size_t k = 0; k < subgraph->sources.count; k++) {
    const NodeId id = subgraph->sources.items[k];
    if (id == field) continue;
    const size_t length = node_length(subgraph->target->model, id);
    const double met = sites_met(arena, design, pattern, place, subgraph->offset[id], length);
    const bool is_main = length > design->periods && met < (double)design->sites / 4;
    if (is_main && met > 0 && !field_is_intrinsic(design->time)) design->has_constant = true;
    IndexList *part = is_main ? &order : &border;
    for (Index i = 0; i < length; i++)
      PUSH(arena, *part, subgraph->offset[id] + i);
  }
  design->main_effects = order.count - design->cells;
  design->border = border.count;
  for (size_t j = 0; j < border.count; j++)
    PUSH(arena, order, border.items[j]);
  for (Index k = 0; k < order.count; k++)
    place[order.items[k]] = k;
  design->coordinate = order.items;
  return place;
}

// Returns the entries that meet no cell, by place, each with its position in G for a value.
static TripletList order_pattern(Arena *arena, Arena *scratch, SeparableDesign *design,
                                 const Pattern *pattern, const Index *place) {
  TripletList parts[2] = {{0}};
  for (size_t i = 0; i < pattern->rows; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
      const Triplet entry = {place[i], place[pattern->column[e]], e};
      PUSH(scratch, parts[entry.row >= design->cells && entry.column >= design->cells], entry);
    }
  const Sparse ordered =
      sparse_from_triplets(scratch, pattern->rows, pattern->rows, parts[0].items, parts[0].count);
  Index *source = NEW(arena, Index, parts[0].count);
  for (size_t e = 0; e < parts[0].count; e++)
    source[e] = (Index)ordered.value[e];
  design->ordered = pattern_copy(arena, ordered.pattern);
  design->source = source;
  return parts[1];
}

// Appends an entry to the pooled matrix, unless it is the border's.
static void pool_entry(Arena *arena, const SeparableDesign *design, size_t row, size_t column,
                       TripletList *entries) {
  const size_t end = design->cells + design->main_effects;
  if (row < end && column < end)
    PUSH(arena, *entries, {pooled_place(design, row), pooled_place(design, column), 0});
}

static Index find_pooled(const SeparableDesign *design, size_t row, size_t column) {
  const size_t end = design->cells + design->main_effects;
  return row < end && column < end ? pattern_find(&design->pooled, pooled_place(design, row),
                                                  pooled_place(design, column))
                                   : (Index)pattern_entries(&design->pooled);
}

static void pool_entries(Arena *arena, const SeparableDesign *design, const Pattern *part,
                         TripletList *entries) {
  for (size_t i = 0; i < part->rows; i++)
    for (Index e = part->start[i]; e < part->start[i + 1]; e++)
      pool_entry(arena, design, i, part->column[e], entries);
}

static const Index *find_all_pooled(Arena *arena, const SeparableDesign *design,
                                    const Pattern *part) {
  IndexList found = {0};
  for (size_t i = 0; i < part->rows; i++)
    for (Index e = part->start[i]; e < part->start[i + 1]; e++)
      PUSH(arena, found, find_pooled(design, i, part->column[e]));
  return found.items;
}

// B's rows and columns are the places of the first period's cells.
static void pool_pattern(Arena *arena, Arena *scratch, SeparableDesign *design,
                         const TripletList *rest) {
  const size_t size = design->sites + design->main_effects;
  TripletList entries = {0};
  pool_entries(scratch, design, &design->ordered, &entries);
  pool_entries(scratch, design, &design->space->pattern, &entries);
  for (size_t e = 0; e < rest->count; e++)
    pool_entry(scratch, design, rest->items[e].row, rest->items[e].column, &entries);
  design->pooled = pattern_copy(
      arena, sparse_from_triplets(scratch, size, size, entries.items, entries.count).pattern);
  design->pooled_entry = find_all_pooled(arena, design, &design->ordered);
  design->space_entry = find_all_pooled(arena, design, &design->space->pattern);
}

static void list_transfers(Arena *arena, SeparableDesign *design, const TripletList *rest) {
  const size_t corner = design->dimension - design->border, core = design->core.size;
  for (const Triplet *entry = rest->items; entry < rest->items + rest->count; entry++) {
    const Index from = (Index)entry->value;
    const size_t j = entry->row - corner;
    if (entry->row < corner && entry->column < corner)
      PUSH(arena, design->to_pooled, {from, find_pooled(design, entry->row, entry->column)});
    else if (entry->column < corner)
      PUSH(arena, design->to_core, {from, (Index)(j * core + core + entry->column - corner)});
    else if (entry->row >= corner)
      PUSH(arena, design->to_corner, {from, (Index)(j * design->border + entry->column - corner)});
  }
}

// Adds those of the constraints that are on `count` places from `first` on, moved to `offset`.
static void add_constraints(Arena *arena, RowStack *stack, const Sparse *constraints,
                            const Index *place, size_t first, size_t count, size_t offset) {
  const Pattern *c = &constraints->pattern;
  for (size_t r = 0; r < c->rows; r++) {
    if (c->start[r] == c->start[r + 1] || place[c->column[c->start[r]]] - first >= count) continue;
    for (Index e = c->start[r]; e < c->start[r + 1]; e++)
      PUSH(arena, stack->entries,
           {stack->rows, (Index)(place[c->column[e]] - first + offset), constraints->value[e]});
    stack->rows++;
  }
}

// Of the rows and columns from `first` up to `end`. It will be factored so many `times`.
static Submatrix submatrix_of(Arena *arena, SeparableDesign *design, const Pattern *whole,
                              size_t first, size_t end, const RowStack *constraints, size_t times) {
  Submatrix part = {.size = end - first};
  if (part.size == 0) return part;
  Arena *scratch = arena_child(arena);
  TripletList entries = {0};
  for (size_t i = first; i < end; i++)
    for (Index e = whole->start[i]; e < whole->start[i + 1]; e++) {
      if (whole->column[e] < first || whole->column[e] >= end) continue;
      PUSH(scratch, entries, {(Index)(i - first), (Index)(whole->column[e] - first), 0});
      PUSH(arena, part.entries, e);
    }
  const Pattern pattern =
      sparse_from_triplets(arena, part.size, part.size, entries.items, entries.count).pattern;
  const Sparse rows = row_stack_matrix(arena, constraints, part.size);
  part.plan = cholesky_analyse(arena, &pattern, &rows, NULL);
  design->rank += times * cholesky_rank(part.plan);
  design->cost += (double)times * ordering_best(scratch, &pattern, NULL).cost;
  arena_free(scratch);
  return part;
}

static Pattern full_pattern(Arena *arena, size_t size) {
  Index *start = NEW(arena, Index, size + 1), *column = NEW(arena, Index, size * size);
  for (size_t i = 0; i <= size; i++)
    start[i] = (Index)(i * size);
  for (size_t e = 0; e < size * size; e++)
    column[e] = (Index)(e % size);
  return (Pattern){size, size, start, column};
}

static void analyse_submatrices(Arena *arena, SeparableDesign *design, const Sparse *constraints,
                                const Index *place) {
  const size_t sites = design->sites, border = design->border;
  RowStack of_sites = {0}, of_core = {0}, of_border = {0};
  row_stack_add(arena, &of_sites, &design->space->constraints, 0);
  design->block =
      submatrix_of(arena, design, &design->pooled, 0, sites, &of_sites, design->contrasts);

  if (design->has_constant) row_stack_add(arena, &of_core, &design->space->constraints, 0);
  add_constraints(arena, &of_core, constraints, place, design->cells, design->main_effects,
                  design->has_constant ? sites : 0);
  design->core = submatrix_of(arena, design, &design->pooled, design->has_constant ? 0 : sites,
                              design->pooled.rows, &of_core, 1);

  add_constraints(arena, &of_border, constraints, place, design->dimension - border, border, 0);
  const Pattern full = full_pattern(arena, border);
  design->corner = submatrix_of(arena, design, &full, 0, border, &of_border, 1);
}

const SeparableDesign *separable_design_new(Arena *arena, const Subgraph *subgraph, NodeId field,
                                            const Pattern *pattern, const Sparse *constraints) {
  const Model *model = subgraph->target->model;
  const Field *product = model->variables.items[model_node(model, field)->variable].law.field;
  const size_t smaller = product->factors[1]->size < product->factors[0]->size;
  const Field *time = product->factors[smaller], *space = product->factors[1 - smaller];
  SeparableDesign *design = NEW(arena, SeparableDesign, 1);
  design->product = product, design->time = time, design->space = space;
  design->periods = time->size, design->sites = space->size, design->cells = product->size;
  design->dimension = subgraph->dimension;
  const Index *place = order_coordinates(arena, design, subgraph, field, pattern);
  if (design->border > LARGEST_BORDER) return NULL;
  design->contrasts = time->rank - design->has_constant;
  design->entries = pattern_entries(pattern);
  design->first_entry = pattern->start[subgraph->offset[field]];
  Arena *scratch = arena_child(arena);
  const TripletList rest = order_pattern(arena, scratch, design, pattern, place);
  pool_pattern(arena, scratch, design, &rest);
  analyse_submatrices(arena, design, constraints, place);
  list_transfers(arena, design, &rest);
  arena_free(scratch);
  design->cost += 20 * pow((double)design->periods, 3); // the eigenvectors over time
  return design;
}

size_t separable_value_count(const SeparableDesign *design) {
  return design->entries + design->periods * design->periods +
         pattern_entries(&design->space->pattern);
}

void separable_set_prior(Arena *arena, const SeparableDesign *design, const double *coefficients,
                         double scale, double *values) {
  const Field *time = design->time, *space = design->space;
  const Pattern *pattern = &time->pattern;
  Arena *scratch = arena_child(arena);
  double *of_time = NEW(scratch, double, time->coefficient_count);
  double *of_space = NEW(scratch, double, space->coefficient_count);
  double *entries = NEW(scratch, double, pattern_entries(pattern));
  kronecker_split(design->product, time != design->product->factors[0], coefficients, of_time,
                  of_space);
  field_precision(time, of_time, entries);
  double trace = 0;
  for (size_t t = 0; t < time->size; t++)
    trace += entries[pattern_find(pattern, t, t)];
  const double sign = trace < 0 ? -1 : 1;
  double *a = values + design->entries, *b = a + time->size * time->size;
  vector_fill(time->size * time->size, 0, a);
  for (size_t t = 0; t < time->size; t++)
    for (Index e = pattern->start[t]; e < pattern->start[t + 1]; e++)
      a[t * time->size + pattern->column[e]] = sign * entries[e];
  vector_combine(space->coefficient_count, sign * scale, of_space, 0, of_space, of_space);
  field_precision(space, of_space, b);
  arena_free(scratch);
}
