// Factors H sparsely, and meets constraints by corrections of rank one.
//
// An intrinsic field is first pinned at one node for each constraint, which makes the matrix
// definite. Each correction S -= v v' / (u'v + d), with v = S u, then imposes a constraint
// u'x = 0 (d = 0) or takes a pin u u' away again (d = -1).
#include "runtime/laplace/system.h"

#include "runtime/base/random.h"
#include "runtime/math/cholesky.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

typedef struct Constraint {
  const PriorBlock *block;
  size_t row;
  Index pin;   // in x
  double grip; // what the pin adds to the diagonal
} Constraint;

struct System {
  Arena *arena;
  const Sparse *design;
  const Prior *prior;
  size_t size;
  Pattern by_column;   // the design's pattern, transposed
  const Index *mirror; // the design's entry for each of those
  Pattern pattern;
  const CholeskyPlan *plan;
  Cholesky *factor;
  double *values; // of H, and after system_invert of S
  double *row;    // scratch, zero between uses
  const bool *held;
  LIST(Constraint) constraints;
  double *corrections, *divisors; // the v and u'v + d: the constraints, and then the pins
  size_t corrected;
  double log_det;
};

static const PriorBlock *block_at(const Prior *prior, size_t j) {
  size_t low = 0, high = prior->count;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (prior->items[middle].offset <= j)
      low = middle + 1;
    else
      high = middle;
  }
  return low > 0 ? &prior->items[low - 1] : NULL;
}

static Pattern pattern_of(Arena *arena, const System *system) {
  Arena *scratch = arena_child(arena);
  const Pattern *design = &system->design->pattern;
  PatternBuilder builder = builder_new(scratch, system->size);
  for (Index j = 0; j < system->size; j++) {
    builder_add(&builder, j);
    for (Index f = system->by_column.start[j]; f < system->by_column.start[j + 1]; f++) {
      const Index i = system->by_column.column[f];
      for (Index e = design->start[i]; e < design->start[i + 1]; e++)
        if (design->column[e] < system->size) builder_add(&builder, design->column[e]);
    }
    const PriorBlock *block = block_at(system->prior, j);
    if (block) {
      const Pattern *own = &block->precision.pattern;
      for (Index e = own->start[j - block->offset]; e < own->start[j - block->offset + 1]; e++)
        builder_add(&builder, (Index)block->offset + own->column[e]);
    }
    builder_end_row(&builder);
  }
  const Pattern pattern = pattern_copy(arena, builder_pattern(&builder));
  arena_free(scratch);
  return pattern;
}

// Constraints on one component are successive, and pin its last nodes.
static void find_constraints(System *system, const PriorBlock *block) {
  const Pattern *rows = &block->field->constraints.pattern;
  for (size_t r = 0, back = 1; r < rows->rows; r++) {
    const Index last = rows->start[r + 1];
    back = r > 0 && rows->column[rows->start[r] - 1] == rows->column[last - 1] ? back + 1 : 1;
    PUSH(system->arena, system->constraints,
         {block, r, (Index)block->offset + rows->column[last - back], 0});
  }
}

System *system_new(Arena *arena, const Sparse *design, const Prior *prior, size_t size) {
  System *system = NEW(arena, System, 1);
  *system =
      (System){arena, design, prior, size, .row = NEW(arena, double, design->pattern.columns)};
  system->by_column = pattern_transpose(arena, &design->pattern, &system->mirror);
  system->pattern = pattern_of(arena, system);
  system->values = NEW(arena, double, pattern_entries(&system->pattern));
  if (size > 0) {
    system->plan = cholesky_analyse(arena, &system->pattern);
    system->factor = cholesky_new(arena, system->plan);
  }
  for (size_t b = 0; b < prior->count; b++)
    if (prior->items[b].field) find_constraints(system, &prior->items[b]);
  system->corrections = NEW(arena, double, 2 * system->constraints.count * size);
  system->divisors = NEW(arena, double, 2 * system->constraints.count);
  return system;
}

double system_flops(const System *system) {
  return system->plan ? cholesky_flops(system->plan) : 0;
}

static void assemble_row(System *system, const double *weight, size_t j) {
  const Sparse *design = system->design;
  const Index *start = design->pattern.start, *column = design->pattern.column;
  double *row = system->row;
  for (Index f = system->by_column.start[j]; f < system->by_column.start[j + 1]; f++) {
    const Index i = system->by_column.column[f];
    const double factor = weight[i] * design->value[system->mirror[f]];
    for (Index e = start[i]; e < start[i + 1] && column[e] < system->size; e++)
      row[column[e]] += factor * design->value[e];
  }
  const PriorBlock *block = block_at(system->prior, j);
  if (block) {
    const Pattern *own = &block->precision.pattern;
    for (Index e = own->start[j - block->offset]; e < own->start[j - block->offset + 1]; e++)
      row[block->offset + own->column[e]] += block->precision.value[e];
  }
  for (Index e = system->pattern.start[j]; e < system->pattern.start[j + 1]; e++) {
    const Index k = system->pattern.column[e];
    system->values[e] = system->held[j] || system->held[k] ? j == k : row[k];
    row[k] = 0;
  }
}

// u'x, for the next correction's u.
static double along(const System *system, size_t correction, const double *x) {
  const size_t count = system->constraints.count;
  const Constraint *constraint = &system->constraints.items[correction % count];
  if (correction >= count) return sqrt(constraint->grip) * x[constraint->pin];
  const Sparse *rows = &constraint->block->field->constraints;
  double sum = 0;
  for (Index e = rows->pattern.start[constraint->row]; e < rows->pattern.start[constraint->row + 1];
       e++)
    sum += rows->value[e] * x[constraint->block->offset + rows->pattern.column[e]];
  return sum;
}

