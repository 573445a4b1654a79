// Vecchia's approximation as a field, whose precision is Q = R'R: see vecchia.h.
#include "runtime/field/process_method.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

struct Vecchia {
  Pattern families;
  Pattern memberships; // its transpose
  const Index *source; // each membership's entry in `families`
};

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  (void)request;
  struct Vecchia *vecchia = NEW(arena, struct Vecchia, 1);
  vecchia->families = vecchia_families(arena, field->process);
  vecchia->memberships = pattern_transpose(arena, &vecchia->families, &vecchia->source);
  if (!pattern_congruence(arena, &vecchia->families, NULL, NO_INDEX, &field->pattern))
    arena_exhausted(arena);
  field->detail->vecchia = vecchia;
}

// Q = R' R, a row at a time.
static bool fill(FieldWork *work) {
  const struct Vecchia *vecchia = work->field->detail->vecchia;
  const Pattern *r = &vecchia->families, *rt = &vecchia->memberships, *q = &work->field->pattern;
  const Process *process = work->field->process;
  ProcessState *state = work->process;
  if (!state->factors) {
    state->factors = NEW(work->arena, double, pattern_entries(r));
    state->vecchia = vecchia_work_new(work->arena, process, state->covariance, process->neighbours);
    state->row = NEW(work->arena, double, q->rows);
  }
  state->log_det = vecchia_factor(state->vecchia, r, process->sites, NULL, state->factors);
  if (isnan(state->log_det)) return false;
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
  vecchia_solve(&(Sparse){work->field->detail->vecchia->families, work->process->factors}, z, z);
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
