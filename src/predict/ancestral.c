// Draws a model from its prior, by ancestral sampling with rejection. An overflow is never
// rejected: that would change the prior.
#include "src/predict/ancestral.h"

#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/variable_values.h"
#include "src/compile/sites.h"
#include "src/text/text_list.h"

#include <math.h>

// Rejection goes on until about this many values have been drawn, within the limits on tries.
static const double draw_budget = 3e7, least_tries = 50, most_tries = 2e5;
// Beyond the first, doubles skip whole numbers; beyond the second, a square is infinite.
static const double largest_count = 0x1p53, largest_real = 1e154;

typedef enum Outcome { DRAWN, INVALID, INDEFINITE, OVERFLOWED } Outcome;

typedef struct Sampling {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  State *state;
  IndexList variables;
} Sampling;

static const Variable *variable_at(const Sampling *sampling, size_t k) {
  return &sampling->compiled->model->variables.items[sampling->variables.items[k]];
}

static bool is_indefinite(State *state, const Law *law) {
  return law->theta != NO_NODE && !isfinite(field_log_det(state_field_work(state, law->field),
                                                          state_value(state, law->theta)));
}

static bool has_overflowed_argument(State *state, const Law *law) {
  const Model *model = state_model(state);
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++) {
    const NodeId id = law_input_at(law, k);
    if (id == NO_NODE || node_constant(model, id)) continue;
    const double *values = state_value(state, id);
    for (size_t i = 0; i < node_length(model, id); i++)
      if (isinf(values[i]) || (values[i] == 0 && model_node(model, id)->positive)) return true;
  }
  return false;
}

static Outcome draw_variable(State *state, const Variable *variable, gsl_rng *rng) {
  const bool drawn = variable_redraw(state, variable, rng);
  if (!drawn && is_indefinite(state, &variable->law)) return INDEFINITE;
  const double *values = state_value(state, variable->value);
  Outcome outcome = drawn ? DRAWN : INVALID;
  for (size_t i = 0; drawn && i < node_length(state_model(state), variable->value); i++) {
    if (fabs(values[i]) > (variable->discrete ? largest_count : largest_real)) return OVERFLOWED;
    if (isnan(values[i])) outcome = INVALID;
  }
  return outcome == INVALID && has_overflowed_argument(state, &variable->law) ? OVERFLOWED
                                                                              : outcome;
}

// "b[intercept] = -12.3, nu = 4e-52": the most extreme value of each small parent.
static const char *parent_values(const Sampling *sampling, size_t failed, const char **example) {
  const Model *model = sampling->compiled->model;
  bool *marked = NEW(sampling->arena, bool, model->nodes.count);
  marked[variable_at(sampling, failed)->unknown] = true;
  mark_lineage(model, marked);
  TextList names = {0}, items = {0};
  for (size_t k = 0; k < failed; k++) {
    const Variable *parent = variable_at(sampling, k);
    const Quantity *quantity = variable_quantity(sampling->compiled, parent);
    if (!marked[parent->unknown] || quantity->is_field || text_list_has(names, quantity->name))
      continue;
    const double *values = state_value(sampling->state, parent->value);
    size_t largest = 0;
    for (size_t i = 0; i < node_length(model, parent->value); i++)
      if (fabs(values[i]) > fabs(values[largest])) largest = i;
    const char *name = quantity_element_name(
        sampling->arena, quantity, variable_position(sampling->compiled, parent, largest));
    PUSH(sampling->arena, names, quantity->name);
    PUSH(sampling->arena, items, arena_format(sampling->arena, "%s = %.3g", name, values[largest]));
  }
  *example = names.count > 0 ? names.items[0] : NULL;
  return items.count > 0 ? text_list_join(sampling->arena, items) : NULL;
}

static void report_failure(const Sampling *sampling, size_t failed, Outcome outcome, size_t tries) {
  const Variable *variable = variable_at(sampling, failed);
  const Span span = variable_site(sampling->compiled, variable)->span;
  const char *example = NULL, *parents = parent_values(sampling, failed, &example);
  if (outcome == OVERFLOWED)
    report_error(sampling->messages, span,
                 "the draw of `%s` overflows, as draws from a vague prior often do",
                 variable->name);
  else
    report_error(sampling->messages, span, "`%s` cannot be drawn: %s%s", variable->name,
                 outcome == INDEFINITE ? "its precision is not positive definite"
                                       : "its arguments are not valid",
                 tries > 1 ? arena_format(sampling->arena, " in any of %zu tries", tries) : "");
  if (parents) report_note(sampling->messages, (Span){0}, "the prior gave %s", parents);
  report_note(sampling->messages, (Span){0},
              "narrow the priors, or choose plausible values, as in --fix %s=VALUE",
              example ? example : variable->name);
}

// NULL if it can be. A field that has a mean can, though the samplers never draw one.
static const char *why_undrawable(const Variable *variable) {
  if (variable_can_draw(variable) || variable->law.mean != NO_NODE) return NULL;
  return variable->law.kind == LAW_UNIVARIATE && variable->law.distribution->improper
             ? "has an improper prior, or none"
             : "has a law of which only the density is known";
}

// Also reports those that cannot be drawn.
static bool choose_variables(Sampling *sampling, const bool *wanted_quantities) {
  const Compiled *compiled = sampling->compiled;
  bool *marked = NEW(sampling->arena, bool, compiled->model->nodes.count);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    marked[compiled->quantities.items[q].node] |= wanted_quantities[q];
  mark_lineage(compiled->model, marked);
  bool proper = true;
  for (Index v = 0; v < compiled->model->variables.count; v++) {
    const Variable *variable = &compiled->model->variables.items[v];
    if (variable->unknown == NO_NODE || !marked[variable->unknown]) continue;
    PUSH(sampling->arena, sampling->variables, v);
    const char *reason = why_undrawable(variable);
    if (!reason) continue;
    report_error(
        sampling->messages, variable_site(compiled, variable)->span,
        "`%s` %s, so it cannot be drawn: give it another prior, or a value with --fix %s=VALUE",
        variable->name, reason, variable->name);
    proper = false;
  }
  return proper;
}

State *draw_from_prior(Arena *arena, Messages *messages, const Compiled *compiled,
                       const bool *wanted_quantities, gsl_rng *rng) {
  Sampling sampling = {arena, messages, compiled, .state = state_new(arena, compiled->model)};
  if (!choose_variables(&sampling, wanted_quantities)) return NULL;
  double spent = 0;
  for (size_t tries = 1;; tries++) {
    Outcome outcome = DRAWN;
    size_t k = 0;
    for (; k < sampling.variables.count && outcome == DRAWN; k++) {
      outcome = draw_variable(sampling.state, variable_at(&sampling, k), rng);
      spent += (double)node_length(compiled->model, variable_at(&sampling, k)->value);
    }
    if (outcome == DRAWN) return sampling.state;
    const bool exhausted =
        (double)tries >= most_tries || ((double)tries >= least_tries && spent > draw_budget);
    if (outcome == OVERFLOWED || k == 1 || exhausted) {
      report_failure(&sampling, k - 1, outcome, tries);
      return NULL;
    }
  }
}
