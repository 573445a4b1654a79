// Meets the user's requests, and then offers what is left to each sampler in the registry's order.
#include "runtime/mcmc/plan.h"

#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/noncentring.h"
#include "runtime/mcmc/sampler.h"

#include <string.h>

typedef struct Planner {
  Arena *arena;
  Plan *plan;
  const ModelAnalysis *analysis;
  Index *step_of;            // by variable: the step that has taken it, or NO_INDEX
  const Sampler **requested; // by variable, or NULL
} Planner;

static const Sampler *requestable_at(size_t position) {
  for (size_t s = 0; s < sampler_count(); s++)
    if (sampler_at(s)->requestable && position-- == 0) return sampler_at(s);
  return NULL;
}

size_t plan_sampler_count(void) {
  size_t count = 0;
  while (requestable_at(count))
    count++;
  return count;
}

const char *plan_sampler_name(size_t position) {
  return requestable_at(position)->name;
}

const char *plan_canonical_name(const char *name) {
  return strcmp(name, "hmc") == 0 ? "langevin" : name;
}

static const Sampler *sampler_named(const char *name) {
  name = plan_canonical_name(name);
  for (size_t s = 0; s < sampler_count(); s++)
    if (sampler_at(s)->cannot_sample && strcmp(sampler_at(s)->name, name) == 0)
      return sampler_at(s);
  return NULL;
}

// The last request that names the variable, or else the last one for all; or NO_INDEX.
static Index request_for(const Variable *variable, const SamplerRequest *requests, size_t count) {
  Index general = NO_INDEX, named = NO_INDEX;
  for (Index r = 0; variable->unknown != NO_NODE && r < count; r++) {
    const size_t length = requests[r].variable ? strlen(requests[r].variable) : 0;
    if (!requests[r].variable)
      general = r;
    else if (strncmp(variable->name, requests[r].variable, length) == 0 &&
             (variable->name[length] == '\0' || variable->name[length] == '.'))
      named = r;
  }
  return named != NO_INDEX ? named : general;
}

// Requests are judged with every requested variable in the target, and the analysis is then made
// again without those that were refused.
static void judge_requests(Planner *planner, const SamplerRequest *requests, size_t count) {
  const Model *model = planner->plan->model;
  bool *retained = NEW(planner->arena, bool, model->variables.count);
  for (size_t v = 0; v < model->variables.count; v++)
    retained[v] = request_for(&model->variables.items[v], requests, count) != NO_INDEX;
  planner->analysis = analysis_new(planner->arena, model, retained);
  for (Index v = 0; v < model->variables.count; v++) {
    if (!retained[v]) continue;
    const Index r = request_for(&model->variables.items[v], requests, count);
    const Sampler *sampler = sampler_named(requests[r].sampler);
    const char *cannot_sample =
        sampler ? sampler->cannot_sample(planner->analysis, &model->variables.items[v])
                : "there is no such sampler";
    if (cannot_sample) PUSH(planner->arena, planner->plan->refusals, {r, v, cannot_sample});
    planner->requested[v] = cannot_sample ? NULL : sampler;
    retained[v] = !cannot_sample;
  }
  if (planner->plan->refusals.count > 0)
    planner->analysis = analysis_new(planner->arena, model, retained);
}

// Names a step, and lists its moves in the plan.
static void adopt_step(Planner *planner, const Sampler *sampler, Index s) {
  Step *step = &planner->plan->steps.items[s];
  if (step->setup) PUSH(planner->arena, step->moves, {sampler, step->setup, .least = 1, .most = 1});
  step->sampler = sampler;
  // A sampler that does not make its step's last move is known by the one that makes the first.
  const bool ends_it = step->moves.items[step->moves.count - 1].sampler == sampler;
  step->sampler_name = ends_it ? sampler->name : step->moves.items[0].sampler->name;
  step->serves = planner->step_of[step->variables.items[0]];
  if (step->serves == NO_INDEX) step->serves = s;
  for (size_t m = 0; m < step->moves.count; m++) {
    step->moves.items[m].step = s;
    PUSH(planner->arena, planner->plan->moves, step->moves.items[m]);
  }
}

static void add_step(Planner *planner, const Sampler *sampler, const IndexList *variables,
                     const char *reason) {
  Step step = {.reason = reason, .variables = *variables};
  if (sampler->list_moves)
    step.moves = sampler->list_moves(planner->arena, planner->analysis, variables);
  else
    step.setup = sampler->prepare(planner->arena, planner->analysis, variables);
  if (!step.setup && step.moves.count == 0) return;
  const Index s = (Index)planner->plan->steps.count;
  PUSH(planner->arena, planner->plan->steps, step);
  adopt_step(planner, sampler, s);
  for (size_t i = 0; i < variables->count; i++)
    planner->step_of[variables->items[i]] = s;
}

static bool is_open(const Planner *planner, Index v) {
  return planner->step_of[v] == NO_INDEX && !planner->analysis->predictive[v] &&
         analysis_variable(planner->analysis, v)->unknown != NO_NODE;
}

static void offer(Planner *planner, const Sampler *sampler, bool by_request) {
  Arena *arena = planner->arena;
  const ModelAnalysis *analysis = planner->analysis;
  const size_t count = analysis->model->variables.count;
  bool *chosen = NEW(arena, bool, count);
  for (Index v = 0; v < count; v++)
    chosen[v] = is_open(planner, v) &&
                (by_request ? planner->requested[v] == sampler
                            : !sampler->cannot_sample(analysis, analysis_variable(analysis, v)));
  const Index *group = sampler->joint ? analysis_groups(arena, analysis, chosen) : NULL;
  IndexList *members = NEW(arena, IndexList, count);
  for (Index v = 0; v < count; v++)
    if (chosen[v]) PUSH(arena, members[group ? group[v] : v], v);
  for (Index v = 0; v < count; v++) {
    if (members[v].count == 0) continue;
    const char *reason =
        by_request ? "as requested" : sampler->prefers(arena, analysis, &members[v]);
    if (reason) add_step(planner, sampler, &members[v], reason);
  }
}

