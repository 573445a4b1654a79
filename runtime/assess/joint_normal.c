// With r ~ N(0, Q^-1), the part h of r given the rest has the precision Q_hh and the mean
// r_h - Q_hh^-1 (Q r)_h, which does not depend on r_h.
#include "runtime/assess/joint_normal.h"

#include "runtime/assess/margin.h"
#include "runtime/base/random.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/cholesky_plan.h"
#include "runtime/math/dense.h"
#include "runtime/math/special.h"
#include "runtime/math/vector.h"

enum { MEAN, COVARIANCE }; // of multi_normal

struct JointNormal {
  State *state;
  const Variable *observed;
  const IndexList *chosen;
  Pattern whole, block; // of Q and Q_hh
  IndexList nodes;      // h
  IndexList entries;    // where each entry of the block lies in the whole
  const CholeskyPlan *plan;
  Cholesky *factor;
  NodeId shape; // what Q depends on: a field's theta, or a covariance matrix
  size_t shape_count;
  bool factored;
  double *factored_shape, *r, *precision, *scratch;
  double *block_values, *covariance, *shift;
};

bool has_joint_normal(const Variable *observed) {
  return observed->law.field || law_is(&observed->law, "multi_normal");
}

static Index node_of(const Variable *variable, size_t i) {
  return variable->element ? variable->element[i] : (Index)i;
}

static Pattern full_pattern(Arena *arena, size_t order) {
  Index *start = NEW(arena, Index, order + 1), *column = NEW(arena, Index, (order * order));
  for (size_t e = 0; e < order * order; e++)
    column[e] = (Index)(e % order);
  for (size_t i = 0; i <= order; i++)
    start[i] = (Index)(i * order);
  return (Pattern){order, order, start, column};
}

static void lay_out_block(Arena *arena, JointNormal *self) {
  const Pattern *whole = &self->whole;
  const size_t count = self->chosen ? self->chosen->count : whole->rows;
  Index *place = NEW(arena, Index, whole->rows); // in h, plus one
  for (Index k = 0; k < count; k++) {
    PUSH(arena, self->nodes, self->chosen ? node_of(self->observed, self->chosen->items[k]) : k);
    place[self->nodes.items[k]] = k + 1;
  }
  Index *start = NEW(arena, Index, count + 1);
  IndexList columns = {0};
  for (size_t k = 0; k < count; k++) {
    const Index i = self->nodes.items[k];
    for (Index e = whole->start[i]; e < whole->start[i + 1]; e++) {
      if (!place[whole->column[e]]) continue;
      PUSH(arena, columns, place[whole->column[e]] - 1);
      PUSH(arena, self->entries, e);
    }
    start[k + 1] = (Index)columns.count;
  }
  self->block = (Pattern){count, count, start, columns.items};
}

JointNormal *joint_normal_new(State *state, const Variable *observed, const IndexList *chosen) {
  Arena *arena = state_arena(state);
  const Law *law = &observed->law;
  JointNormal *self = NEW(arena, JointNormal, 1);
  *self =
      (JointNormal){state, observed, chosen,
                    .whole = law->field ? law->field->pattern : full_pattern(arena, law->order)};
  lay_out_block(arena, self);
  self->plan =
      cholesky_analyse(arena, &self->block, chosen ? NULL : variable_constraints(observed), NULL);
  self->factor = cholesky_new(arena, self->plan);
  self->shape = law->field ? law->theta : law->arguments[COVARIANCE];
  self->shape_count = self->shape != NO_NODE ? node_length(state_model(state), self->shape) : 0;
  self->factored_shape = NEW(arena, double, self->shape_count);
  self->r = NEW(arena, double, self->whole.rows);
  self->precision = NEW(arena, double, pattern_entries(&self->whole));
  self->scratch =
      NEW(arena, double, law->field ? law->field->coefficient_count : self->shape_count);
  self->block_values = NEW(arena, double, self->entries.count);
  self->covariance = NEW(arena, double, self->entries.count);
  self->shift = NEW(arena, double, self->nodes.count);
  return self;
}

