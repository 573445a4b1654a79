// Estimates the share of the prior on which every law is valid, by drawing from it.
//
// Draws from vague priors often overflow or underflow, and that must not count as invalid. So a law
// is invalid only for a cause that exact arithmetic would share: a finite argument beyond its
// range, or a NaN that came from finite numbers.
#include "runtime/assess/prior_mass.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"

enum { FIRST_DRAWS = 1000, MOST_DRAWS = 50000, FEWEST_KEPT = 25 };

static const double wanted_error = 0.01;
static const double farthest = 30; // on the log or logit scale

typedef struct Trial {
  State *state;
  gsl_rng *rng;
  double *replicate;
  size_t *cuts, *extremes; // by variable
  bool *blamed;            // by node: whether its value has made a law invalid
} Trial;

static bool blame(const Trial *trial, NodeId node) {
  return trial->blamed[node] = true;
}

static bool has_nan(State *state, NodeId node) {
  const double *values = state_value(state, node);
  for (size_t i = 0; i < node_length(state_model(state), node); i++)
    if (isnan(values[i])) return true;
  return false;
}

// As for the log of a negative number, and not for 0 / 0 or inf - inf.
static bool nan_is_exact(State *state, NodeId id) {
  const Model *model = state_model(state);
  const Node *node = model_node(model, id);
  for (size_t k = 0; k < node->input_count;)
    if (has_nan(state, node->inputs[k])) {
      node = model_node(model, id = node->inputs[k]);
      k = 0;
    } else {
      k++;
    }
  if (node->kind == NODE_MAP && node->map.function == FN_COUNT) return false;
  size_t i = 0;
  while (!isnan(state_value(state, id)[i]))
    i++;
  for (size_t k = 0; k < node->input_count; k++) {
    const NodeId input = node->inputs[k];
    if (!vector_is_finite(node_length(model, input), state_value(state, input)) ||
        (node->kind == NODE_MAP && state_element(state, input, i, NAN) == 0))
      return false;
  }
  return true;
}

static bool blame_arguments(const Trial *trial, const Law *law) {
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    if (law->arguments[k] != NO_NODE) (void)blame(trial, law->arguments[k]);
  return true;
}

static bool margin_is_cut(const Trial *trial, const Law *law, size_t i) {
  const Distribution *distribution = law->distribution;
  double parameters[MAX_PARAMETERS];
  bool inside = true;
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    const Domain domain = distribution->parameters[k].domain;
    const double x = parameters[k] = state_element(trial->state, law->arguments[k], i, NAN);
    if (x < domain_lower(domain) || x > domain_upper(domain))
      return blame(trial, law->arguments[k]);
    inside = inside && isfinite(x) && domain_contains(domain, x);
  }
  if (law->lower != NO_NODE && law->upper != NO_NODE &&
      state_element(trial->state, law->lower, i, NAN) >
          state_element(trial->state, law->upper, i, NAN))
    return blame(trial, law->lower) && blame(trial, law->upper);
  return inside && !distribution_accepts(distribution, parameters) && blame_arguments(trial, law);
}

static bool field_is_cut(const Trial *trial, const Law *law) {
  State *state = trial->state;
  const Model *model = state_model(state);
  for (size_t i = 0; law->sd != NO_NODE && i < node_length(model, law->sd); i++)
    if (state_element(state, law->sd, i, NAN) < 0) return blame(trial, law->sd);
  if (law->theta == NO_NODE) return false;
  const double *theta = state_value(state, law->theta);
  return vector_is_finite(node_length(model, law->theta), theta) &&
         !isfinite(field_log_det(state_field_work(state, law->field), theta)) &&
         blame(trial, law->theta);
}