// Marks the steps whose variables are all among these.
static void mark_covered(const Planner *planner, const IndexList *variables) {
  StepList *steps = &planner->plan->steps;
  size_t *met = NEW(planner->arena, size_t, steps->count);
  for (size_t i = 0; i < variables->count; i++) {
    const Index s = planner->step_of[variables->items[i]];
    if (s != NO_INDEX && ++met[s] == steps->items[s].variables.count)
      steps->items[s].covered = true;
  }
}

// A request for a sampler means that sampler alone.
static void add_auxiliary_steps(Planner *planner, const Sampler *sampler) {
  const size_t count = planner->analysis->model->variables.count;
  bool *reserved = NEW(planner->arena, bool, count);
  StepList *steps = &planner->plan->steps;
  for (size_t v = 0; v < count; v++) {
    const Index s = planner->step_of[v];
    const Noncentring *form = s != NO_INDEX ? steps->items[s].moves.items->noncentring : NULL;
    reserved[v] = planner->requested[v] || (form && form->exclusive) ||
                  (s != NO_INDEX && steps->items[s].sampler->alone);
  }
  const size_t first = steps->count;
  sampler->add_auxiliary(planner->arena, planner->analysis, reserved, steps);
  for (size_t s = first; s < steps->count; s++) {
    adopt_step(planner, sampler, (Index)s);
    if (sampler->covers) mark_covered(planner, &steps->items[s].variables);
  }
}

static double node_work(const Node *node) {
  double costly = 0;
  if (node->kind == NODE_LOG_DET && node->field->costly_log_det) costly = (double)node->field->size;
  if (node->kind == NODE_MAP && node->map.table &&
      node->map.distribution->score_table->dimensions > 2)
    costly = (double)node->length;
  return (double)node->length + COSTLY_ELEMENT_WORK * costly;
}

static size_t rounds_within(double budget, double work) {
  return (size_t)fmax(1, fmin(budget / work, MOST_ROUNDS));
}

static void choose_lengths(Plan *plan) {
  double work = 1;
  for (NodeId id = 1; id < plan->model->nodes.count; id++)
    if (plan->target->live[id] && !node_constant(plan->model, id))
      work += node_work(model_node(plan->model, id));
  plan->least_rounds = 1;
  for (size_t s = 0; s < plan->steps.count; s++)
    if (plan->steps.items[s].sampler->long_tails)
      plan->least_rounds = rounds_within(LONG_TAIL_SWEEP_WORK, work);
  plan->most_rounds = plan->least_rounds > 1 ? plan->least_rounds : rounds_within(SWEEP_WORK, work);
  const bool exact = plan->unknowns.count == 0, huge = work >= HUGE_WORK;
  plan->warmup = exact ? 0 : huge ? HUGE_WARMUP : DEFAULT_WARMUP;
  plan->draws = huge ? HUGE_DRAWS : work >= LARGE_WORK || exact ? LARGE_DRAWS : DEFAULT_DRAWS;
}

const Plan *plan_new(Arena *arena, const Model *model, const SamplerRequest *requests,
                     size_t request_count) {
  const size_t count = model->variables.count;
  Plan *plan = NEW(arena, Plan, 1);
  plan->model = model;
  Planner planner = {arena, plan, NULL, NEW(arena, Index, count),
                     NEW(arena, const Sampler *, count)};
  judge_requests(&planner, requests, request_count);
  plan->analysis = planner.analysis;
  plan->predictive = planner.analysis->predictive;
  plan->target = planner.analysis->target;

  for (Index v = 0; v < count; v++) {
    planner.step_of[v] = NO_INDEX;
    if (is_open(&planner, v)) PUSH(arena, plan->unknowns, model->variables.items[v].unknown);
  }
  for (size_t s = 0; request_count > 0 && s < sampler_count(); s++)
    offer(&planner, sampler_at(s), true);
  for (size_t s = 0; s < sampler_count(); s++)
    if (sampler_at(s)->prefers) offer(&planner, sampler_at(s), false);
  for (size_t s = 0; s < sampler_count(); s++)
    if (sampler_at(s)->add_auxiliary) add_auxiliary_steps(&planner, sampler_at(s));
  choose_lengths(plan);
  return plan;
}

const Plan *plan_with_step(Arena *arena, const Plan *plan, Step step) {
  Plan *longer = COPY(arena, Plan, plan, 1);
  longer->steps = (StepList){0}, longer->moves = (MoveList){0};
  step.sampler_name = step.sampler->name, step.serves = (Index)plan->steps.count;
  for (size_t s = 0; s <= plan->steps.count; s++)
    PUSH(arena, longer->steps, s < plan->steps.count ? plan->steps.items[s] : step);
  PUSH(arena, longer->moves, {step.sampler, step.setup, 1, 1, .step = step.serves});
  for (size_t m = 0; m < plan->moves.count; m++)
    PUSH(arena, longer->moves, plan->moves.items[m]);
  return longer;
}

double plan_log_density(const Plan *plan, State *state) {
  return analysis_log_density(plan->analysis, state);
}
