// Vecchia's approximation. The sites take a max-min order, and each is conditioned only on its
// nearest predecessors: x_i = sum_k b_ik x_k + e_i, so that Q = (I - B)' var(e)^-1 (I - B).
#include "runtime/field/point_tree.h"
#include "runtime/field/process_method.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// A row of `families` is a site's predecessors and then the site itself. Rows are in their order,
// and a row's columns by distance.
struct Vecchia {
  Pattern families;
  Pattern memberships; // its transpose
  const Index *source; // each membership's entry in `families`
};

static void add_families(Arena *arena, const Process *process, size_t copy, IndexList *start,
                         IndexList *member) {
  const Index first = process->copy_start[copy];
  const size_t n = process_copy_size(process, copy);
  Arena *scratch = arena_child(arena);
  Index *order = NEW(scratch, Index, n);
  max_min_order(scratch, process->sites + first, n, order);
  Point *ordered = NEW(scratch, Point, n);
  for (size_t k = 0; k < n; k++)
    ordered[k] = process->sites[first + order[k]];
  const PointTree *tree = point_tree_new(scratch, ordered, n);
  Neighbour *nearest = NEW(scratch, Neighbour, process->neighbours);
  for (size_t k = 0; k < n; k++) {
    const size_t count = point_tree_nearest(tree, &ordered[k], k, process->neighbours, nearest);
    if (member->count + count >= NO_INDEX) arena_exhausted(arena);
    for (size_t j = 0; j < count; j++)
      PUSH(arena, *member, first + order[nearest[j].point]);
    PUSH(arena, *member, first + order[k]);
    PUSH(arena, *start, (Index)member->count);
  }
  arena_free(scratch);
}

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  (void)request;
  IndexList start = {0}, member = {0};
  PUSH(arena, start, 0);
  for (size_t c = 0; c < field->process->copy_count; c++)
    add_families(arena, field->process, c, &start, &member);
  struct Vecchia *vecchia = NEW(arena, struct Vecchia, 1);
  vecchia->families = (Pattern){field->size, field->size, start.items, member.items};
  vecchia->memberships = pattern_transpose(arena, &vecchia->families, &vecchia->source);
  if (!pattern_congruence(arena, &vecchia->families, NULL, NO_INDEX, &field->pattern))
    arena_exhausted(arena);
  field->detail->vecchia = vecchia;
}

// The factors are the rows of R = var(e)^-1/2 (I - B), on `families`.
static bool fill_factors(FieldWork *work) {
  const Pattern *families = &work->field->detail->vecchia->families;
  ProcessState *state = work->process;
  state->log_det = 0;
  for (size_t k = 0; k < families->rows; k++) {
    const size_t count = families->start[k + 1] - families->start[k] - 1;
    const Index *family = families->column + families->start[k];
    double *row = state->factors + families->start[k];
    const double variance = conditional_weights(
        state->conditional, &work->field->process->sites[family[count]], family, count, row);
    if (!(variance > 0)) return false;
    row[count] = 1 / sqrt(variance);
    for (size_t j = 0; j < count; j++)
      row[j] *= -row[count];
    state->log_det -= log(variance);
  }
  return true;
}

// Q = R' R, a row at a time.
static bool fill(FieldWork *work) {
  const struct Vecchia *vecchia = work->field->detail->vecchia;
  const Pattern *r = &vecchia->families, *rt = &vecchia->memberships, *q = &work->field->pattern;
  ProcessState *state = work->process;
  if (!state->factors) {
    state->factors = NEW(work->arena, double, pattern_entries(r));
    state->conditional = conditional_new(work->arena, work->field->process, state->covariance);
    state->row = NEW(work->arena, double, q->rows);
  }
  if (!fill_factors(work)) return false;
  for (size_t i = 0; i < q->rows; i++) {
    for (Index e = rt->start[i]; e < rt->start[i + 1]; e++) {
      const double weight = state->factors[vecchia->source[e]];
      for (Index f = r->start[rt->column[e]]; f < r->start[rt->column[e] + 1]; f++)
        state->row[r->column[f]] += weight * state->factors[f];
    }
    for (Index e = q->start[i]; e < q->start[i + 1]; e++) {
      work->coefficients[e] = state->row[q->column[e]];
      state->row[q->column[e]] = 0;
    }
  }
  return true;
}

// The approximation's own variances, which a copula needs if its margins are to be exact.
static bool log_sd(FieldWork *work, double *out) {
  const Pattern *pattern = &work->field->pattern;
  ProcessState *state = work->process;
  if (!state->cholesky) {
    state->cholesky = cholesky_new(work->arena, cholesky_analyse(work->arena, pattern, NULL, NULL));
    state->inverse = NEW(work->arena, double, pattern_entries(pattern));
  }
  if (!cholesky_factor(state->cholesky, work->coefficients)) return false;
  cholesky_selected_inverse(state->cholesky, state->inverse);
  for (size_t i = 0; i < pattern->rows; i++)
    out[i] = log(state->inverse[pattern_find(pattern, i, i)]) / 2;
  return true;
}

static bool unwhiten(FieldWork *work, double *z) {
  const Pattern *families = &work->field->detail->vecchia->families;
  const double *r = work->process->factors;
  for (size_t k = 0; k < families->rows; k++) {
    const Index own = families->start[k + 1] - 1;
    double rest = z[families->column[own]];
    for (Index e = families->start[k]; e < own; e++)
      rest -= r[e] * z[families->column[e]];
    z[families->column[own]] = rest / r[own];
  }
  return true;
}

const Method vecchia_method = {.prepare = prepare,
                               .fill = fill,
                               .fill_reverse = process_coefficients_reverse,
                               .log_det = process_log_det,
                               .log_det_reverse = process_log_det_reverse,
                               .log_sd = log_sd,
                               .log_sd_reverse = process_log_sd_reverse,
                               .unwhiten = unwhiten};
