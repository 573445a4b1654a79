// Factors by CHOLMOD's supernodal routine, and solves on its storage.
#include "runtime/math/cholesky.h"

#include <cholmod.h>
#include <math.h>
#include <string.h>

void omp_set_max_active_levels(int levels);

typedef struct Library {
  cholmod_common common;
  cholmod_factor *factor;
} Library;

// A column of L = R', from its diagonal down.
typedef struct Column {
  size_t value, length;
  const int *row;
} Column;

struct CholeskyPlan {
  Pattern pattern;
  Library *library;
  const int *order;
  const Index *rank;
  const Column *columns;
  Sparse lower; // by columns, permuted; the values are positions in the pattern
};

struct Cholesky {
  const CholeskyPlan *plan;
  Arena *arena;
  Library *library;
  double *lower, *work, *sum, *inverse;
};

static void release(void *resource) {
  Library *library = resource;
  cholmod_free_factor(&library->factor, &library->common);
  cholmod_finish(&library->common);
}

static Library *library_new(Arena *arena) {
  Library *library = NEW(arena, Library, 1);
  cholmod_start(&library->common);
  library->common.print = 0;
  library->common.supernodal = CHOLMOD_SUPERNODAL;
  library->common.quick_return_if_not_posdef = true;
  arena_defer(arena, release, library);
  return library;
}

static cholmod_sparse view(const Pattern *pattern, double *values) {
  return (cholmod_sparse){.nrow = pattern->rows,
                          .ncol = pattern->rows,
                          .nzmax = pattern_entries(pattern),
                          .p = (void *)pattern->start,
                          .i = (void *)pattern->column,
                          .x = values,
                          .stype = -1,
                          .xtype = values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                          .sorted = true,
                          .packed = true};
}

