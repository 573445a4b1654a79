// Fits the sum-to-zero correction of integrated LOO. Shifting a whole component gives every
// observation's log likelihood as a function of the shift, so a few passes fit Chebyshev series
// that serve all the values. One by one, they would cost n^2.
#include "runtime/assess/sum_to_zero.h"

#include "runtime/math/chebyshev.h"
#include "runtime/math/vector.h"

enum { FEWEST_NODES = 6, MORE_NODES = 7 };

static const double tolerance = 1e-3; // on the last two terms

struct SumToZero {
  const OwnLatent *own;
  State *state;
  size_t size, components;
  Index *component;                       // by element; the islands have the last number
  double *members, *span, *total, *saved; // the first three by component
  Chebyshev others;                       // by owned value, in the shift over the span
};

SumToZero *sum_to_zero_new(const OwnLatent *own, State *state) {
  Arena *arena = state_arena(state);
  const Pattern *sums = &variable_constraints(own->latent)->pattern;
  const size_t size = sums->columns, coefficients = CHEBYSHEV_MAX_NODES * own->point.count;
  const SumToZero self = {own,
                          state,
                          size,
                          sums->rows,
                          NEW(arena, Index, size),
                          NEW(arena, double, sums->rows + 1),
                          NEW(arena, double, sums->rows + 1),
                          NEW(arena, double, sums->rows + 1),
                          NEW(arena, double, size),
                          {own->point.count, 0, NEW(arena, double, coefficients)}};
  for (size_t i = 0; i < size; i++)
    self.component[i] = (Index)sums->rows;
  for (Index c = 0; c < sums->rows; c++) {
    self.members[c] = sums->start[c + 1] - sums->start[c];
    for (Index e = sums->start[c]; e < sums->start[c + 1]; e++)
      self.component[sums->column[e]] = c;
  }
  self.members[sums->rows] = INFINITY;
  return COPY(arena, SumToZero, &self, 1);
}

static Index component_of(const SumToZero *self, size_t k) {
  return self->component[self->own->element.items[k]];
}

double sum_to_zero_freedom(const SumToZero *self, size_t k) {
  return 1 - 1 / self->members[component_of(self, k)];
}

// out_k = the log likelihood of the rest of k's component, with each shifted by x times its span.
static void measure(SumToZero *self, double x, double *out) {
  const OwnLatent *own = self->own;
  double *unknown = state_edit(self->state, own->latent->unknown);
  for (size_t i = 0; i < self->size; i++)
    unknown[i] = self->saved[i] + x * self->span[self->component[i]];
  const double *log_lik = state_value(self->state, own->observed->pointwise);
  vector_fill(self->components + 1, 0, self->total);
  for (size_t j = 0; j < node_length(state_model(self->state), own->observed->pointwise); j++)
    if (own->reads[j] != NO_INDEX) self->total[self->component[own->reads[j]]] += log_lik[j];
  for (size_t k = 0; k < own->point.count; k++) {
    const Index j = own->point.items[k];
    out[k] = self->total[component_of(self, k)] - (own->reads[j] != NO_INDEX ? log_lik[j] : 0);
  }
}

bool sum_to_zero_fit(SumToZero *self, const double *reach) {
  const NodeId unknown = self->own->latent->unknown;
  Chebyshev *others = &self->others;
  vector_copy(self->size, state_value(self->state, unknown), self->saved);
  vector_fill(self->components + 1, 0, self->span);
  for (size_t k = 0; k < others->width; k++) {
    const Index c = component_of(self, k);
    self->span[c] = fmax(self->span[c], reach[k] / (self->members[c] - 1));
  }
  bool accurate = false;
  for (size_t nodes = FEWEST_NODES; !accurate && nodes <= CHEBYSHEV_MAX_NODES;
       nodes += MORE_NODES) {
    others->terms = nodes;
    for (size_t node = 0; node < nodes; node++)
      measure(self, chebyshev_node(node, nodes), others->coefficient + node * others->width);
    chebyshev_fit(others);
    accurate = chebyshev_tail(others, nodes - 2) <= tolerance;
  }
  vector_copy(self->size, self->saved, state_edit(self->state, unknown));
  return accurate;
}

// By Clenshaw's recurrence, without the constant term.
void sum_to_zero_add(const SumToZero *self, const double *t, double *out) {
  const Chebyshev *others = &self->others;
  for (size_t k = 0; k < others->width; k++) {
    const Index c = component_of(self, k);
    if (c == self->components) continue;
    const double x = (self->saved[self->own->element.items[k]] - t[k]) /
                     ((self->members[c] - 1) * self->span[c]);
    double later = 0, last = 0;
    for (size_t term = others->terms - 1; term > 0; term--) {
      const double now = 2 * x * later - last + others->coefficient[term * others->width + k];
      last = later;
      later = now;
    }
    out[k] += fabs(x) <= 1 ? x * later - last : -INFINITY;
  }
}
