// Meets the user's requests, and then offers what is left to each sampler in the registry's order.
#include "runtime/mcmc/plan.h"

#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/sampler.h"

#include <string.h>

typedef struct Planner {
  Arena *arena;
  Plan *plan;
  const ModelAnalysis *analysis;
  bool *open;             // by variable: still without a sampler
  const Sampler **wished; // by variable, or NULL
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

// Obstacles are judged with every requested variable in the target, and the survey is then made
// again without those that were refused.
static void hear_requests(Planner *planner, const SamplerRequest *requests, size_t count) {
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
    planner->wished[v] = cannot_sample ? NULL : sampler;
    retained[v] = !cannot_sample;
  }
  if (planner->plan->refusals.count > 0)
    planner->analysis = analysis_new(planner->arena, model, retained);
}

static void add_step(Planner *planner, const Sampler *sampler, const IndexList *variables,
                     const char *reason) {
  const void *design = sampler->design(planner->arena, planner->analysis, variables);
  if (!design) return;
  PUSH(planner->arena, planner->plan->steps,
       {sampler, sampler->name, reason, *variables, .setup = design});
  for (size_t i = 0; i < variables->count; i++)
    planner->open[variables->items[i]] = false;
}

static void offer(Planner *planner, const Sampler *sampler, bool by_request) {
  Arena *arena = planner->arena;
  const ModelAnalysis *analysis = planner->analysis;
  const size_t count = analysis->model->variables.count;
  bool *chosen = NEW(arena, bool, count);
  for (Index v = 0; v < count; v++)
    chosen[v] = planner->open[v] &&
                (by_request ? planner->wished[v] == sampler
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

// A request for a sampler means that sampler alone.
static void hear_volunteer(Planner *planner, const Sampler *sampler) {
  const size_t count = planner->analysis->model->variables.count;
  bool *reserved = NEW(planner->arena, bool, count);
  for (size_t v = 0; v < count; v++)
    reserved[v] = planner->wished[v];
  StepList *steps = &planner->plan->steps;
  const size_t first = steps->count;
  sampler->add_auxiliary(planner->arena, planner->analysis, reserved, steps);
  for (size_t s = first; s < steps->count; s++)
    steps->items[s].sampler = sampler, steps->items[s].sampler_name = sampler->name;
}

// About how many arithmetic steps one evaluation of the density takes.
static double work_of(const Plan *plan) {
  double work = 1;
  for (NodeId id = 1; id < plan->model->nodes.count; id++) {
    const Node *node = model_node(plan->model, id);
    if (!plan->target->live[id] || node->kind == NODE_CONSTANT) continue;
    work += (double)node->length;
    if (node->kind == NODE_LOG_DET && node->field->costly_log_det)
      work += 25 * (double)node->field->size;
    if (node->kind == NODE_MAP && node->map.table &&
        node->map.distribution->score_table->dimensions > 2)
      work += 25 * (double)node->length;
  }
  return work;
}

static size_t rounds_within(double budget, double work) {
  return (size_t)fmax(1, fmin(budget / work, 8));
}

// A copula's posterior has long tails that warm-up seldom sees, so a small one always takes several
// rounds a sweep.
static void choose_lengths(Plan *plan) {
  const double work = work_of(plan);
  const bool exact = plan->unknowns.count == 0;
  bool has_copula = false;
  for (size_t i = 0; i < plan->unknowns.count; i++)
    has_copula = has_copula ||
                 unknown_variable(plan->model, plan->unknowns.items[i])->law.kind == LAW_COPULA;
  plan->least_rounds = has_copula ? rounds_within(4500, work) : 1;
  plan->most_rounds = plan->least_rounds > 1 ? plan->least_rounds : rounds_within(30000, work);
  plan->warmup = exact ? 0 : work < 5e5 ? 500 : 200;
  plan->draws = work >= 5e5 ? 300 : work >= 5e4 || exact ? 1000 : 1500;
}

const Plan *plan_new(Arena *arena, const Model *model, const SamplerRequest *requests,
                     size_t request_count) {
  const size_t count = model->variables.count;
  Plan *plan = NEW(arena, Plan, 1);
  plan->model = model;
  Planner planner = {arena, plan, NULL, NEW(arena, bool, count),
                     NEW(arena, const Sampler *, count)};
  hear_requests(&planner, requests, request_count);
  plan->analysis = planner.analysis;
  plan->predictive = planner.analysis->predictive;
  plan->target = planner.analysis->target;

  for (Index v = 0; v < count; v++) {
    const NodeId unknown = model->variables.items[v].unknown;
    planner.open[v] = unknown != NO_NODE && !plan->predictive[v];
    if (planner.open[v]) PUSH(arena, plan->unknowns, unknown);
  }
  for (size_t s = 0; request_count > 0 && s < sampler_count(); s++)
    offer(&planner, sampler_at(s), true);
  for (size_t s = 0; s < sampler_count(); s++)
    if (sampler_at(s)->prefers) offer(&planner, sampler_at(s), false);
  for (size_t s = 0; s < sampler_count(); s++)
    if (sampler_at(s)->add_auxiliary) hear_volunteer(&planner, sampler_at(s));
  choose_lengths(plan);
  return plan;
}

double plan_log_density(const Plan *plan, State *state) {
  double total = 0;
  for (size_t v = 0; v < plan->model->variables.count; v++)
    if (!plan->predictive[v])
      total += variable_log_density(state, &plan->model->variables.items[v]);
  return total;
}