static void read_part(JointNormal *self, const Variable *part) {
  State *state = self->state;
  const Law *law = &part->law;
  const bool is_copula = law->kind == LAW_COPULA;
  const NodeId mean = law->field ? law->mean : law->arguments[MEAN];
  const double *values = state_value(state, is_copula ? part->scores : part->value);
  for (size_t i = 0; i < node_length(state_model(state), part->value); i++) {
    const Index node = node_of(part, i);
    self->r[node] = is_copula ? values[i] * exp(state_element(state, part->log_sd, i, 0))
                              : (values[i] - state_element(state, mean, node, 0)) /
                                    state_element(state, law->sd, node, 1);
  }
}

static bool factor_precision(JointNormal *self, const double *shape) {
  const Law *law = &self->observed->law;
  if (law->field) {
    field_coefficients(state_field_work(self->state, law->field), shape, self->scratch);
    field_precision(law->field, self->scratch, self->precision);
  } else {
    (void)dense_cholesky(law->order, shape, self->scratch);
    dense_inverse(law->order, self->scratch, self->precision);
  }
  vector_gather(self->entries.count, self->precision, self->entries.items, self->block_values);
  if (!cholesky_factor(self->factor, self->block_values)) return false;
  if (self->chosen) cholesky_selected_inverse(self->factor, self->covariance);
  return true;
}

// The vector's missing values, if it has any, are the variable before the observed ones. The draws
// of a fit all have the same precision, which is then factored once.
static bool move(JointNormal *self) {
  if (self->observed->element) read_part(self, self->observed - 1);
  read_part(self, self->observed);
  const double *shape = self->shape != NO_NODE ? state_value(self->state, self->shape) : NULL;
  if (self->factored && (!shape || vector_equal(self->shape_count, shape, self->factored_shape)))
    return true;
  if (shape) vector_copy(self->shape_count, shape, self->factored_shape);
  return self->factored = factor_precision(self, shape);
}

// Observed value i is a rising function of r at its node, which is N(r - shift, sd^2).
static PointForecast forecast_value(const JointNormal *self, Index i, double shift, double sd,
                                    gsl_rng *rng) {
  const Variable *observed = self->observed;
  const Law *law = &observed->law;
  const Index node = node_of(observed, i);
  const double y = state_value(self->state, observed->value)[i];
  const double log_density = normal_log_density(shift / sd) - log(sd);
  const double step = sd * random_normal(rng) - shift;
  if (law->kind != LAW_COPULA) {
    const double scale = state_element(self->state, law->sd, node, 1);
    return (PointForecast){log_density - log(scale), y - scale * shift, y + scale * step};
  }
  double parameters[MAX_PARAMETERS];
  const Truncated margin = law_margin_at(self->state, law, i, parameters);
  const double log_sd = state_element(self->state, observed->log_sd, i, 0);
  const double z = self->r[node] * exp(-log_sd);
  const double draw = truncated_from_score(&margin, z + step * exp(-log_sd));
  return (PointForecast){
      log_density + log_sd - normal_log_density(z) + margin_log_density(&margin, y), draw, draw};
}

bool joint_normal_forecast(JointNormal *self, gsl_rng *rng, PointForecast *out) {
  if (!move(self)) return false;
  const Sparse precision = {self->whole, self->precision};
  for (size_t k = 0; k < self->nodes.count; k++)
    self->shift[k] = sparse_row_product(&precision, self->nodes.items[k], self->r);
  cholesky_solve(self->factor, self->shift, self->shift);
  for (size_t k = 0; k < self->nodes.count; k++)
    out[k] = forecast_value(self, self->chosen->items[k], self->shift[k],
                            sqrt(self->covariance[pattern_find(&self->block, k, k)]), rng);
  return true;
}

// What a constraint takes from the residuals is made up by noise.
bool joint_normal_residuals(JointNormal *self, gsl_rng *rng, double *out) {
  if (!move(self)) return false;
  cholesky_whiten(self->factor, self->r, self->shift);
  (void)cholesky_augment(self->factor, rng, self->shift);
  Arena *scratch = arena_child(state_arena(self->state));
  const CholeskyPlan *plan = self->plan;
  double *by_column = NEW(scratch, double, self->whole.rows + plan->multipliers.count);
  for (size_t k = 0; k < self->whole.rows; k++)
    by_column[plan->z_column[k]] = self->shift[k];
  for (size_t i = 0; i < node_length(state_model(self->state), self->observed->value); i++)
    out[i] = by_column[plan->x_column[node_of(self->observed, i)]];
  arena_free(scratch);
  return true;
}