// Takes a product with the pinned matrix's inverse to one with S.
static void correct(const System *system, size_t count, double *x) {
  for (size_t c = 0; c < count; c++)
    vector_add_scaled(system->size, -along(system, c, x) / system->divisors[c],
                      system->corrections + c * system->size, x);
}

void system_solve(System *system, const double *g, double *out) {
  if (system->size == 0) return;
  for (size_t j = 0; j < system->size; j++)
    out[j] = system->held[j] ? 0 : g[j];
  cholesky_pull_back(system->factor, out, out);
  cholesky_colour(system->factor, out, out);
  correct(system, system->corrected, out);
}

double system_form(System *system, double *g) {
  if (system->size == 0) return 0;
  for (size_t j = 0; j < system->size; j++)
    if (system->held[j]) g[j] = 0;
  double excess = 0;
  for (size_t c = 0; c < system->corrected; c++)
    excess += pow(vector_dot(system->size, g, system->corrections + c * system->size), 2) /
              system->divisors[c];
  cholesky_pull_back(system->factor, g, g);
  return vector_dot(system->size, g, g) - excess;
}

static bool add_correction(System *system) {
  const size_t c = system->corrected, count = system->constraints.count;
  const Constraint *constraint = &system->constraints.items[c % count];
  const Sparse *rows = &constraint->block->field->constraints;
  double *v = system->corrections + c * system->size;
  vector_fill(system->size, 0, v);
  if (c >= count) v[constraint->pin] = sqrt(constraint->grip);
  for (Index e = rows->pattern.start[constraint->row];
       c < count && e < rows->pattern.start[constraint->row + 1]; e++)
    v[constraint->block->offset + rows->pattern.column[e]] = rows->value[e];
  system_solve(system, v, v);
  system->divisors[c] = along(system, c, v) - (c >= count);
  system->log_det += log(c < count ? system->divisors[c] : -system->divisors[c]);
  system->corrected++;
  return isfinite(system->log_det);
}

bool system_factor(System *system, const double *weight, const bool *held) {
  system->held = held;
  system->corrected = 0;
  if (system->size == 0) return true;
  for (size_t j = 0; j < system->size; j++)
    assemble_row(system, weight, j);
  for (size_t c = 0; c < system->constraints.count; c++) {
    Constraint *constraint = &system->constraints.items[c];
    const size_t own = constraint->pin - constraint->block->offset;
    constraint->grip = constraint->block->precision
                           .value[pattern_find(&constraint->block->precision.pattern, own, own)];
    system->values[pattern_find(&system->pattern, constraint->pin, constraint->pin)] +=
        constraint->grip;
  }
  if (!cholesky_factor(system->factor, system->values)) return false;
  system->log_det = cholesky_log_det(system->factor);
  while (system->corrected < 2 * system->constraints.count)
    if (!add_correction(system)) return false;
  return true;
}

double system_log_det(const System *system) {
  return system->log_det;
}

// Conditioning a draw meets the constraints, and taking a pin away adds an independent part.
void system_draw(System *system, gsl_rng *rng, double *out) {
  if (system->size == 0) return;
  for (size_t j = 0; j < system->size; j++)
    out[j] = random_normal(rng);
  cholesky_colour(system->factor, out, out);
  for (size_t j = 0; j < system->size; j++)
    if (system->held[j]) out[j] = 0;
  correct(system, system->constraints.count, out);
  for (size_t c = system->constraints.count; c < system->corrected; c++)
    vector_add_scaled(system->size, random_normal(rng) / sqrt(-system->divisors[c]),
                      system->corrections + c * system->size, out);
}

void system_invert(System *system) {
  if (system->size == 0) return;
  const Pattern *pattern = &system->pattern;
  cholesky_selected_inverse(system->factor, system->values);
  for (size_t j = 0; j < system->size; j++) {
    if (system->held[j]) system->values[pattern_find(pattern, j, j)] = 0;
    for (size_t c = 0; c < system->corrected; c++) {
      const double *v = system->corrections + c * system->size, factor = v[j] / system->divisors[c];
      for (Index e = pattern->start[j]; factor != 0 && e < pattern->start[j + 1]; e++)
        system->values[e] -= factor * v[pattern->column[e]];
    }
  }
}

double system_inverse_entry(const System *system, size_t row, size_t column) {
  const Index e = pattern_find(&system->pattern, row, column);
  return e == NO_INDEX ? NAN : system->values[e];
}

static void spread_row(System *system, size_t j, bool clear) {
  for (Index e = system->pattern.start[j]; e < system->pattern.start[j + 1]; e++)
    system->row[system->pattern.column[e]] = clear ? 0 : system->values[e];
}

void system_design_product(System *system, double *out) {
  const Sparse *design = system->design;
  for (size_t j = 0; j < system->size; j++) {
    spread_row(system, j, false);
    for (Index f = system->by_column.start[j]; f < system->by_column.start[j + 1]; f++) {
      const Index i = system->by_column.column[f];
      double sum = 0;
      for (Index e = design->pattern.start[i]; e < design->pattern.start[i + 1]; e++)
        sum += design->value[e] * system->row[design->pattern.column[e]];
      out[system->mirror[f]] = sum;
    }
    spread_row(system, j, true);
  }
}

void system_block_inverse(System *system, const PriorBlock *block, double *out) {
  const Pattern *own = &block->precision.pattern;
  for (size_t j = 0; j < own->rows; j++) {
    spread_row(system, block->offset + j, false);
    for (Index e = own->start[j]; e < own->start[j + 1]; e++)
      out[e] = system->row[block->offset + own->column[e]];
    spread_row(system, block->offset + j, true);
  }
}