static bool law_is_cut(const Trial *trial, const Variable *variable) {
  State *state = trial->state;
  const Model *model = state_model(state);
  const Law *law = &variable->law;
  bool finite = true, constant = true;
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++) {
    const NodeId id = law_input_at(law, k);
    if (id == NO_NODE || node_constant(model, id)) continue;
    if (has_nan(state, id) && nan_is_exact(state, id)) return blame(trial, id);
    finite = finite && vector_is_finite(node_length(model, id), state_value(state, id));
    constant = false;
  }
  if (constant) return false;
  if (law->field && field_is_cut(trial, law)) return true;
  if (law->kind == LAW_MULTIVARIATE || law->kind == LAW_CATEGORICAL)
    return finite && !variable_replicate(state, variable, trial->rng, trial->replicate) &&
           blame_arguments(trial, law);
  for (size_t i = 0; law->kind != LAW_FIELD && i < node_length(model, variable->value); i++)
    if (margin_is_cut(trial, law, i)) return true;
  return false;
}

// False if the draw failed, and the old value stays; or if it was pulled in from the very edge.
static bool redraw(const Trial *trial, const Variable *variable) {
  bool sound = variable_redraw(trial->state, variable, trial->rng);
  if (variable->law.kind != LAW_UNIVARIATE || variable->value == variable->unknown) return sound;
  double *u = state_edit(trial->state, variable->unknown);
  for (size_t i = 0; i < node_length(state_model(trial->state), variable->unknown); i++) {
    sound = sound && fabs(u[i]) <= farthest;
    u[i] = fmax(-farthest, fmin(u[i], farthest));
  }
  return sound;
}

static bool draw_is_kept(const Trial *trial, const ModelAnalysis *analysis) {
  for (Index v = 0; v < analysis->model->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    if (analysis->predictive[v]) continue;
    if (law_is_cut(trial, variable)) {
      trial->cuts[v]++;
      return false;
    }
    if (variable->unknown != NO_NODE && !redraw(trial, variable)) trial->extremes[v]++;
  }
  return true;
}

// Counts the extreme draws of the variables that have a bearing on some cut.
static size_t extremes_behind_cuts(const Trial *trial, const Model *model) {
  mark_ancestors(model, trial->blamed);
  size_t count = 0;
  for (size_t v = 0; v < model->variables.count; v++)
    if (trial->blamed[model->variables.items[v].unknown]) count += trial->extremes[v];
  return count;
}

PriorMass prior_mass(Arena *arena, const PosteriorSample *posterior, gsl_rng *rng) {
  const Model *model = posterior->analysis->model;
  Arena *scratch = arena_child(arena);
  size_t longest = 0, draws = 0, kept = 0;
  for (size_t v = 0; v < model->variables.count; v++)
    if (node_length(model, model->variables.items[v].value) > longest)
      longest = node_length(model, model->variables.items[v].value);
  const Trial trial = {state_new(scratch, model),
                       rng,
                       NEW(scratch, double, longest),
                       NEW(scratch, size_t, model->variables.count),
                       NEW(scratch, size_t, model->variables.count),
                       NEW(scratch, bool, model->nodes.count)};
  tape_write(tape_new(posterior->joint, trial.state), posterior_point(posterior, 0));
  PriorMass mass = {.mcse = INFINITY};
  while (draws < MOST_DRAWS && mass.mcse > wanted_error) {
    for (const size_t end = draws + FIRST_DRAWS; draws < end; draws++)
      kept += draw_is_kept(&trial, posterior->analysis);
    mass.mcse = sqrt(1 / (double)kept - 1 / (double)draws);
  }
  mass.log_mass = kept >= FEWEST_KEPT ? log((double)kept / (double)draws) : NAN;
  mass.extreme = fmin(1, (double)extremes_behind_cuts(&trial, model) / (double)draws);
  for (size_t v = 0, most = 0; v < model->variables.count; v++)
    if (trial.cuts[v] > most) {
      most = trial.cuts[v];
      mass.cut = &model->variables.items[v];
    }
  arena_free(scratch);
  return mass;
}