const CholeskyPlan *cholesky_analyse(Arena *arena, const Pattern *pattern) {
  const size_t n = pattern->rows;
  Library *library = library_new(arena);
  cholmod_sparse a = view(pattern, NULL);
  const cholmod_factor *l = library->factor = cholmod_analyze(&a, &library->common);
  if (!l) arena_exhausted(arena);
  const int *order = l->Perm, *first = l->super, *rows = l->pi, *values = l->px;
  Index *rank = NEW(arena, Index, n);
  for (size_t k = 0; k < n; k++)
    rank[order[k]] = (Index)k;
  Column *columns = NEW(arena, Column, n);
  for (size_t s = 0; s < l->nsuper; s++)
    for (int k = 0, height = rows[s + 1] - rows[s]; k < first[s + 1] - first[s]; k++)
      columns[first[s] + k] = (Column){(size_t)values[s] + (size_t)k * (size_t)(height + 1),
                                       (size_t)(height - k), (const int *)l->s + rows[s] + k};
  TripletList lower = {0};
  for (size_t i = 0; i < n; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      if (rank[pattern->column[e]] >= rank[i])
        PUSH(arena, lower, (Triplet){rank[i], rank[pattern->column[e]], e});
  const CholeskyPlan plan = {*pattern, library,
                             order,    rank,
                             columns,  sparse_from_triplets(arena, n, n, lower.items, lower.count)};
  return COPY(arena, CholeskyPlan, &plan, 1);
}

size_t cholesky_entries(const CholeskyPlan *plan) {
  return (size_t)plan->library->common.lnz;
}
double cholesky_flops(const CholeskyPlan *plan) {
  return plan->library->common.fl;
}

Cholesky *cholesky_new(Arena *arena, const CholeskyPlan *plan) {
  Cholesky *factor = NEW(arena, Cholesky, 1);
  *factor = (Cholesky){plan,
                       arena,
                       library_new(arena),
                       NEW(arena, double, pattern_entries(&plan->lower.pattern)),
                       NEW(arena, double, plan->pattern.rows),
                       NEW(arena, double, plan->pattern.rows),
                       NULL};
  factor->library->factor = cholmod_copy_factor(plan->library->factor, &factor->library->common);
  if (!factor->library->factor) arena_exhausted(arena);
  return factor;
}

bool cholesky_factor(Cholesky *factor, const double *values) {
  const Sparse *lower = &factor->plan->lower;
  for (size_t e = 0; e < pattern_entries(&lower->pattern); e++) {
    factor->lower[e] = values[(size_t)lower->value[e]];
    if (!isfinite(factor->lower[e])) return false;
  }
  cholmod_sparse a = view(&lower->pattern, factor->lower);
  double shift[2] = {0, 0};
  Library *library = factor->library;
  omp_set_max_active_levels(0);
  cholmod_super_numeric(&a, NULL, shift, library->factor, &library->common);
  if (library->common.status < CHOLMOD_OK) arena_exhausted(factor->arena);
  return library->common.status == CHOLMOD_OK && isfinite(cholesky_log_det(factor));
}

double cholesky_log_det(const Cholesky *factor) {
  const double *l = factor->library->factor->x;
  double sum = 0;
  for (size_t j = 0; j < factor->plan->pattern.rows; j++)
    sum += log(l[factor->plan->columns[j].value]);
  return 2 * sum;
}

void cholesky_colour(Cholesky *factor, const double *z, double *out) {
  const CholeskyPlan *plan = factor->plan;
  double *x = factor->work;
  for (size_t j = plan->pattern.rows; j-- > 0;) {
    const Column column = plan->columns[j];
    const double *l = (const double *)factor->library->factor->x + column.value;
    double sum = z[j];
    for (size_t k = 1; k < column.length; k++)
      sum -= l[k] * x[column.row[k]];
    x[j] = sum / l[0];
  }
  for (size_t j = 0; j < plan->pattern.rows; j++)
    out[plan->order[j]] = x[j];
}

void cholesky_pull_back(Cholesky *factor, const double *g, double *out) {
  const CholeskyPlan *plan = factor->plan;
  double *x = factor->work;
  for (size_t j = 0; j < plan->pattern.rows; j++)
    x[j] = g[plan->order[j]];
  for (size_t j = 0; j < plan->pattern.rows; j++) {
    const Column column = plan->columns[j];
    const double *l = (const double *)factor->library->factor->x + column.value;
    const double solved = out[j] = x[j] / l[0];
    for (size_t k = 1; k < column.length; k++)
      x[column.row[k]] -= l[k] * solved;
  }
}

void cholesky_whiten(Cholesky *factor, const double *x, double *out) {
  const CholeskyPlan *plan = factor->plan;
  for (size_t j = 0; j < plan->pattern.rows; j++)
    factor->work[j] = x[plan->order[j]];
  for (size_t j = 0; j < plan->pattern.rows; j++) {
    const Column column = plan->columns[j];
    const double *l = (const double *)factor->library->factor->x + column.value;
    out[j] = 0;
    for (size_t k = 0; k < column.length; k++)
      out[j] += l[k] * factor->work[column.row[k]];
  }
}

// Column j of the inverse, from the columns after it.
static void invert_column(Cholesky *factor, size_t j) {
  const Column column = factor->plan->columns[j];
  const double *l = (const double *)factor->library->factor->x + column.value;
  double *z = factor->inverse + column.value;
  memset(z, 0, column.length * sizeof *z);
  for (size_t a = 1; a < column.length; a++) {
    const Column later = factor->plan->columns[column.row[a]];
    const double *known = factor->inverse + later.value;
    for (size_t b = a, k = 0; b < column.length; b++) {
      while (later.row[k] != column.row[b])
        k++;
      z[b] -= known[k] * l[a] / l[0];
      if (b > a) z[a] -= known[k] * l[b] / l[0];
    }
  }
  z[0] = 1 / (l[0] * l[0]);
  for (size_t a = 1; a < column.length; a++)
    z[0] -= z[a] * l[a] / l[0];
}

void cholesky_selected_inverse(Cholesky *factor, double *out) {
  const CholeskyPlan *plan = factor->plan;
  if (!factor->inverse)
    factor->inverse = NEW(factor->arena, double, factor->library->factor->xsize);
  for (size_t j = plan->pattern.rows; j-- > 0;) {
    invert_column(factor, j);
    const Column column = plan->columns[j];
    for (size_t k = 0; k < column.length; k++)
      factor->sum[column.row[k]] = factor->inverse[column.value + k];
    const size_t i = (size_t)plan->order[j];
    for (Index e = plan->pattern.start[i]; e < plan->pattern.start[i + 1]; e++) {
      const Index other = plan->pattern.column[e];
      if (plan->rank[other] >= j)
        out[e] = out[pattern_find(&plan->pattern, other, i)] = factor->sum[plan->rank[other]];
    }
  }
}

const CholeskyPlan *cholesky_analyse_trying(Arena *arena, const Pattern *pattern,
                                            const Index *order) {
  (void)order;
  return cholesky_analyse(arena, pattern);
}
