// Solves for phi by Newton's method on the summaries, with one reverse pass for each row of their
// Jacobian.
#include "runtime/mcmc/copula/compensation.h"

#include "runtime/math/vector.h"
#include "runtime/mcmc/model_analysis.h"

#include <gsl/gsl_linalg.h>

enum { MOST = SHORT_VARIABLE, MOST_ITERATIONS = 12 };

// In sds. Convergence is quadratic, so a last step this short leaves an error of about its square.
static const double last_step = 1e-4;
static const double own_weight = 0.01;

struct Compensation {
  State *state;
  Tape *tape;
  NodeId y;
  size_t count, length;    // of phi and of y
  RunningMoments phis, ys; // in this window
  double centre[MOST], spread[MOST];
  double *weight;

  double *rows; // of J
  double held[MOST];
  double phi[MOST], summaries[MOST];
  double factors[MOST * MOST]; // L and U of ds / dphi, at phi
  size_t pivots[MOST];
  double log_jacobian;
  uint64_t evaluations;
};

const Subgraph *compensation_subgraph(Arena *arena, const Model *model, NodeId y,
                                      const IndexList *unknowns) {
  IndexList terms = {0};
  PUSH(arena, terms, y);
  return subgraph_new(arena, target_new(arena, model, &terms), unknowns);
}

Compensation *compensation_new(const Subgraph *subgraph, State *state) {
  Arena *arena = state_arena(state);
  const NodeId y = subgraph->target->terms.items[0];
  const size_t count = subgraph->dimension, length = node_length(state_model(state), y);
  Compensation *self = NEW(arena, Compensation, 1);
  *self = (Compensation){.state = state,
                         .tape = tape_new(subgraph, state),
                         .y = y,
                         .count = count,
                         .length = length,
                         .phis = running_new(arena, count),
                         .ys = running_new(arena, length),
                         .weight = NEW(arena, double, length),
                         .rows = NEW(arena, double, count *length)};
  return self;
}

void compensation_observe(Compensation *self) {
  tape_read(self->tape, self->phi);
  running_add(&self->phis, self->phi);
  running_add(&self->ys, state_value(self->state, self->y));
}

bool compensation_refit(Compensation *self) {
  bool varied = true;
  for (size_t j = 0; j < self->count; j++) {
    self->centre[j] = self->phis.mean[j];
    self->spread[j] = sqrt(running_variance(&self->phis, j));
    varied = varied && self->spread[j] > 0;
  }
  for (size_t i = 0; i < self->length; i++)
    self->weight[i] = 1 / running_variance(&self->ys, i);
  running_clear(&self->phis);
  running_clear(&self->ys);
  return varied && vector_is_finite(self->length, self->weight);
}

static const double *y_at(Compensation *self, const double *phi) {
  self->evaluations++;
  tape_write(self->tape, phi);
  (void)tape_value(self->tape);
  return state_value(self->state, self->y);
}

void compensation_choose_summaries(Compensation *self) {
  const size_t n = self->length;
  for (size_t j = 0; j < self->count; j++) {
    vector_copy(self->count, self->centre, self->phi);
    self->phi[j] += self->spread[j];
    vector_copy(n, y_at(self, self->phi), self->rows + j * n);
  }
  const double *base = y_at(self, self->centre);
  for (double *row = self->rows; row < self->rows + self->count * n; row += n)
    for (size_t i = 0; i < n; i++)
      row[i] = (row[i] - base[i]) * self->weight[i];
}

// Sets phi, the summaries and their Jacobian from the state.
static bool linearise(Compensation *self) {
  const size_t p = self->count, n = self->length;
  self->evaluations++;
  tape_read(self->tape, self->phi);
  if (!isfinite(tape_record(self->tape))) return false;
  const double *y = state_value(self->state, self->y);
  for (size_t j = 0; j < p; j++) {
    const double k = own_weight / self->spread[j];
    self->summaries[j] = vector_dot(n, self->rows + j * n, y) + k * self->phi[j];
    tape_pull_back(self->tape, self->rows + j * n, self->factors + j * p);
    self->factors[j * p + j] += k;
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(self->factors, p, p);
  int sign;
  (void)gsl_linalg_LU_decomp(&matrix.matrix, &(gsl_permutation){p, self->pivots}, &sign);
  self->log_jacobian = gsl_linalg_LU_lndet(&matrix.matrix);
  return isfinite(self->log_jacobian);
}

bool compensation_hold_summaries(Compensation *self) {
  if (!linearise(self)) return false;
  vector_copy(self->count, self->summaries, self->held);
  return true;
}

// Takes one step, cut short of where y would be costly to compute, and returns its length in sds.
static double newton_step(Compensation *self) {
  const size_t p = self->count;
  double step[MOST], longest = 0, share = 1;
  vector_combine(p, 1, self->held, -1, self->summaries, step);
  const gsl_matrix_view matrix = gsl_matrix_view_array(self->factors, p, p);
  gsl_vector_view solution = gsl_vector_view_array(step, p);
  (void)gsl_linalg_LU_svx(&matrix.matrix, &(gsl_permutation){p, self->pivots}, &solution.vector);
  if (!vector_is_finite(p, step)) return NAN;
  for (size_t j = 0; j < p; j++) {
    const double sd = self->spread[j];
    longest = fmax(longest, fabs(step[j]) / sd);
    share = fmin(share, fmin(20 * sd, fmax(1.5, 2 * sd)) / fabs(step[j]));
  }
  vector_add_scaled(p, share, step, self->phi);
  tape_write(self->tape, self->phi);
  return longest;
}

bool compensation_solve(Compensation *self) {
  for (int round = 0; round < MOST_ITERATIONS && linearise(self); round++)
    if (newton_step(self) < last_step) return true;
  return false;
}

double compensation_log_jacobian(const Compensation *self) {
  return self->log_jacobian;
}

bool compensation_return(Compensation *self, const Snapshot *origin) {
  double from[MOST], home[MOST];
  tape_read(self->tape, from);
  snapshot_restore(origin);
  tape_read(self->tape, home);
  tape_write(self->tape, from);
  if (!compensation_solve(self)) return false;
  for (size_t j = 0; j < self->count; j++)
    if (fabs(self->phi[j] - home[j]) > 10 * last_step * self->spread[j]) return false;
  return true;
}

uint64_t compensation_take_evaluations(Compensation *self) {
  const uint64_t count = self->evaluations;
  self->evaluations = 0;
  return count;
}

void compensation_archive(Compensation *self, Archive *archive) {
  running_archive(&self->phis, archive);
  running_archive(&self->ys, archive);
  ARCHIVE(archive, self->centre);
  ARCHIVE(archive, self->spread);
  archive_doubles(archive, self->length, self->weight);
  ARCHIVE(archive, self->evaluations);
}
