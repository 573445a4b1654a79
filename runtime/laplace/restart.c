// Climbs the likelihood from the starts of the search for modes, with the random effects at their
// means and a copula's values independent. That costs no factorisation, so only a start that
// promises more is fitted in full.
#include "runtime/laplace/restart.h"

#include "runtime/base/random.h"
#include "runtime/dag/subgraph.h"
#include "runtime/dag/variable_values.h"
#include "runtime/laplace/parts.h"
#include "runtime/modes/starts.h"

#include <math.h>

enum { FIRST_STARTS = 3, USUAL_STARTS = 24, MOST_STARTS = 300 };

// As state_work counts it, in about nanoseconds: if the first few starts lead to one place, and
// otherwise.
static const double usual_budget = 3e6, rugged_budget = 1e8;
// In log likelihood: climbs stop about this far short.
static const double telling_gain = 1;

static void move_to_estimates(Arena *arena, const Laplace *fit, State *state) {
  const Model *model = state_model(state);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (fit->parts[v] == PART_OBSERVED || fit->parts[v] == PART_UNUSED ||
        variable_has_gap(variable))
      continue;
    double *values = NEW(arena, double, node_length(model, variable->value));
    if (fit->parts[v] == PART_RANDOM_EFFECT) variable_expectation(state, variable, values);
    for (size_t k = 0; k < fit->estimates.count; k++)
      if (fit->estimates.items[k].variable == v)
        values[fit->estimates.items[k].element] = fit->estimates.items[k].working_value;
    (void)variable_set(state, variable, values);
  }
}

// Only what is climbed is varied, and nothing that the user holds.
static Hierarchy free_part(Arena *arena, const LaplaceRequest *request, const Laplace *fit,
                           Hierarchy whole) {
  Hierarchy part = {.located = whole.located};
  for (size_t k = 0; k < whole.climbable.count; k++) {
    const Index v = whole.climbable.items[k];
    bool is_free = (fit->parts[v] == PART_FIXED_EFFECT || fit->parts[v] == PART_PARAMETER) &&
                   request->model->variables.items[v].law.kind == LAW_UNIVARIATE;
    for (size_t h = 0; h < request->held.count; h++)
      is_free &= request->held.items[h].variable != v;
    if (is_free) PUSH(arena, part.climbable, v);
  }
  part.parameters = part.climbable;
  return part;
}

static ElementList values_of(Arena *arena, const IndexList *variables, State *state) {
  ElementList values = {0};
  for (size_t k = 0; k < variables->count; k++) {
    const NodeId node = state_model(state)->variables.items[variables->items[k]].value;
    for (Index i = 0; i < node_length(state_model(state), node); i++)
      PUSH(arena, values, {variables->items[k], i, state_value(state, node)[i]});
  }
  return values;
}

static Plan plan_without_steps(Arena *arena, const Model *model) {
  const ModelAnalysis *analysis =
      analysis_new(arena, model, NEW(arena, bool, model->variables.count));
  Plan plan = {analysis, model, .predictive = analysis->predictive, .target = analysis->target};
  for (Index v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown != NO_NODE && !analysis->predictive[v])
      PUSH(arena, plan.unknowns, model->variables.items[v].unknown);
  return plan;
}

// The same nodes. Far from the data, a copula's normal scores are slow to find, or infinite.
static const Model *with_margins_alone(Arena *arena, const Model *whole) {
  Model *model = COPY(arena, Model, whole, 1);
  model->variables.items = COPY(arena, Variable, whole->variables.items, whole->variables.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    Variable *variable = &model->variables.items[v];
    if (variable->law.kind != LAW_COPULA || variable->unknown != NO_NODE) continue;
    variable->terms[0] = margins_term(variable);
    variable->term_count = 1;
  }
  return model;
}

ElementList find_better_start(Arena *arena, const LaplaceRequest *request, const Laplace *fit) {
  Arena *scratch = arena_child(arena);
  const Model *model = with_margins_alone(scratch, request->model);
  const Plan plan = plan_without_steps(scratch, model);
  const Hierarchy hierarchy =
      free_part(scratch, request, fit, hierarchy_of(scratch, plan.analysis));
  State *state = state_new(scratch, model);
  move_to_estimates(scratch, fit, state);
  Starts *starts =
      starts_new(&plan, &hierarchy, OBJECTIVE_LIKELIHOOD, state, random_new(scratch, 1, 0));
  const Subgraph *joint = subgraph_new(scratch, plan.target, &plan.unknowns);
  Tape *tape = tape_new(joint, state);
  double *found = NEW(scratch, double, joint->dimension),
         *other = NEW(scratch, double, joint->dimension);
  bool has_effects = false, is_rugged = false;
  for (size_t v = 0; v < request->model->variables.count; v++)
    has_effects |=
        fit->parts[v] == PART_RANDOM_EFFECT || model->variables.items[v].law.kind == LAW_COPULA;

  ElementList better = {0};
  const bool placed = hierarchy.climbable.count > 0 && starts_place(starts, 0);
  const double height = placed ? starts_objective(starts) : NAN;
  double best = height;
  tape_read(tape, found);
  for (size_t s = 1; placed && s <= (is_rugged ? MOST_STARTS : USUAL_STARTS); s++) {
    const double budget = is_rugged || s <= FIRST_STARTS ? rugged_budget : usual_budget;
    if (s > 1 && (double)state_work(state) > budget) break;
    if (!starts_place(starts, s)) continue;
    const double reached = starts_objective(starts);
    tape_read(tape, other);
    const bool apart = starts_valley_between(starts, tape, joint->dimension, found, other,
                                             fmin(height, reached) - telling_gain);
    is_rugged |= apart;
    // With random effects, the top of the same hill is where the fit has rightly moved away from.
    if (reached < best + telling_gain || (has_effects && !apart)) continue;
    best = reached;
    better = values_of(arena, &hierarchy.climbable, state);
  }
  arena_free(scratch);
  return better;
}
